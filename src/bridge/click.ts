// The frame's word that the visitor has clicked. The click itself goes on to the site's login, and waits for no answer.
import { jsonReply, UNKNOWN_CLIENT, USER_INFO_HEADERS, type Reply } from "../server/internal.js";
import { isFetch } from "./fetch-metadata.js";
import { clearAttempts } from "./login/attempts.js";
import type { BridgeRequest } from "./request.js";
import { ownSiteOrigins } from "./settings.js";
import { identify } from "./visitor/identify.js";
import { recordClick } from "./visitor/store.js";

/** With `proven`, the browser has shown the frame that the click was real. Otherwise the page at `origin` only says so. */
export async function answerClick(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { config, sites, observer } = request.bridge;
  const site = sites.get(query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT;
  const isBelieved = query.has("proven") || ownSiteOrigins(config, site).includes(query.get("origin") ?? "");
  if (isBelieved && isFetch(request.http)) {
    observer.click(site.id);
    if (!site.firstParty) recordClick(request, (await identify(request, "click")).account?.id, site.id);
    // A login follows, which may keep the session cookie's value. So the frame may try again at once.
    clearAttempts(request);
  }
  return jsonReply(200, {}, USER_INFO_HEADERS);
}
