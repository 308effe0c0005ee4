// The frame's question, "who is logged in?", with cookies. If the bridge does not know, its answer is a redirect to the
// provider, and the frame's `fetch` follows the whole code flow. No page of the provider's is drawn or run.
import { loginStatusHeaders, type Account } from "../../server/index.js";
import { clientInfo, jsonReply, providerOrigin, UNKNOWN_CLIENT, type Reply } from "../../server/internal.js";
import { frameLearnsOn, USER_INFO_HEADERS, userInfoReply, type HeaderMap } from "../../server/internal.js";
import { sessionValues } from "../cookies/session.js";
import { isFetch } from "../fetch-metadata.js";
import type { BridgeRequest } from "../request.js";
import { identify, identifyAfterLogin } from "../visitor/identify.js";
import { endAttempt, nextAttempt, noteAttempt } from "./attempts.js";
import { startLogin, type Outcome } from "./flow.js";
import { START_AGAIN, type PageResult } from "./page.js";

/** The last word on one view. */
function tell({ bridge }: BridgeRequest, account?: Account, headers?: HeaderMap): Reply {
  bridge.observer.view(account ? "named" : "generic");
  return userInfoReply(account ? [account] : [], headers);
}

async function startFrameLogin(request: BridgeRequest, clientId: string): Promise<Reply> {
  const attempts = nextAttempt(request);
  if (!attempts) return tell(request);
  const outcome = await startLogin(request, { flow: "frame", clientId });
  const canFollow = outcome.is === "started" && outcome.url.origin === providerOrigin(request.bridge.config);
  noteAttempt(request, canFollow ? attempts : { ...attempts, unfinished: 0 });
  if (!canFollow) return tell(request);
  return { status: 303, headers: { Location: outcome.url.href, "Cache-Control": "no-store", ...USER_INFO_HEADERS } };
}

export async function answerFrame(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { bridge, cookies, http } = request;
  const site = bridge.sites.get(query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT;
  const { account, mayLogIn } = await identify(request, "frame", site.id);
  if (account) return tell(request, account);
  if (!mayLogIn || !frameLearnsOn(bridge.config) || !sessionValues(cookies, bridge.provider).length)
    return tell(request);
  // Only one frame of a page asks with `learn`, and the others are told to wait. A link on the provider's pages is same-origin too.
  if (query.has("learn") && isFetch(http)) return startFrameLogin(request, site.id);
  return jsonReply(200, { accounts: [], mayLearn: true }, USER_INFO_HEADERS);
}

export function endFrameLogin(request: BridgeRequest, clientId: string, outcome: Outcome, error: string | null): Reply {
  if (outcome.is === "failed" || outcome.is === "cancelled") endAttempt(request, { error });
  if (outcome.is !== "known") return tell(request);
  const { account } = identifyAfterLogin(request, outcome.visitor, clientId);
  return tell(request, account, loginStatusHeaders("logged-in", request.bridge.config));
}

/** The frame says that its login ended at a page of the provider's. Without that word, the visitor may just have left. */
export async function noteDeadEnd(request: BridgeRequest): Promise<Reply> {
  endAttempt(request);
  return tell(request);
}

/**
 * A provider has kept the frame's request, and has resumed it after a login in another tab. Nobody clicked for it, so
 * only the operator's own site may sign the visitor in.
 */
export function leaveStrayLogin({ bridge: { config, sites } }: BridgeRequest, clientId: string): PageResult {
  const site = sites.get(clientId);
  const location = site?.firstParty && clientInfo(config, site).login;
  return location ? { location } : START_AGAIN;
}
