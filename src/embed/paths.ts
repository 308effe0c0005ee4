// From a click to a token: FedCM, else the provider's popup, else a redirect.
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { FedcmButtonError } from "./error.js";
import { webUrl } from "../common/web-url.js";
import type { Host } from "./host.js";
import { knownClient, lookUpClient, refusal } from "./registration.js";
import { invalidAttribute, type CredentialDetail, type SignInRequest } from "./request.js";
import { hasActiveMode, hasFedcm, viaFedcm } from "./via-fedcm.js";
import { viaPopup } from "./via-popup.js";

// A dismissal and most failures are the same NetworkError. Only speed and repetition tell them apart.
const TOO_FAST_FOR_A_DIALOG_MS = 50;
const MISSES_BEFORE_NEXT_PATH = 3;
let misses = 0;

/** Resolves with a credential, or with nothing once the page is navigating. Any rejection but ours is a cancel. */
export async function tryPaths(
  button: Host,
  settings: EmbedSettings,
  request: SignInRequest,
  locale: string,
  signal: AbortSignal,
): Promise<CredentialDetail | void> {
  const { clientId } = request;
  const { uxMode, fallbackUrl } = button;
  const registered = !refusal(settings, clientId);

  // Without active mode the dialog never opens for a signed-out visitor, so it is the last resort there.
  const doubtful = !hasActiveMode() || misses >= MISSES_BEFORE_NEXT_PATH;
  const hasNextPath = settings.popup || fallbackUrl || knownClient(settings, clientId)?.login;

  if (registered && uxMode === "auto" && hasFedcm() && !(doubtful && hasNextPath)) {
    const started = performance.now();
    try {
      const credential = await viaFedcm(settings, request, signal, true);
      misses = 0;
      return credential;
    } catch (error) {
      if (signal.aborted) throw error;
      void lookUpClient(settings, clientId);
      if (error instanceof FedcmButtonError) throw error;
      if ((error as Error).name === "NetworkError") {
        const failedAgain = misses++ && performance.now() - started < TOO_FAST_FOR_A_DIALOG_MS;
        if (!failedAgain) throw error;
      }
    }
  }
  misses = 0;

  if (registered && uxMode !== "redirect" && settings.popup) {
    const credential = await viaPopup(settings, request, locale, signal);
    if (credential) return credential;
  }

  if (!fallbackUrl) await lookUpClient(settings, clientId);
  signal.throwIfAborted();
  const refused = refusal(settings, clientId);
  const target = webUrl(fallbackUrl || (!refused && knownClient(settings, clientId)?.login), document.baseURI);
  if (target) {
    location.assign(target);
    // Stay busy while the page leaves, so that a double click starts one login.
    return new Promise((resolve) => setTimeout(resolve, 1000));
  }
  if (fallbackUrl) throw invalidAttribute("fallback-url", "a web URL");
  throw refused ?? new FedcmButtonError("unavailable", "fallback-url must be set for this browser.");
}
