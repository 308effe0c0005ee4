import { FedcmButtonError } from "../error.js";

/** The detail of `fedcm-credential`. */
export interface CredentialDetail {
  /** What the provider issued: a string, unless it chose other JSON. */
  token: string;
  via: "fedcm" | "popup";
  isAutoSelected: boolean;
}

/** How a step ends, and how a whole attempt does. */
export type Outcome =
  | { kind: "credential"; credential: CredentialDetail }
  /** The visitor has chosen an account, for the site's own login to sign in. */
  | { kind: "chosen" }
  /** That account is no longer logged in, so the site's login would sign in someone else. */
  | { kind: "account-gone"; error: FedcmButtonError }
  /** The frame has been told of the click. */
  | { kind: "recorded" }
  /** The site's own login has started. */
  | { kind: "handed-off" }
  /** The visitor said no, or the browser gave no reason. */
  | { kind: "dismissed" }
  /** This step cannot work here. */
  | { kind: "unavailable" }
  /** No step that needs the provider can. */
  | { kind: "provider-down" }
  | { kind: "failed"; error: FedcmButtonError };

export const CHOSEN: Outcome = { kind: "chosen" };
export const RECORDED: Outcome = { kind: "recorded" };
export const HANDED_OFF: Outcome = { kind: "handed-off" };
export const DISMISSED: Outcome = { kind: "dismissed" };
export const UNAVAILABLE: Outcome = { kind: "unavailable" };
export const PROVIDER_DOWN: Outcome = { kind: "provider-down" };

/** Steps throw a FedcmButtonError for a cause that they know. Anything else is a bug, here or on the page. */
export const failure = (thrown: unknown): Outcome => ({
  kind: "failed",
  error: thrown instanceof FedcmButtonError ? thrown : new FedcmButtonError("unexpected_error", `${thrown}`),
});
