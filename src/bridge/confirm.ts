// A dialog may stay open for long, and on another site its requests carry no Lax cookie. So a choice that comes after the
// last check has run out goes on in a popup, which gets every cookie and closes at once.
import { HAND_OFF_TOKEN, now } from "../server/internal.js";
import { CLOCK_SKEW_SECONDS } from "./cookies/table.js";
import { isPage } from "./fetch-metadata.js";
import { NOT_A_PAGE, type PageResult } from "./login/page.js";
import type { Bridge, BridgeRequest } from "./request.js";
import { routeUrl } from "./settings.js";
import { identify } from "./visitor/identify.js";
import { approveSite } from "./visitor/store.js";

export const CONFIRM_PATH = "/fedcm/confirm";
const KIND = "choice";
const SECONDS = 60 + CLOCK_SKEW_SECONDS;

interface Choice {
  sub: string;
  clientId: string;
}

export const confirmUrl = ({ config, cookieFormat }: Bridge, choice: Choice): string =>
  `${routeUrl(config, CONFIRM_PATH)}?${KIND}=${cookieFormat.cipher.encrypt(KIND, choice, now() + SECONDS)}`;

export async function confirmChoice(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  if (!isPage(request.http)) return NOT_A_PAGE;
  const choice = request.bridge.cookieFormat.cipher.decrypt<Choice>(KIND, query.get(KIND) ?? "")?.value;
  const identity = choice && (await identify(request, "assertion"));
  if (identity?.show !== "name" || identity.account!.id !== choice!.sub) return { ending: { isCancelled: true } };
  approveSite(request, choice!.sub, choice!.clientId);
  return { ending: { token: HAND_OFF_TOKEN, clientId: choice!.clientId } };
}
