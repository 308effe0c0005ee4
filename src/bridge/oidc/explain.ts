// Puts openid-client's errors in an operator's words. Those errors carry tokens and claims, so only codes are taken.
import { AuthorizationResponseError, ResponseBodyError, WWWAuthenticateChallengeError } from "openid-client";
import { Problem, SetUpError } from "../problems.js";

type Thrown = { code?: unknown; error?: unknown; status?: number; claim?: unknown; cause?: unknown };

const word = (value: unknown): string | undefined =>
  typeof value === "string" && /^\w{1,60}$/.test(value) ? value : undefined;

/** The error and its causes, outermost first. */
const chainOf = (error: unknown, depth = 4): Thrown[] =>
  error instanceof Object && depth ? [error as Thrown, ...chainOf((error as Thrown).cause, depth - 1)] : [];

export type Endpoint = "token" | "userinfo" | "introspection";

export function explain(error: unknown, endpoint: Endpoint): Problem | SetUpError {
  const chain = chainOf(error);
  const known = chain.find((link) => link instanceof Problem || link instanceof SetUpError);
  if (known) return known;

  const oauthError = word(chain[0]?.error);
  if (error instanceof AuthorizationResponseError) {
    const wantsPage = /^(consent|interaction|account_selection)_required$/.test(oauthError ?? "");
    return new Problem(
      wantsPage ? "needs_page" : "request_refused",
      `the provider answers the authorization request with ${oauthError}`,
    );
  }
  const status = chain.find((link) => link.status)?.status;
  const answer = `the ${endpoint} endpoint answers ${[status, oauthError].filter(Boolean).join(" ")}`;
  if (endpoint !== "userinfo" && (status === 401 || oauthError === "invalid_client")) {
    return new Problem("client_refused", `${answer}, so it refuses the bridge's client`, { status });
  }
  if (error instanceof ResponseBodyError && endpoint === "token")
    return new Problem("code_refused", answer, { status });
  if (error instanceof WWWAuthenticateChallengeError || (status && status !== 200)) {
    return new Problem("bad_answer", answer, { status });
  }

  const claim = word(chain.find((link) => link.claim)?.claim);
  if (claim) return new Problem("id_token", `the ID token's ${claim} claim is not valid`);
  return new Problem("bad_answer", `the ${endpoint} endpoint's answer is not valid OpenID Connect`);
}

/** Whether userinfo has said that the token is not good, as opposed to failing. */
export function refusesToken(error: unknown): boolean {
  const status = chainOf(error).find((link) => link.status)?.status;
  return status === 401 || error instanceof WWWAuthenticateChallengeError;
}
