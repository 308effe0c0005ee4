import type { Context } from "../common/look/options.js";

export type UxMode = "auto" | "popup" | "redirect";

/** What the element's parts read from it. The element documents each property. */
export interface Host extends HTMLElement {
  clientId: string | null;
  handOff: boolean;
  control: string | null;
  authNonce: string | null;
  getNonce?: (() => string | Promise<string>) | null | undefined;
  disabled: boolean;
  context: Context;
  loginHint: string | null;
  domainHint: string | null;
  fields: string | null;
  autoSelect: boolean;
  mediation: "optional" | "required";
  loginUri: string | null;
  uxMode: UxMode;
  fallbackUrl: string | null;
}
