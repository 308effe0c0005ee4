// For the provider's own pages. Each function is safe in any browser, in or out of a popup.
import { CONTINUATION_KEY, type Continuation } from "../common/protocol/continuation.js";
import { browser, type LoginStatus } from "../common/fedcm/api.js";
import { setLegacyStatus, type LegacySwitch } from "../common/fedcm/legacy-chrome.js";
import { assertLoginStatus } from "../common/fedcm/login-status.js";
import { RESULT } from "../common/protocol/messages.js";
import { RETURN_TO } from "../common/protocol/routes.js";
import { webUrl } from "../common/web-url.js";

export type { LoginStatus };

/** Tells the browser whether anyone is signed in here: https://w3c-fedid.github.io/login-status/ */
export async function setLoginStatus(status: LoginStatus, options: LegacySwitch = {}): Promise<void> {
  assertLoginStatus(status);
  try {
    setLegacyStatus(status, options);
    await (navigator as { login?: { setStatus(status: LoginStatus): Promise<void> } }).login?.setStatus(status);
  } catch {
    // A cross-site frame may not set the status.
  }
}

/**
 * Call it once the visitor has logged in. It sets the login status. Then it closes the browser's login popup, or takes
 * the provider's popup back to its account chooser. An ordinary tab stays as it is.
 *
 * @param returnTo The `return_to` parameter that the login page was opened with. By default, this page's own. Empty for none.
 */
export async function closeLoginPopup(returnTo?: string | null): Promise<void> {
  if (typeof location === "undefined") return;
  const url = webUrl(returnTo ?? new URLSearchParams(location.search).get(RETURN_TO), location.href);
  // A session that was alive all along has sent no Set-Login, and without the status the browser takes this for a cancel.
  const statusSet = setLoginStatus("logged-in");
  const isWayBack = url?.origin === location.origin;
  // Chrome takes the two calls in order. During a wait it could sign a returning visitor in, and then ignore this one.
  if (!isWayBack) browser.IdentityProvider?.close?.();
  await statusSet;
  if (isWayBack) location.replace(url);
}

export interface ContinuationOptions {
  /** The client that the token is for. */
  clientId: string;
  /** The account that the token is for, if the visitor changed it on this page. */
  accountId?: string;
}

/** Ends a `continueOn` page by handing its token to the site. Resolves with false if no sign-in was waiting for it. */
export async function resolveContinuation(token: unknown, options: ContinuationOptions): Promise<boolean> {
  if (!options?.clientId) throw new TypeError("options.clientId must name the client that the token is for.");
  try {
    if (resolveInPopup(token, options.clientId)) return true;
    if (!browser.IdentityProvider?.resolve) return false;
    await browser.IdentityProvider.resolve(token, options.accountId ? { accountId: options.accountId } : {});
    return true;
  } catch {
    return false;
  }
}

function resolveInPopup(token: unknown, clientId: string): boolean {
  const site = window.opener as Window | null;
  const waiting = site && (JSON.parse(sessionStorage.getItem(CONTINUATION_KEY) ?? "null") as Continuation | null);
  // The opener can navigate or reload its popup, so it must not get a token from another client's continuation.
  if (!waiting || clientId !== waiting.clientId) return false;
  sessionStorage.removeItem(CONTINUATION_KEY);
  site.postMessage({ type: RESULT, token }, waiting.origin);
  return true;
}
