// The frame's word that the visitor has clicked. The click itself goes on to the site's login, and waits for no answer.
import { jsonReply, UNKNOWN_CLIENT, USER_INFO_HEADERS, type Reply } from "../server/internal.js";
import { isFetch } from "./fetch-metadata.js";
import type { BridgeRequest } from "./request.js";
import { findSite, ownSiteOrigins } from "./settings.js";
import { identify } from "./visitor/identify.js";
import { approveSite } from "./visitor/store.js";

/** With `proven`, the browser has shown the frame that the click was real. Otherwise the page at `origin` only says so. */
export async function answerClick(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { config } = request.bridge;
  const site = findSite(config, query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT;
  const isBelieved = query.has("proven") || ownSiteOrigins(config, site).includes(query.get("origin") ?? "");
  if (isBelieved && isFetch(request.http) && !site.firstParty) {
    const { account } = await identify(request, "click");
    approveSite(request, account?.id, site.id);
  }
  return jsonReply(200, {}, USER_INFO_HEADERS);
}
