// The login that the site already has.
import { webUrl } from "../common/web-url.js";
import { create } from "./dom.js";
import { FedcmButtonError } from "./error.js";
import type { Attempt } from "./host.js";
import { lookUpClient, refusal } from "./registration.js";
import { handsOff, invalidAttribute } from "./request.js";

const CONTROLS = "a,button,[type=submit],[type=image],[type=button]";

/** The button stays busy while the page leaves, so that a double click starts one login. */
const LEAVING_MS = 1000;

/** Resolves with a function that starts it. */
export async function findLogin([host, settings]: Attempt): Promise<() => void> {
  const { clientId, fallbackUrl } = host;
  const enter = settings.handOff && host.uxMode === "redirect" && (await lookUpClient(settings, clientId!))?.enter;
  // The bridge takes the referrer as proof that the visitor clicked on this site, whatever the page's own policy.
  if (enter && !refusal(settings, clientId!))
    return () => create("a", { href: enter, referrerPolicy: "origin" }).click();

  // Out of the page, a form does not submit and a framework has dropped its handlers.
  const control = handsOff(host, settings) && host.querySelector<HTMLElement>(host.isConnected ? CONTROLS : "a[href]");
  if (control) return () => control.click();

  const url = webUrl(fallbackUrl || (await lookUpClient(settings, clientId!))?.login, document.baseURI);
  const refused = !fallbackUrl && refusal(settings, clientId!);
  if (url && !refused) return () => location.assign(url);
  if (fallbackUrl) throw invalidAttribute("fallback-url", "a web URL");
  throw refused || new FedcmButtonError("unavailable", "Set fallback-url, or hand-off with a link inside.");
}

export async function startLogin(attempt: Attempt): Promise<void> {
  const [, , signal] = attempt;
  const start = await findLogin(attempt);
  signal.throwIfAborted();
  start();
  await new Promise((resolve) => setTimeout(resolve, LEAVING_MS));
}
