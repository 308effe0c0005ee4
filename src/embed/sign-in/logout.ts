// "Use another account" on a bridge: to the provider's logout, and back to this page.
import { LOGGED_OUT, OTHER_ACCOUNT_PATH } from "../../common/protocol/routes.js";
import { queryOf } from "../../common/web-url.js";
import { create } from "../dom.js";
import type { Host } from "../host.js";
import { sleep } from "../tasks.js";
import type { Attempt } from "./attempt.js";
import { HANDED_OFF, type Outcome } from "./outcome.js";
import { LEAVING_MS } from "./site-login.js";

/** A page may have several buttons, as one to sign in and one to sign up. */
const keyOf = (marker: string, { clientId, context, id }: Host): string => LOGGED_OUT + [marker, clientId, context, id];

export async function viaLogout({ host, settings, locale }: Attempt): Promise<Outcome> {
  const marker = crypto.randomUUID();
  sessionStorage.setItem(keyOf(marker, host), location.href);
  const query = queryOf({ client_id: host.clientId, return_to: location.href, marker, locale });
  // By the referrer, the bridge knows that the click was on this site.
  const link = create("a", {
    href: settings.base + OTHER_ACCOUNT_PATH + query,
    target: "_top",
    referrerPolicy: "origin",
  });
  link.click();
  await sleep(LEAVING_MS);
  return HANDED_OFF;
}

/**
 * True once, if the bridge has put in the URL the marker that this button stored in this tab. It does so only when the
 * session has ended, and no link can guess it. The page gets its own URL back.
 */
export function takeWayBack(host: Host, mayPress: () => boolean): boolean {
  const [, marker] = location.href.split(LOGGED_OUT);
  const key = marker && keyOf(marker.split("#")[0]!, host);
  const page = key && sessionStorage.getItem(key);
  if (!page || !mayPress()) return false;
  sessionStorage.removeItem(key);
  history.replaceState(history.state, "", page);
  return true;
}
