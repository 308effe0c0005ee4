// Headers for the provider's own pages.
import type { LoginStatus } from "../common/fedcm/api.js";
import { legacyStatusHeaders, type LegacySwitch } from "../common/fedcm/legacy-chrome.js";
import { assertLoginStatus } from "../common/fedcm/login-status.js";
import { webUrl } from "../common/web-url.js";
import { providerOrigin, type CheckedConfig } from "./config/config.js";

/** Send them with the top-level answer that logs a visitor in or out. Pass the config to honour `legacyChrome`. */
export function loginStatusHeaders(status: LoginStatus, config: LegacySwitch = {}): Record<string, string> {
  assertLoginStatus(status);
  return { "Set-Login": status, ...legacyStatusHeaders(status, config) };
}

/** Turns on the config's origin trials in one of the provider's pages. */
export function originTrialHeaders(config: { originTrialTokens?: string[] | undefined }): Record<string, string> {
  return config.originTrialTokens?.length ? { "Origin-Trial": config.originTrialTokens.join(", ") } : {};
}

/** The origin of a `data:` URL is "null". */
export const pictureOrigins = (config: CheckedConfig): string[] => [
  providerOrigin(config),
  "null",
  ...config.pictureOrigins,
];

/** A Content-Security-Policy that allows one page's scripts, its inline style, and the logo and pictures. */
export function pagePolicy(config: CheckedConfig, scriptSources: string, style: { hash: string }): string {
  const logo = webUrl(config.brand.logo);
  const images = new Set(["'self'", "data:", ...config.pictureOrigins]);
  if (logo) images.add(logo.origin);
  return [
    "default-src 'none'",
    `script-src ${scriptSources}`,
    `style-src '${style.hash}'`,
    `img-src ${[...images].join(" ")}`,
    "base-uri 'none'",
  ].join("; ");
}
