// Every name that only Chrome 116 to 119 knew. Nothing here takes effect unless `legacyChrome` is on.
import { browser, type LoginStatus } from "./api.js";

/** The provider's config fits this type, so it can be passed as it is. */
export interface LegacySwitch {
  legacyChrome?: boolean | undefined;
}

export function legacyStatusHeaders(status: LoginStatus, { legacyChrome }: LegacySwitch): Record<string, string> {
  return legacyChrome ? { "IdP-SignIn-Status": status === "logged-in" ? "action=signin" : "action=signout-all" } : {};
}

export function legacyConfigFields(loginUrl: string, { legacyChrome }: LegacySwitch): Record<string, string> {
  return legacyChrome ? { signin_url: loginUrl } : {};
}

export function setLegacyStatus(status: LoginStatus, { legacyChrome }: LegacySwitch): void {
  const provider = browser.IdentityProvider as { login?(): void; logout?(): void } | undefined;
  if (legacyChrome) provider?.[status === "logged-in" ? "login" : "logout"]?.();
}
