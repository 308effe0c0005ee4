// The login that the site already has: its wrapped control, else `fallback-url`, else the client's `initiateLoginUri`.
import { RECORD_CLICK } from "../../common/protocol/messages.js";
import { webUrl } from "../../common/web-url.js";
import { create } from "../dom.js";
import { FedcmButtonError } from "../error.js";
import { lookUpClient, refusal } from "../registration.js";
import { sleep } from "../tasks.js";
import { SUPPORTS_BRIDGE } from "../variant.js";
import type { Attempt } from "./attempt.js";
import { DISMISSED, HANDED_OFF, RECORDED, type Outcome } from "./outcome.js";
import { isAskingForField, press } from "./press.js";
import { invalidAttribute } from "./request.js";
import { spendAutoSignIn } from "./unattended.js";
import { findControl, isDisabled } from "./wrapped-control.js";

/** The button stays busy while the page leaves, so that a double click starts one login. */
export const LEAVING_MS = 1000;
/** The frame goes with the page, so a click waits this long for one that is still loading. */
const FRAME_WAIT_MS = 2000;

/** The wrapped control, or else a link to a login URL. Throws if there is neither. */
export async function findLogin({ host, settings, handsOff }: Attempt): Promise<HTMLElement> {
  const { clientId, fallbackUrl } = host;
  const control = handsOff && findControl(host);
  if (control) return control;
  const url = webUrl(fallbackUrl || (await lookUpClient(settings, clientId!))?.login, document.baseURI);
  const refused = !fallbackUrl && refusal(settings, clientId!);
  if (url && !refused) return create("a", { href: url.href, target: "_self" });
  if (fallbackUrl) throw invalidAttribute("fallback-url", "a web URL");
  throw refused || new FedcmButtonError("unavailable", "Set fallback-url, or hand-off with a link inside.");
}

/** A script's click is not reported. The frame checks that too, where the browser lets it. */
export async function recordClick({ tellFrame, tabClick }: Attempt): Promise<Outcome> {
  if (navigator.userActivation?.isActive === false) return RECORDED;
  const told = tellFrame!(RECORD_CLICK).catch(() => {});
  // A page that opens a new tab stays, and so does its frame.
  if (!tabClick) await Promise.race([told, sleep(FRAME_WAIT_MS)]);
  return RECORDED;
}

export async function viaSiteLogin(attempt: Attempt): Promise<Outcome> {
  // It would sign in the account that the visitor has just turned down.
  if (attempt.wantsAnother) throw new FedcmButtonError("unavailable", "No way to another account.");
  const login = await findLogin(attempt);
  // The page may have disabled it while the dialog was open.
  if (isDisabled(login) || attempt.signal.aborted) return DISMISSED;
  if (SUPPORTS_BRIDGE) void spendAutoSignIn(attempt.settings, attempt.host, "sign-in");
  press(login, attempt.tabClick);
  if (!isAskingForField(login)) await sleep(LEAVING_MS);
  return HANDED_OFF;
}
