import type { Continuation } from "./continuation.js";

/** What the server tells the popup's script to do. */
export interface PopupStep {
  /** The site's origin, present only if it is registered for the client. */
  origin?: string;
  result?: { token: unknown } | { error: { code: string; url?: string | undefined } };
  /** The login page to go on to. */
  login?: string;
  continuation?: Continuation;
}
