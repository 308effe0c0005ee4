// The frame's question, "who is logged in?", with cookies. If the bridge does not know, its answer is a redirect to the
// provider, and the frame's `fetch` follows the whole code flow. No page of the provider's is drawn or run.
import { loginStatusHeaders } from "../../server/index.js";
import { jsonReply, providerOrigin, UNKNOWN_CLIENT, type Reply } from "../../server/internal.js";
import { USER_INFO_HEADERS, userInfoReply } from "../../server/internal.js";
import { sessionValues } from "../cookies/session.js";
import type { BridgeRequest } from "../request.js";
import { findSite } from "../settings.js";
import { identify, identifyAfterLogin } from "../visitor/identify.js";
import { nextAttempt, noteAttempt, noteFailure } from "./attempts.js";
import { startLogin, type Outcome } from "./flow.js";

const nobody = (): Reply => userInfoReply([]);

async function startFrameLogin(request: BridgeRequest, clientId: string): Promise<Reply> {
  const attempts = nextAttempt(request);
  if (!attempts) return nobody();
  noteAttempt(request, attempts);
  const outcome = await startLogin(request, { flow: "frame", clientId });
  if (outcome.is !== "started" || outcome.url.origin !== providerOrigin(request.bridge.config)) return nobody();
  return { status: 303, headers: { Location: outcome.url.href, "Cache-Control": "no-store", ...USER_INFO_HEADERS } };
}

export async function answerFrame(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { bridge, cookies, http } = request;
  const site = findSite(bridge.config, query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT;
  const { account, mayLogIn } = await identify(request, "frame", site.id);
  if (account) return userInfoReply([account]);
  if (!mayLogIn || !sessionValues(cookies, bridge.provider).length) return nobody();
  // Only one frame of a page asks with `learn`, and the others are told to wait. A link on the provider's pages is same-origin too.
  if (query.has("learn") && http.header("sec-fetch-dest") === "empty") return startFrameLogin(request, site.id);
  return jsonReply(200, { accounts: [], mayLearn: true }, USER_INFO_HEADERS);
}

export function endFrameLogin(request: BridgeRequest, clientId: string, outcome: Outcome, error: string | null): Reply {
  if (outcome.is === "failed") noteFailure(request, error);
  if (outcome.is !== "known") return nobody();
  const { account } = identifyAfterLogin(request, outcome.visitor, clientId);
  return userInfoReply(account ? [account] : [], loginStatusHeaders("logged-in", request.bridge.config));
}
