// The last page of a login or a continuation. Its script closes the popup, so it is seen only in an ordinary tab or
// after a failure.
import type { DerivedConfig } from "./settings.js";
import type { Outcome } from "./sign-in.js";

export const CLOSING_HEADERS = {
  "Content-Type": "text/html; charset=utf-8",
  "Cache-Control": "no-store",
  "Content-Security-Policy": "default-src 'none'; script-src 'self'; frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "unsafe-none",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
};

const escape = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function page({ brand, basePath }: DerivedConfig, text: string, data?: Record<string, string>): string {
  const attributes = Object.entries(data ?? {}).map(([name, value]) => ` data-${name}="${escape(value)}"`);
  return `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark"><title>${escape(brand.name)}</title><p>${escape(text)}</p>
${data ? `<script src="${escape(basePath)}/login.js"${attributes.join("")}></script>` : ""}`;
}

export const loggedInPage = (config: DerivedConfig, returnTo: string): string =>
  page(config, `You are signed in to ${config.brand.name}.`, { "return-to": returnTo });

export const failurePage = (config: DerivedConfig, error: string): string =>
  page(config, `Sign-in did not finish (${error}). Close this window and try again.`);

export const continuationPage = (config: DerivedConfig, clientId: string, outcome: Outcome): string =>
  "token" in outcome
    ? page(config, "You can close this window.", { token: outcome.token, "client-id": clientId })
    : failurePage(config, outcome.error);
