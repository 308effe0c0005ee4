// Puts openid-client's errors in an operator's words. Those errors carry tokens and claims, so only codes are taken.
import { AuthorizationResponseError } from "openid-client";
import type { Endpoint } from "../observer.js";
import { Problem, SetUpError } from "../problems.js";

type Thrown = { code?: unknown; error?: unknown; status?: number; claim?: unknown; cause?: unknown };

const word = (value: unknown): string | undefined =>
  typeof value === "string" && /^\w{1,60}$/.test(value) ? value : undefined;

/** The error and its causes, outermost first. */
const chainOf = (error: unknown, depth = 4): Thrown[] =>
  error instanceof Object && depth ? [error as Thrown, ...chainOf((error as Thrown).cause, depth - 1)] : [];

/** For an answer that is no 200. `error` is from the answer's body. */
export function refusal(endpoint: Endpoint, status: number, error: unknown): Problem {
  const answer = `the ${endpoint} endpoint answers ${[status, word(error)].filter(Boolean).join(" ")}`;
  if (endpoint !== "userinfo" && (status === 401 || error === "invalid_client")) {
    return new Problem("client_refused", `${answer}, so it refuses the bridge's client`, status);
  }
  return new Problem(endpoint === "token" && word(error) ? "code_refused" : "bad_answer", answer, status);
}

export const invalidAnswer = (endpoint: Endpoint): Problem =>
  new Problem("bad_answer", `the ${endpoint} endpoint's answer is not valid OpenID Connect`);

/** For the `error` in a callback's query. */
export function explainAuthorizationError(error: unknown): Problem {
  const wantsPage = /^(consent|interaction|account_selection)_required$/.test(word(error) ?? "");
  const what = `the provider answers the authorization request with ${word(error) ?? "an error"}`;
  return new Problem(wantsPage ? "needs_page" : "request_refused", what);
}

/** For an error of the code's redemption. */
export function explain(error: unknown): Problem | SetUpError {
  const chain = chainOf(error);
  const known = chain.find((link) => link instanceof Problem || link instanceof SetUpError);
  if (known) return known;

  const oauthError = word(chain[0]?.error);
  if (error instanceof AuthorizationResponseError) return explainAuthorizationError(oauthError);
  const status = chain.find((link) => link.status)?.status;
  if (status && status !== 200) return refusal("token", status, oauthError);
  const claim = word(chain.find((link) => link.claim)?.claim);
  return claim ? new Problem("id_token", `the ID token's ${claim} claim is not valid`) : invalidAnswer("token");
}
