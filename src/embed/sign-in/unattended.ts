// The page's part in a sign-in that nobody has clicked for. The bridge decides whether there is one.
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { SPEND_PATH } from "../../common/protocol/routes.js";
import { queryOf } from "../../common/web-url.js";
import type { Host } from "../host.js";
import { isBridge, knownClient, lookUpClient } from "../registration.js";
import { SUPPORTS_TOKENS } from "../variant.js";

const SPEND_TIMEOUT_MS = 2000;

/** Until the page has loaded, its control may lack a handler, or its form a field. A signed-in page may keep a hidden button. */
export const isReadyToPress = (host: Host): boolean =>
  document.readyState === "complete" && host.offsetWidth > 0 && getComputedStyle(host).visibility === "visible";

/** This also finds what was typed before the script came. React keeps `defaultValue` in step, so there only the focus tells. */
export const hasTypedText = (): boolean =>
  [...document.querySelectorAll<HTMLInputElement>(":is(input,textarea):read-write:not(:autofill)")].some(
    (field) => field.value !== (field.matches(":focus") ? "" : field.defaultValue),
  );

/** The page says so itself, because this button may have no frame. It never rejects. */
export async function spendAutoSignIn(
  settings: EmbedSettings,
  { clientId }: Host,
  by: "sign-in" | "sign-out",
): Promise<void> {
  // A bundled element may not know yet that its provider is a bridge.
  if (SUPPORTS_TOKENS && settings.mayBeBridge) await lookUpClient(settings, clientId!);
  const client = knownClient(settings, clientId!);
  if (!isBridge(settings, clientId!) || (client && !client.bridge?.autoSignIn)) return;
  await fetch(settings.base + SPEND_PATH + queryOf({ client_id: clientId, by }), {
    method: "POST",
    credentials: "include",
    keepalive: true,
    signal: AbortSignal.timeout(SPEND_TIMEOUT_MS),
  }).catch(() => {});
}
