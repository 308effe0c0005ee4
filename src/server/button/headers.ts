// The headers of the button's routes. The handler and the nginx snippet both take them from here.
import type { CheckedConfig, Client } from "../config/config.js";
import { CONTENT_TYPE, CROSS_ORIGIN, type HeaderMap, type Incoming } from "../http/exchange.js";
import { originTrialHeaders } from "../page-headers.js";

const cacheable = (type: string, lifetime: string): HeaderMap => ({
  "Content-Type": type,
  "Cache-Control": `public, ${lifetime}`,
  Vary: "Accept-Encoding",
  "X-Content-Type-Options": "nosniff",
  ...CROSS_ORIGIN,
});

/** The `integrity` attribute and the embed's look-ups need CORS. */
export const ANY_ORIGIN: HeaderMap = { "Access-Control-Allow-Origin": "*" };

/** This is also how long a removed origin can still show a cached frame. */
const CLIENT_LIFETIME = "max-age=600";

export const SCRIPT_HEADERS = {
  ...cacheable(CONTENT_TYPE.js, "max-age=3600, stale-while-revalidate=86400"),
  ...ANY_ORIGIN,
};
export const ATTACH_HEADERS = { ...cacheable(CONTENT_TYPE.js, CLIENT_LIFETIME), ...ANY_ORIGIN };
export const PINNED_HEADERS = { ...cacheable(CONTENT_TYPE.js, "max-age=31536000, immutable"), ...ANY_ORIGIN };
export const DATA_HEADERS = { ...cacheable(CONTENT_TYPE.json, CLIENT_LIFETIME), ...ANY_ORIGIN };

/**
 * For an answer that lists a client's origins. A page that is not among them must not keep its refusal, or it would
 * still be refused after its origin was added. Pages of one site share a cache, so the answer varies by who asks.
 */
export function cachingFor(
  { origins }: Pick<Client, "origins">,
  incoming: Incoming,
  header: "Referer" | "Origin",
): HeaderMap {
  const asker = incoming.header(header.toLowerCase());
  if (!asker) return {};
  const isRefused = !origins.includes(/^[^/]*\/\/[^/]*/.exec(asker)?.[0] ?? "");
  const Vary = `Accept-Encoding, ${header}`;
  return isRefused ? { Vary, "Cache-Control": "no-store" } : { Vary };
}

/** All but the Content-Security-Policy, which names the client's origins. */
export const frameHeaders = (config: CheckedConfig): HeaderMap => ({
  ...cacheable(CONTENT_TYPE.html, CLIENT_LIFETIME),
  "Referrer-Policy": "no-referrer",
  // Replaces a policy from middleware that turns every feature off.
  "Permissions-Policy": "identity-credentials-get=(self)",
  // Lets cross-origin isolated sites show the frame.
  "Cross-Origin-Embedder-Policy": "credentialless",
  ...originTrialHeaders(config),
});
