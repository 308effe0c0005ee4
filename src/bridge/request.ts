import type { LRUCache } from "lru-cache";
import type { Client } from "../server/index.js";
import { CookieJar, type CookieFormat, type ReceivedCookies } from "./cookies/jar.js";
import type { Http, Log } from "./log.js";
import type { Observer } from "./observer.js";
import type { OidcClient } from "./oidc/client.js";
import type { Provider } from "./provider.js";
import type { BridgeConfig } from "./settings.js";
import type { ListApproved } from "./visitor/approvals.js";
import type { VisitorCache } from "./visitor/cache.js";

/** What one bridge has, for all its requests. */
export interface Bridge {
  readonly config: BridgeConfig;
  readonly provider: Provider;
  /** The config's clients, by id. */
  readonly sites: ReadonlyMap<string | null, Client>;
  readonly oidc: OidcClient;
  readonly cookieFormat: CookieFormat;
  readonly listApproved: ListApproved;
  readonly visitors: VisitorCache;
  /** The nonces of the last logins whose callback has come. Another replica may not know them, and then asks once more. */
  readonly finishedLogins: LRUCache<string, true>;
  readonly log: Log;
  readonly observer: Observer;
}

/** One request, for a function that only reads it. */
export interface ReadOnlyRequest {
  readonly bridge: Bridge;
  readonly http: Http;
  readonly cookies: ReceivedCookies;
}

/** The same, for a function that may write cookies. */
export interface BridgeRequest extends ReadOnlyRequest {
  readonly cookies: CookieJar;
}

export const receive = (bridge: Bridge, http: Http): BridgeRequest => ({
  bridge,
  http,
  cookies: new CookieJar(http.header("cookie") ?? "", bridge.cookieFormat),
});
