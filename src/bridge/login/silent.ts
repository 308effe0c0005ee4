// The frame's question, "who is logged in?", with cookies. If the bridge does not know, its answer is a redirect to the
// provider, and the frame's `fetch` follows the whole code flow. No page of the provider's is drawn or run.
import { loginStatusHeaders, type Client } from "../../server/index.js";
import {
  jsonReply,
  providerOrigin,
  publicAccount,
  userInfoReply,
  USER_INFO_HEADERS,
  type Reply,
} from "../../server/internal.js";
import { findAccount } from "../account-cache.js";
import { isKeycloak } from "../keycloak.js";
import type { BridgeRequest } from "../request.js";
import { compareSession, digestSession, sessionValues } from "../session-cookie.js";
import { clearAttempt, lastAttempt, nextAttempt, storeAttempt } from "../silent-attempts.js";
import { findVisitor, lastProfile, remember } from "../visitor.js";
import { newSecrets, stateSuffix } from "./pending.js";

const STATE_SUFFIX = "frame";
const FAILED = "The frame's login failed, so the button stays generic until a click";

export const isSilentState = (state: string): boolean => stateSuffix(state) === STATE_SUFFIX;

const nobody = (): Reply => userInfoReply([]);

async function startFlow(request: BridgeRequest, client: Client): Promise<Reply> {
  const { config, oidc } = request.bridge;
  const attempt = nextAttempt(request);
  if (!attempt) return nobody();
  storeAttempt(request, attempt);
  const secrets = newSecrets(STATE_SUFFIX);
  try {
    // Most providers mishandle prompt=none. On Keycloak, it also leaves a login in another tab alone.
    const url = await oidc.authorizationUrl(secrets, isKeycloak(config) ? { prompt: "none" } : {}, {
      isPageView: true,
    });
    if (url.origin !== providerOrigin(config)) return nobody();
    storeAttempt(request, { ...attempt, flow: { ...secrets, clientId: client.id } });
    return { status: 303, headers: { Location: url.href, "Cache-Control": "no-store", ...USER_INFO_HEADERS } };
  } catch (problem) {
    request.report(FAILED, problem as Error, "silent start");
    return nobody();
  }
}

/** Only one frame of a page asks with `learn`. The others are told to wait for it. */
export async function answerFrame(request: BridgeRequest, client: Client, mayLearn: boolean): Promise<Reply> {
  const { approvals } = request.bridge;
  const profile = lastProfile(request);
  if (profile && approvals.list(request.jar, profile.id).includes(client.id)) {
    const found = await findAccount(request);
    if (found) return found.session === "active" ? userInfoReply([found.account]) : nobody();
  } else if (await findVisitor(request, { checksToken: false })) {
    return nobody();
  }
  if (mayLearn) return startFlow(request, client);
  return sessionValues(request).length ? jsonReply(200, { accounts: [], mayLearn: true }, USER_INFO_HEADERS) : nobody();
}

export async function finishSilentLogin(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { jar, bridge } = request;
  const attempt = lastAttempt(request);
  const flow = attempt?.flow;
  if (!flow || flow.state !== query.get("state")) return nobody();

  // Someone else may have logged in since the provider issued this code.
  const isSameSession = compareSession(request, attempt.session) === "same";
  const error = query.get("error");
  const mayPass = ["login_required", "temporarily_unavailable", "server_error"].includes(error ?? "");
  // A provider that changes its cookie at each authorization would otherwise start a flow at each view.
  const session = digestSession(request) ?? attempt.session;
  storeAttempt(request, { ...attempt, session, flow: undefined, isFinal: !!error && !mayPass });
  if (!isSameSession || error === "login_required") return nobody();

  try {
    const login = await bridge.oidc.redeem(`?${query}`, flow);
    const { profile, isCheckable } = remember(request, login);
    clearAttempt(request);
    const isShown = isCheckable && bridge.approvals.list(jar, profile.id).includes(flow.clientId);
    const accounts = isShown ? [publicAccount(profile, bridge.config.configURL)] : [];
    return userInfoReply(accounts, loginStatusHeaders("logged-in", bridge.config));
  } catch (problem) {
    request.report(FAILED, problem as Error, `silent ${(problem as { code?: string }).code}`);
    return nobody();
  }
}
