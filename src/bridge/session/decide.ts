// What the bridge does next about a request. It reads no cookie, clock or provider: identify.ts does.

export interface Evidence {
  /**
   * The provider's session cookie, against the `visitor` cookie. "other" is also a session with no `visitor` cookie.
   * "unseen" means that the browser may have kept the session cookie back.
   */
  session: "none" | "unseen" | "other" | "same";
  /** "unbound" is a `visitor` cookie that may be planted or of version 0.5, and "stale" one that a sign-in by the button has marked. */
  visitor: "none" | "unbound" | "stale" | "current";
  /** The check is by the access token, and that has reached its end. */
  hasTokenExpired: boolean;
  /** The request is the frame's own, for a name to show. No other asks about a new session. */
  isView: boolean;
}

export type Step =
  /** Nobody is there, or someone else. */
  | "forget"
  /** Nobody is named, and no cookie changes. */
  | "ignore"
  /** Run the code flow for a new session. */
  | "ask"
  /** Read a known visitor's profile again. */
  | "refresh"
  /** Run the provider's check. */
  | "confirm"
  /** Go by the last confirmation, as the request may lack the session cookie. */
  | "recall"
  /** The session cookie is the same, but no check can confirm it. */
  | "doubt";

export function decide({ session, visitor, hasTokenExpired, isView }: Evidence): Step {
  if (session === "none") return "forget";
  if (session === "unseen") return isView || visitor === "none" ? "ignore" : "recall";
  if (session === "other") return isView ? "ask" : "forget";
  if (isView && visitor !== "current") return "refresh";
  // A flow for each token that runs out would keep an idle session alive. The next sign-in by the button allows one.
  return hasTokenExpired || visitor === "unbound" ? "doubt" : "confirm";
}
