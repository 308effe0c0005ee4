// The one callback of the bridge's login. Every page request to it ends at a site's login, or at a page that says what to do.
import { userInfoReply, type Reply } from "../../server/internal.js";
import { isPage } from "../fetch-metadata.js";
import type { BridgeRequest } from "../request.js";
import { finishLogin } from "./flow.js";
import { endFrameLogin, leaveStrayLogin } from "./frame.js";
import { NOT_A_PAGE, START_AGAIN, type PageResult } from "./page.js";
import { endPopup } from "./popup.js";
import { endRedirect } from "./redirect.js";
import { purposeIn } from "./state.js";

export async function callbackForPage(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  if (!isPage(request.http)) return NOT_A_PAGE;
  const purpose = purposeIn(query.get("state") ?? "");
  if (!purpose) return START_AGAIN;
  if (purpose.flow === "frame") return leaveStrayLogin(request, purpose.clientId);
  const outcome = await finishLogin(request, purpose, query);
  return purpose.flow === "popup" ? endPopup(request, purpose, outcome) : endRedirect(request, purpose, outcome);
}

export async function callbackForFrame(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const purpose = purposeIn(query.get("state") ?? "");
  if (purpose?.flow !== "frame") return userInfoReply([]);
  return endFrameLogin(request, purpose.clientId, await finishLogin(request, purpose, query), query.get("error"));
}
