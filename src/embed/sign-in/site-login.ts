// The login that the site already has: its wrapped control, else `fallback-url`, else the client's `initiateLoginUri`.
import { RECORD_CLICK } from "../../common/protocol/messages.js";
import { ENTER_PATH, MAX_RETURN_TO_LENGTH } from "../../common/protocol/routes.js";
import { queryOf, webUrl } from "../../common/web-url.js";
import { create } from "../dom.js";
import { FedcmButtonError } from "../error.js";
import { knownClient, lookUpClient, refusal } from "../registration.js";
import type { Attempt } from "./attempt.js";
import { DISMISSED, HANDED_OFF, RECORDED, UNAVAILABLE, type Outcome } from "./outcome.js";
import { override, press } from "./press.js";
import { invalidAttribute } from "./request.js";
import { findControl, isDisabled } from "./wrapped-control.js";

/** The button stays busy while the page leaves, so that a double click starts one login. */
const LEAVING_MS = 1000;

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

async function leave({ signal }: Attempt, start: () => void): Promise<Outcome> {
  if (signal.aborted) return DISMISSED;
  start();
  await new Promise((resolve) => setTimeout(resolve, LEAVING_MS));
  return HANDED_OFF;
}

/** A script's click is not reported. The frame checks that too, where the browser lets it. */
export async function recordClick({ tellFrame }: Attempt): Promise<Outcome> {
  if (navigator.userActivation?.isActive !== false) tellFrame(RECORD_CLICK);
  return RECORDED;
}

export async function viaSiteLogin(attempt: Attempt): Promise<Outcome> {
  const login = await findLogin(attempt);
  // The page may have disabled it while the dialog was open.
  return isDisabled(login) ? DISMISSED : leave(attempt, () => press(login, attempt.tabClick));
}

/** A link to this very page, such as `href="#"`, leaves the work to a handler or a router. */
const leadsAway = ({ href, pathname, search }: HTMLAnchorElement): boolean =>
  !!href && pathname + search !== location.pathname + location.search;

/** Only a link to another page can take this way. A form's values and a handler's work cannot be carried through the bridge. */
export async function viaBridge(attempt: Attempt): Promise<Outcome> {
  const { host, settings } = attempt;
  const login = await findLogin(attempt);
  const link = login.closest("a");
  const info = knownClient(settings, host.clientId!);
  if (!link || !leadsAway(link) || isDisabled(login) || !info) return UNAVAILABLE;

  let restores: (() => void)[] = [];
  /** Runs after the page's own listeners, which see the link as the page wrote it, and may change or prevent it. */
  const reroute = (event: Event): void => {
    const { href, origin } = link;
    const mayReturn = leadsAway(link) && (href === info.login || info.origins.includes(origin));
    if (event.defaultPrevented || !mayReturn || href.length > MAX_RETURN_TO_LENGTH) return;
    const enter = settings.base + ENTER_PATH + queryOf({ client_id: host.clientId, return_to: href });
    // The bridge takes the referrer as proof that the visitor clicked on this site, whatever the page's own policy.
    restores = [override(link, "href", enter), override(link, "referrerpolicy", "origin")];
  };

  return leave(attempt, () => {
    const last: EventTarget = link.isConnected ? window : link;
    last.addEventListener("click", reroute);
    press(login, attempt.tabClick);
    last.removeEventListener("click", reroute);
    for (const restore of restores) restore();
  });
}
