import type { UserInfo } from "../common/fedcm/api.js";
import { warn } from "../common/log.js";
import { webUrl } from "../common/web-url.js";

export const displayName = ({ givenName, name, email }: UserInfo): string =>
  givenName?.trim() || name?.trim() || email?.trim() || "";

/** The accounts that the browser's dialog would offer for these hints, as far as their emails tell. */
export const matchingAccounts = (accounts: UserInfo[], loginHint?: string, domainHint?: string): UserInfo[] =>
  accounts.filter(
    ({ email }) =>
      (!loginHint || email === loginHint) && (!domainHint || domainHint === "any" || email?.endsWith(`@${domainHint}`)),
  );

/** Logs how to fix a mistake in set-up. Any other rejection only means that the visitor is unknown. */
export function explainRejection(error: Error | undefined, configURL: string): void {
  const origin = webUrl(configURL)?.origin;
  if (origin !== location.origin) {
    warn(`serve this frame from ${origin}, the origin of configURL, not from ${location.origin}.`);
  } else if (error?.name === "NotAllowedError") {
    warn(`add allow="identity-credentials-get" to the iframe, and ${origin} to any Permissions-Policy for it.`);
  } else if (self.origin === "null") {
    warn("add allow-same-origin to the iframe's sandbox.");
  }
}
