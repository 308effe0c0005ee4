// The routes of `autoSignIn`: the frame asks for the press, and the site's page reports what spends it.
import { randomBytes } from "node:crypto";
import { jsonReply, USER_INFO_HEADERS, type Reply } from "../server/internal.js";
import { Problem } from "./problems.js";
import { isFetch, requireSite, type BridgeRequest } from "./request.js";
import { identify } from "./session/identify.js";
import { hasClaim, sessionTagOf, spend, takePress } from "./session/spent.js";

const NO_SESSION_ID = new Problem("no_session_id", "the ID token does not tell one session from the next");

/** Resolves with a claim to the press, if this session still has it. */
async function claimPress(request: BridgeRequest, clientId: string): Promise<string | undefined> {
  const { bridge, http } = request;
  const identity = await identify(request);
  if (identity.is !== "confirmed" || !bridge.approvals.mayShowName(identity.visitor.ownSites, clientId)) return;
  const { stored } = identity.visitor;
  if (!sessionTagOf(stored)) {
    bridge.log.warn({ effect: "autoSignIn signs nobody in", problem: NO_SESSION_ID, topic: NO_SESSION_ID.code }, http);
    return;
  }
  const claim = randomBytes(6).toString("base64url");
  return takePress(request, clientId, stored, claim) ? claim : undefined;
}

/** The frame asks twice. A press that the browser had not stored would come again at every view, and of two tabs one must lose. */
export async function answerAutoSignIn(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const site = requireSite(request.bridge, query);
  const claim = query.get("claim");
  if (!site.autoSignIn || !isFetch(request.http)) return jsonReply(200, {}, USER_INFO_HEADERS);
  const answer = claim
    ? { isStored: hasClaim(request, site.id, claim) }
    : { claim: await claimPress(request, site.id) };
  return jsonReply(200, answer, USER_INFO_HEADERS);
}

/** The site's word is enough, as it can only cost that site its press. Without `autoSignIn`, nothing here depends on the visitor. */
export async function answerSpend(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const site = request.bridge.sites.get(query.get("client_id"));
  const origin = request.http.header("origin") ?? "";
  if (!site?.origins.includes(origin)) return jsonReply(403, {});
  if (site.autoSignIn)
    spend(request, site.id, await identify(request), query.get("by") === "sign-out" ? "sign-out" : "sign-in");
  return jsonReply(200, {}, { "Access-Control-Allow-Origin": origin, "Access-Control-Allow-Credentials": "true" });
}
