import { browser } from "../common/fedcm/api.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { providerError, type CredentialDetail, type SignInRequest } from "./request.js";

export const hasFedcm = (): boolean => !!browser.IdentityCredential;

/** Active mode has no flag of its own. It came in Chrome 132, with `params` and `IdentityProvider.resolve`. */
export const hasActiveMode = (): boolean => !!browser.IdentityProvider?.resolve;

/** Shows the browser's dialog. Rejects with a FedcmButtonError if the provider refused, else with the browser's error. */
export async function viaFedcm(
  settings: EmbedSettings,
  request: SignInRequest,
  signal: AbortSignal,
  active?: boolean,
): Promise<CredentialDetail> {
  const { context, mediation, params } = request;
  const { configURL, topLevelNonce } = settings;
  const nonce = hasActiveMode() && !topLevelNonce ? undefined : params?.nonce;
  try {
    const { token, isAutoSelected } = (await navigator.credentials.get({
      // The browser takes the members that it knows, and passes over the rest.
      identity: { context, mode: active ? "active" : undefined, providers: [{ ...request, configURL, nonce }] },
      mediation,
      signal,
    } as CredentialRequestOptions)) as unknown as CredentialDetail;
    return { token, via: "fedcm", isAutoSelected: !!isAutoSelected };
  } catch (caught) {
    const { name, error, code, url } = caught as { name: string; error?: string; code?: unknown; url?: string };
    if (name === "IdentityCredentialError") throw providerError(error || code, url);
    // Versions that knew `mode` by other words refuse "active". Their passive dialog still signs the visitor in.
    if (active && name === "TypeError") return viaFedcm(settings, request, signal);
    throw caught;
  }
}
