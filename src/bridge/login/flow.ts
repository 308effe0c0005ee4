// The bridge's own code flow after a click. Whatever goes wrong in it, the visitor goes on to the site's login.
import type { Client, Ending, LoginStatus } from "../../server/index.js";
import { clientInfo } from "../../server/internal.js";
import { leavePopupResult } from "../popup-result.js";
import { Problem } from "../problems.js";
import { isKnownToOtherRealm } from "../realms.js";
import type { BridgeRequest } from "../request.js";
import { clearAttempt } from "../silent-attempts.js";
import { findVisitor, forget, remember } from "../visitor.js";
import { hasStuckRedirect, purposeInState, secretsFor, storeLogin, takeLogin } from "./pending.js";
import type { Purpose, Redirect } from "./pending.js";

/** Where a request ends, and what the browser is told of the visitor. */
export type Result = ({ location: string } | { ending: Ending; status?: number }) & { loginStatus?: LoginStatus };

const FAILED = "The bridge's login failed, so the visitor went on to the site's without a name";
/** Set by an `access_denied`, which may be a cancel, or a user who is not assigned to the bridge's client. */
const DENIED = "denied";

const EXPIRED = {
  error: "expired",
  reason: "This page is old or has been used. Go back to the site and press its button again.",
};

export const UNKNOWN_CLIENT: Result = {
  ending: { error: "unauthorized_client", reason: "The provider must list this client, with an initiateLoginUri." },
  status: 404,
};

export const findSite = ({ bridge }: BridgeRequest, clientId: string | null): Client | undefined =>
  bridge.config.clients.find(({ id }) => id === clientId);

export function toSiteLogin(request: BridgeRequest, { clientId, returnTo }: Redirect): Result {
  const site = findSite(request, clientId);
  if (!site) return UNKNOWN_CLIENT;
  return { location: returnTo ?? clientInfo(request.bridge.config, site).login ?? `${site.origins[0]}/` };
}

/** With no `id` the bridge does not know who is there. The site's own login does not need it to. */
function finish(request: BridgeRequest, { redirect, hints }: Purpose, id?: string): Result {
  if (!redirect) {
    leavePopupResult(request.jar, { ...hints, id });
    return { ending: { returnTo: undefined }, loginStatus: "logged-in" };
  }
  if (id && redirect.isClick) request.bridge.approvals.add(request.jar, id, redirect.clientId);
  return { ...toSiteLogin(request, redirect), ...(id && { loginStatus: "logged-in" }) };
}

function fail(request: BridgeRequest, purpose: Purpose, problem: unknown): Result {
  request.report(FAILED, problem as Error);
  return finish(request, purpose);
}

export async function startLogin(request: BridgeRequest, purpose: Purpose): Promise<Result> {
  const visitor = await findVisitor(request);
  if (visitor?.session === "active") return finish(request, purpose, visitor.profile.id);
  if (purpose.redirect && hasStuckRedirect(request.jar, purpose.redirect.clientId)) return finish(request, purpose);
  try {
    const secrets = secretsFor(purpose);
    const loginHint = purpose.hints?.loginHint;
    const { href } = await request.bridge.oidc.authorizationUrl(secrets, loginHint ? { login_hint: loginHint } : {});
    storeLogin(request.jar, secrets, purpose);
    return { location: href };
  } catch (problem) {
    return fail(request, purpose, problem);
  }
}

/** After a cancel, the site's login would only show the same page again. */
async function backToSite(request: BridgeRequest, { redirect }: Purpose): Promise<Result> {
  const site = redirect && findSite(request, redirect.clientId);
  const likely = [redirect?.from, site?.initiateLoginUri && new URL(site.initiateLoginUri).origin];
  const origin = site && (likely.find((each) => site.origins.includes(each!)) ?? site.origins[0]);
  const result: Result = origin ? { location: `${origin}/` } : { ending: { isCancelled: true } };
  // Another tab may have logged in meanwhile.
  const isKnown = (await findVisitor(request)) || isKnownToOtherRealm(request);
  return isKnown ? result : { ...result, loginStatus: "logged-out" };
}

async function denied(request: BridgeRequest, purpose: Purpose): Promise<Result> {
  const { jar, bridge } = request;
  if (jar.read(DENIED)) {
    return fail(request, purpose, new Problem("access_denied", "the provider answers access_denied again"));
  }
  jar.write(DENIED, true, bridge.config.bridge.maxAge);
  return backToSite(request, purpose);
}

/** The login's cookie has expired, has given way to newer ones, or was used. Its code cannot be redeemed. */
function withoutLogin(request: BridgeRequest, state: string): Result {
  const purpose = purposeInState(request.jar, state, request.bridge.config.clients);
  if (!purpose) return { ending: EXPIRED, status: 400 };
  request.report(FAILED, new Problem("login_cookie", "a callback came without its cookie"), "login_cookie");
  const result = finish(request, purpose);
  return purpose.redirect ? result : { ...result, ending: { ...EXPIRED, closesPopup: true }, status: 400 };
}

export async function finishLogin(request: BridgeRequest, query: URLSearchParams): Promise<Result> {
  const state = query.get("state") ?? "";
  const login = takeLogin(request.jar, state);
  if (!login) return withoutLogin(request, state);
  if (query.get("error") === "access_denied") return denied(request, login);
  try {
    const { profile } = remember(request, await request.bridge.oidc.redeem(`?${query}`, login));
    request.jar.remove(DENIED);
    clearAttempt(request);
    return finish(request, login, profile.id);
  } catch (problem) {
    // Someone else may have just logged in.
    forget(request);
    return fail(request, login, problem);
  }
}
