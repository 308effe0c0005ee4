// What every route works with.
import type { Client, Visit } from "../server/index.js";
import { isPageRequest, UNKNOWN_CLIENT } from "../server/internal.js";
import { CookieJar } from "./cookies/jar.js";
import type { CookieCipher } from "./cookies/cipher.js";
import type { CookieRules } from "./cookies/table.js";
import type { Http, Log } from "./log.js";
import type { Observer } from "./observer.js";
import type { OidcClient } from "./provider/client.js";
import type { Provider } from "./provider/describe.js";
import type { Memory } from "./session/memory.js";
import type { Approvals } from "./session/sites.js";
import type { BridgeConfig } from "./settings.js";

/** What one bridge has, for all its requests. */
export interface Bridge {
  readonly config: BridgeConfig;
  /** These two follow the discovery document, which may come only after the start. */
  readonly provider: Provider;
  readonly cookieRules: CookieRules;
  /** The config's clients, by id. */
  readonly sites: ReadonlyMap<string | null, Client>;
  readonly approvals: Approvals;
  readonly oidc: OidcClient;
  readonly cipher: CookieCipher;
  readonly memory: Memory;
  readonly log: Log;
  readonly observer: Observer;
}

export interface BridgeRequest {
  readonly bridge: Bridge;
  readonly http: Http;
  readonly cookies: CookieJar;
}

export const receive = (bridge: Bridge, http: Http): BridgeRequest => ({
  bridge,
  http,
  cookies: new CookieJar(http.header("cookie") ?? "", bridge),
});

export function requireSite({ sites }: Bridge, query: URLSearchParams): Client {
  const site = sites.get(query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT;
  return site;
}

/** A service worker that passes a navigation on takes away its destination, and keeps its mode. */
const isPassedOn = (http: Visit): boolean =>
  http.header("sec-fetch-dest") === "empty" && http.header("sec-fetch-mode") === "navigate";

/** By the Sec-Fetch headers, which no page can set, the visitor will see the answer. */
export const isPage = (http: Visit): boolean =>
  isPageRequest(http) || (isPassedOn(http) && !http.header("sec-purpose"));

/** By the same headers, a script will read it. */
export const isFetch = (http: Visit): boolean => http.header("sec-fetch-dest") === "empty" && !isPassedOn(http);
