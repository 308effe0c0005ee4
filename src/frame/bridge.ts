// What the frame of a bridge does about a click.
import { CLICK_PATH } from "../common/protocol/routes.js";
import { queryOf } from "../common/web-url.js";

/** A browser that cannot say is taken to send them. */
export const getsCookies = async (): Promise<boolean> =>
  (await document.hasStorageAccess?.().catch(() => false)) ?? true;

/** The page is leaving, so the request must outlive this frame. */
function postClick(query: object): void {
  fetch(`.${CLICK_PATH}${queryOf(query)}`, { method: "POST", keepalive: true }).catch(() => {});
}

export const recordOwnClick = (clientId: string): void => postClick({ client_id: clientId, proven: 1 });

/** Chromium tells the receiver of a message whether the visitor has just acted in its sender. Other browsers do not. */
export function recordPageClick(clientId: string, event: MessageEvent): void {
  const { userActivation } = event as { userActivation?: UserActivation | null };
  if (userActivation === undefined) postClick({ client_id: clientId, origin: event.origin });
  else if (userActivation?.isActive) recordOwnClick(clientId);
}
