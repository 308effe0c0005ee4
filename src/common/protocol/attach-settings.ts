/** Where an app has its login control. */
export interface AttachRule {
  /** The login page's path, percent-encoded. */
  path: string;
  selector: string;
  /** Plain text that the control must contain. */
  text?: string | undefined;
  /** For the element, as they would be written in markup. */
  attributes: Record<string, string>;
}

/** All that one client's attach.js is told. */
export interface AttachSettings {
  /** The absolute URL of `basePath`. */
  base: string;
  clientId: string;
  rule: AttachRule;
}

/** Two paths are the same page if they differ only by a slash at the end. */
export const isSamePath = (one: string, other: string): boolean => one.replace(/\/$/, "") === other.replace(/\/$/, "");

/** A rule's text and a control's label are compared in this form: with single spaces, and composed accents. */
export const plainText = (text: string): string => text.replace(/\s+/g, " ").normalize();
