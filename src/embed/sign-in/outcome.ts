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
  /** The site's own login has started. */
  | { kind: "handed-off" }
  /** The visitor said no, or the browser gave no reason. */
  | { kind: "dismissed" }
  /** This step cannot work here. If the provider itself is the cause, its other steps cannot either. */
  | { kind: "unavailable"; isProviderDown?: boolean }
  | { kind: "failed"; error: FedcmButtonError };

export const HANDED_OFF: Outcome = { kind: "handed-off" };
export const DISMISSED: Outcome = { kind: "dismissed" };
export const UNAVAILABLE: Outcome = { kind: "unavailable" };

/** Steps throw a FedcmButtonError for a cause that they know. Anything else is a bug, here or on the page. */
export const failure = (thrown: unknown): Outcome => ({
  kind: "failed",
  error: thrown instanceof FedcmButtonError ? thrown : new FedcmButtonError("unexpected_error", `${thrown}`),
});
