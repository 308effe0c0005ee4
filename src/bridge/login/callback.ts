// The one callback of the bridge's login. Every page request to it ends at a site's login, or at a page that says what to do.
import type { Reply } from "../../server/internal.js";
import { isFetch, isPage } from "../fetch-metadata.js";
import type { BridgeRequest } from "../request.js";
import { finishLogin } from "./flow.js";
import { endFrameLogin, leaveStrayLogin } from "./frame.js";
import { NOT_A_PAGE, START_AGAIN, type PageResult } from "./page.js";
import { endPopup } from "./popup.js";
import { readRecord } from "./record.js";
import { endRedirect } from "./redirect.js";
import { purposeIn } from "./state.js";

export async function callbackForPage(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const state = query.get("state") ?? "";
  // A login that began as a page goes on, whatever a service worker has made of its headers since.
  if (!isPage(request.http) && !readRecord(request.cookies, state)) return NOT_A_PAGE;
  const purpose = purposeIn(state);
  if (!purpose) return START_AGAIN;
  if (purpose.flow === "frame") return leaveStrayLogin(request, purpose.clientId);
  const outcome = await finishLogin(request, purpose, query);
  return purpose.flow === "popup" ? endPopup(request, purpose, outcome) : endRedirect(request, purpose, outcome);
}

/** The site whose frame this callback is for, if it is the end of a frame's own `fetch`. */
export function frameClientOf({ http }: BridgeRequest, query: URLSearchParams): string | undefined {
  const purpose = purposeIn(query.get("state") ?? "");
  return purpose?.flow === "frame" && isFetch(http) ? purpose.clientId : undefined;
}

export async function callbackForFrame(
  request: BridgeRequest,
  query: URLSearchParams,
  clientId: string,
): Promise<Reply> {
  const outcome = await finishLogin(request, { flow: "frame", clientId }, query);
  return endFrameLogin(request, clientId, outcome, query.get("error"));
}
