// The login popup can check what the dialog's request cannot. That request follows at once, and may rely on the result.
import type { CookieJar } from "./cookie-jar.js";

/** The site's hints. Its own login decides who signs in, so the dialog must not turn the account away for them. */
export interface Hints {
  loginHint?: string | undefined;
  domainHint?: string | undefined;
}

export interface PopupResult extends Hints {
  /** With no id the bridge's login has failed, and the dialog offers a way on to the site's that names nobody. */
  id?: string | undefined;
}

const COOKIE = "pass";
const SECONDS = 15;

export const leavePopupResult = (jar: CookieJar, result: PopupResult): void => jar.write(COOKIE, result, SECONDS);

/** A result counts once. */
export function takePopupResult(jar: CookieJar): PopupResult | undefined {
  const result = jar.read<PopupResult>(COOKIE);
  jar.remove(COOKIE);
  return result;
}
