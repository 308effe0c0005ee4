import { browser } from "../common/fedcm/api.js";
import type { Attempt } from "./host.js";
import { credentialOf, providerError, type CredentialDetail, type SignInRequest } from "./request.js";

export const hasFedcm = (): boolean => !!browser.IdentityCredential;

/** Active mode has no flag of its own. It came in Chrome 132, with `params` and `IdentityProvider.resolve`. */
export const hasActiveMode = (): boolean => !!browser.IdentityProvider?.resolve;

/** Shows the browser's dialog. Rejects with a FedcmButtonError if the provider refused, else with the browser's error. */
export async function viaFedcm(attempt: Attempt, request: SignInRequest, mode?: "active"): Promise<CredentialDetail> {
  const [{ context, autoSelect }, { configURL, topLevelNonce }, signal] = attempt;
  await request.withNonce();
  // Browsers from before `params` know only the top-level nonce.
  const nonce = topLevelNonce || !hasActiveMode() ? request.params?.nonce : undefined;
  const provider = { ...request, configURL, nonce };
  try {
    const { token, isAutoSelected } = (await navigator.credentials.get({
      identity: { context, mode, providers: [provider] },
      mediation: autoSelect ? "optional" : "required",
      signal,
    } as CredentialRequestOptions)) as unknown as CredentialDetail;
    return credentialOf(request, token, "fedcm", isAutoSelected);
  } catch (caught) {
    const { name, error, code, url } = caught as { name: string; error?: string; code?: unknown; url?: string };
    if (name === "IdentityCredentialError") throw providerError(error || code, url);
    // Versions that knew `mode` by other words refuse "active". Their passive dialog still signs the visitor in.
    if (mode && name === "TypeError") return viaFedcm(attempt, request);
    throw caught;
  }
}
