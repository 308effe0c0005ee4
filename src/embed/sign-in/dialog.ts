// The browser's FedCM dialog.
import { browser } from "../../common/fedcm/api.js";
import { warn } from "../../common/log.js";
import { ACCOUNT_GONE, ASKS_AGAIN, CHOOSE_ACCOUNT_TOKEN, HAND_OFF_TOKEN } from "../../common/protocol/hand-off.js";
import { askAboutClient, isBridge } from "../registration.js";
import { SUPPORTS_BRIDGE, SUPPORTS_TOKENS } from "../variant.js";
import type { Attempt } from "./attempt.js";
import {
  CHOSEN,
  DISMISSED,
  failure,
  PROVIDER_DOWN,
  UNAVAILABLE,
  type CredentialDetail,
  type Outcome,
} from "./outcome.js";
import { credentialOutcome, providerError } from "./request.js";

const TOO_FAST_FOR_A_DIALOG_MS = 50;

/** Active mode has no flag of its own. It came in Chrome 132, with `params` and `IdentityProvider.resolve`. */
export const hasActiveMode = (): boolean => !!browser.IdentityProvider?.resolve;

/** Throws a FedcmButtonError if the provider refused, and else the browser's own error. */
async function getCredential(attempt: Attempt, mediation: string, mode?: "active"): Promise<Outcome> {
  const { host, settings, signal } = attempt;
  const request = attempt.request();
  const params = await request.params();
  // Browsers from before `params` know only the top-level nonce.
  const nonce = SUPPORTS_TOKENS && (settings.topLevelNonce || !hasActiveMode()) ? params?.nonce : undefined;
  // The browser skips the chooser for one returning account, even where others are logged in beside it.
  const asksAgain = SUPPORTS_TOKENS && attempt.handsOff && !host.autoSelect && !request.loginHint;
  const sent = asksAgain ? { ...params, [ASKS_AGAIN]: true } : params;
  const providers = [{ ...request, params: sent, nonce, configURL: settings.configURL }];
  try {
    const options = { identity: { context: host.context, mode, providers }, mediation, signal };
    const answer = await navigator.credentials.get(options as CredentialRequestOptions);
    const { token, isAutoSelected = false } = answer as unknown as CredentialDetail;
    if (token === CHOOSE_ACCOUNT_TOKEN && isAutoSelected && asksAgain) return getCredential(attempt, "required", mode);
    // A bundled element may learn only from the token that its provider is a bridge.
    if (!SUPPORTS_TOKENS || (SUPPORTS_BRIDGE && token === HAND_OFF_TOKEN)) return CHOSEN;
    return credentialOutcome(attempt, { token, via: "fedcm", isAutoSelected }, params);
  } catch (caught) {
    const { name, error, code, url } = caught as { name: string; error?: string; code?: unknown; url?: string };
    if (name === "IdentityCredentialError") throw providerError(error || code, url);
    // Versions that knew `mode` by other words refuse "active". Their passive dialog still signs the visitor in.
    if (mode && name === "TypeError") return getCredential(attempt, mediation);
    throw caught;
  }
}

async function afterPrompt(attempt: Attempt): Promise<Outcome> {
  try {
    return await getCredential(attempt, attempt.host.autoSelect ? "optional" : "required");
  } catch (error) {
    // The prompt was withdrawn, or refused because another is showing. The visitor cancelled nothing.
    if (attempt.signal.aborted || (error as Error).name === "NotAllowedError") return UNAVAILABLE;
    if (error instanceof DOMException) return DISMISSED;
    throw error;
  }
}

/** A dismissal and most failures are the same NetworkError. Speed, and asking the provider, tell them apart. */
async function afterClick(attempt: Attempt): Promise<Outcome> {
  const { host, settings, handsOff, signal } = attempt;
  const request = attempt.request();
  async function isProviderUp(): Promise<boolean> {
    const info = await askAboutClient(settings, request.clientId, "revalidated");
    return !!info?.origins.includes(location.origin);
  }

  await request.params();
  if (signal.aborted) return DISMISSED;
  const started = performance.now();
  const withdrawal = new AbortController();
  signal.addEventListener("abort", () => withdrawal.abort());
  const mediation = attempt.wantsAnother ? "required" : host.mediation;
  const dialog = getCredential({ ...attempt, signal: withdrawal.signal }, mediation, "active");
  // Neither a hand-off nor an offline browser waits for a dialog that may never come. A bridge has just been asked.
  const isInDoubt = SUPPORTS_TOKENS && (handsOff || !navigator.onLine) && !isBridge(settings, request.clientId);
  const earlyCheck = isInDoubt ? isProviderUp() : undefined;
  try {
    return await Promise.race([dialog, earlyCheck?.then((isUp) => (isUp ? dialog : PROVIDER_DOWN)) ?? dialog]);
  } catch (error) {
    if (signal.aborted) return DISMISSED;
    if (!(error instanceof DOMException || error instanceof TypeError)) throw error;
    if (error.name !== "NetworkError") {
      warn(`${error}`);
      return UNAVAILABLE;
    }
    const wasInstant = performance.now() - started < TOO_FAST_FOR_A_DIALOG_MS;
    if (!(await (earlyCheck ?? isProviderUp()))) return PROVIDER_DOWN;
    return wasInstant && (handsOff || attempt.followsDismissal) ? UNAVAILABLE : DISMISSED;
  } finally {
    // A dialog that the check has overtaken must not open over the next step.
    withdrawal.abort();
  }
}

export async function viaDialog(attempt: Attempt): Promise<Outcome> {
  const outcome = await (attempt.isPrompt ? afterPrompt : afterClick)(attempt).catch(failure);
  if (outcome.kind !== "failed" || !attempt.handsOff) return outcome;
  if (outcome.error.code === ACCOUNT_GONE) return { ...outcome, kind: "account-gone" };
  // A hand-off needs nothing from the dialog, so no other failure of it counts.
  warn(outcome.error.message);
  return UNAVAILABLE;
}
