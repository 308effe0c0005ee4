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

/** The button stays busy while the page leaves, so that a double click starts one login. */
const LEAVING_MS = 1000;

/** Resolves with a credential, or with nothing once the page is navigating. Any rejection but ours is a cancel. */
export async function tryPaths(
  { uxMode, fallbackUrl }: Host,
  settings: EmbedSettings,
  request: SignInRequest,
  locale: string,
  signal: AbortSignal,
): Promise<CredentialDetail | void> {
  const { clientId } = request;
  const isRegistered = !refusal(settings, clientId);

  // Without active mode the dialog never opens for a signed-out visitor, so it is the last resort there.
  const isDoubtful = !hasActiveMode() || misses >= MISSES_BEFORE_NEXT_PATH;
  const hasNextPath = settings.popup || fallbackUrl || knownClient(settings, clientId)?.login;
  const useDialog = isRegistered && uxMode === "auto" && hasFedcm() && !(isDoubtful && hasNextPath);
  const usePopup = isRegistered && uxMode !== "redirect" && settings.popup;

  let credential = useDialog ? await tryDialog(settings, request, signal) : undefined;
  misses = 0;
  if (usePopup) credential ??= await viaPopup(settings, request, locale, signal);
  return credential ?? redirect(settings, clientId, fallbackUrl, signal);
}

/** Resolves with nothing if the dialog cannot work here. */
async function tryDialog(
  settings: EmbedSettings,
  request: SignInRequest,
  signal: AbortSignal,
): Promise<CredentialDetail | undefined> {
  const started = performance.now();
  try {
    return await viaFedcm(settings, request, signal, "active");
  } catch (error) {
    if (signal.aborted) throw error;
    void lookUpClient(settings, request.clientId);
    if (error instanceof FedcmButtonError) throw error;
    if ((error as Error).name !== "NetworkError") return undefined;

    const hasMissedBefore = misses > 0;
    misses += 1;
    const wasInstant = performance.now() - started < TOO_FAST_FOR_A_DIALOG_MS;
    if (hasMissedBefore && wasInstant) return undefined;
    throw error;
  }
}

async function redirect(
  settings: EmbedSettings,
  clientId: string,
  fallbackUrl: string | null,
  signal: AbortSignal,
): Promise<void> {
  const target = fallbackUrl ? webUrl(fallbackUrl, document.baseURI) : await registeredLogin(settings, clientId);
  signal.throwIfAborted();
  if (!target) {
    if (fallbackUrl) throw invalidAttribute("fallback-url", "a web URL");
    throw (
      refusal(settings, clientId) ?? new FedcmButtonError("unavailable", "fallback-url must be set for this browser.")
    );
  }
  location.assign(target);
  await new Promise((resolve) => setTimeout(resolve, LEAVING_MS));
}

async function registeredLogin(settings: EmbedSettings, clientId: string): Promise<URL | undefined> {
  await lookUpClient(settings, clientId);
  return refusal(settings, clientId) ? undefined : webUrl(knownClient(settings, clientId)?.login);
}
