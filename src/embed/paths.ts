// From a click or a prompt to a token, or to the site's ordinary login. Any rejection but ours is a cancel.
import { warn } from "../common/log.js";
import { FedcmButtonError } from "./error.js";
import type { Attempt } from "./host.js";
import { findLogin, startLogin } from "./ordinary-login.js";
import { askAboutClient, knownClient, refusal } from "./registration.js";
import { handsOff, readRequest, type CredentialDetail, type SignInRequest } from "./request.js";
import { hasActiveMode, hasFedcm, viaFedcm } from "./via-fedcm.js";
import { viaPopup } from "./via-popup.js";

// A dismissal and most failures are the same NetworkError. Speed, repetition and asking the provider tell them apart.
const TOO_FAST_FOR_A_DIALOG_MS = 50;
const MISSES_BEFORE_NEXT_PATH = 3;
let misses = 0;

/** FedCM, else the provider's popup, else a redirect. Resolves with nothing once the page is navigating. */
export async function afterClick(attempt: Attempt, locale: string): Promise<CredentialDetail | void> {
  const [host, settings] = attempt;
  const { uxMode, fallbackUrl, clientId } = host;
  const isRegistered = !refusal(settings, clientId!);
  const mayUseDialog = isRegistered && uxMode === "auto" && hasFedcm();
  // Without active mode the dialog never opens for a signed-out visitor, so it is the last resort there.
  const isDoubtful = !hasActiveMode() || misses >= MISSES_BEFORE_NEXT_PATH;
  if (handsOff(host, settings)) return handOff(attempt, mayUseDialog && !isDoubtful && tryDialog);

  const request = readRequest(host);
  const hasNextPath = settings.popup || fallbackUrl || knownClient(settings, clientId!)?.login;
  let credential = mayUseDialog && !(isDoubtful && hasNextPath) ? await tryDialog(attempt, request) : undefined;
  misses = 0;
  if (credential === undefined && isRegistered && uxMode !== "redirect" && settings.popup) {
    credential = await viaPopup(attempt, request, locale);
  }
  return credential ?? startLogin(attempt);
}

export async function afterPrompt(attempt: Attempt): Promise<CredentialDetail | void> {
  const [host, settings] = attempt;
  return handsOff(host, settings) ? handOff(attempt, viaFedcm) : viaFedcm(attempt, readRequest(host));
}

/** Only the visitor's own no keeps them from the ordinary login. */
async function handOff(attempt: Attempt, dialog: typeof tryDialog | false): Promise<void> {
  await findLogin(attempt);
  try {
    if (dialog) await dialog(attempt, readRequest(attempt[0], true));
  } catch (error) {
    if (!(error instanceof FedcmButtonError)) throw error;
    warn(error.message);
  }
  misses = 0;
  await startLogin(attempt);
}

/** Resolves with undefined if the dialog cannot work here, and with null if nothing of the provider's can. */
async function tryDialog(attempt: Attempt, request: SignInRequest): Promise<CredentialDetail | null | undefined> {
  const [, settings, signal] = attempt;
  const { clientId, params } = request;
  const isHandOff = params?.hand_off;
  async function isAvailable(): Promise<boolean | undefined> {
    const info = await askAboutClient(settings, clientId, "no-cache");
    if (!info) warn(`${settings.origin} cannot be reached. Is it in connect-src?`);
    return info?.origins.includes(location.origin);
  }

  await request.withNonce();
  const started = performance.now();
  const dialog = viaFedcm(attempt, request, "active");
  // Neither of these waits for a dialog that may never come.
  const available = isHandOff || !navigator.onLine ? isAvailable() : undefined;
  try {
    return await Promise.race([dialog, available?.then((is) => (is ? dialog : null)) ?? dialog]);
  } catch (error) {
    if (signal.aborted || error instanceof FedcmButtonError) throw error;
    if ((error as Error).name !== "NetworkError") return void warn(`${error}`);
    const wasInstant = performance.now() - started < TOO_FAST_FOR_A_DIALOG_MS;
    if (!(await (available ?? isAvailable()))) return null;
    if (wasInstant && (misses || isHandOff)) return undefined;
    misses++;
    throw error;
  }
}
