// Puts a bridge together, for `createBridgeHandler` and for `serve`, which also counts and reloads.
import { LRUCache } from "lru-cache";
import { createButtonHandler, createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { CALLBACK_PATH } from "../server/internal.js";
import { CookieCipher } from "./cookies/cipher.js";
import { cipherKeys, isComment, splitKeys } from "./cookies/keys.js";
import { cookieRules } from "./cookies/table.js";
import { createAdapter } from "./fedcm.js";
import { Log } from "./log.js";
import { NO_OBSERVER } from "./observer.js";
import { OidcClient } from "./oidc/client.js";
import type { Outside } from "./oidc/transport.js";
import { cookiePathProblem, SetUpError, type Problem } from "./problems.js";
import { providerOf } from "./provider.js";
import type { Bridge } from "./request.js";
import { createRoutes } from "./routes.js";
import { checkSettings, routeUrl, type BridgeConfig, type BridgeOptions } from "./settings.js";
import { approvedAmong } from "./visitor/approvals.js";
import { VisitorCache } from "./visitor/cache.js";

const REMEMBERED_CALLBACKS = 5000;

export interface StartedBridge {
  config: BridgeConfig;
  cookieKeyCount: number;
  handler: Handler;
  oidc: OidcClient;
}

/** What would keep names from showing. Rejects with a SetUpError if waiting will not fix that. */
async function findProviderProblem(oidc: OidcClient): Promise<Problem | undefined> {
  try {
    await oidc.discover();
  } catch (problem) {
    if (problem instanceof SetUpError) throw problem;
    return problem as Problem;
  }
  return oidc.findClientProblem();
}

const startWarning = ({ code, message }: Problem): string =>
  code === "client_refused"
    ? `No name can show until the provider takes the client secret: ${message}`
    : `The bridge starts without a discovery document, and asks again when it needs one: ${message}`;

/**
 * `earlier` is the bridge that this one replaces. With the same client, what it knows of the provider carries over.
 * With another, this rejects unless the provider takes that client.
 */
export async function startBridge(
  input: Config,
  options: BridgeOptions,
  { earlier, ...outside }: Outside & { earlier?: StartedBridge | undefined } = {},
): Promise<StartedBridge> {
  const config = checkSettings(input, options);
  const provider = providerOf(config.bridge);
  const client = {
    ...config.bridge,
    redirectUri: routeUrl(config, CALLBACK_PATH),
    secret: options.clientSecret.trim(),
  };
  const bridge: Bridge = {
    config,
    provider,
    sites: new Map(config.clients.map((site) => [site.id, site])),
    oidc: earlier?.oidc.has(client) ? earlier.oidc : new OidcClient(client, outside),
    cookieFormat: {
      cipher: new CookieCipher(cipherKeys(options.cookieKeys), config.bridge.issuer),
      rules: cookieRules(config, provider),
      basePath: config.basePath,
    },
    listApproved: approvedAmong(config.clients),
    visitors: new VisitorCache(),
    finishedLogins: new LRUCache({ max: REMEMBERED_CALLBACKS }),
    log: new Log(options.onError),
    observer: outside.observer ?? NO_OBSERVER,
  };

  const warn = (message: string): void => bridge.log.write(message, { request: () => new Request(config.configURL) });
  const pathProblem = cookiePathProblem(config.basePath, provider);
  if (pathProblem) warn(pathProblem);
  const keys = splitKeys(options.cookieKeys);
  if (keys.some(isComment))
    warn('A cookie key starts with "# ". The keys take no comments, and such a key is easy to guess. Remove it.');
  const problem = bridge.oidc === earlier?.oidc ? undefined : await findProviderProblem(bridge.oidc);
  // A mistyped issuer would also make every cookie unreadable, and a click would then overwrite the visitor's sites.
  if (problem && earlier?.oidc.hasDiscovered) throw problem;
  if (problem) warn(startWarning(problem));

  const handler = joinHandlers(
    createRoutes(bridge, options.onError),
    createButtonHandler(config, options),
    createFedcmHandler(config, { ...createAdapter(bridge), onError: options.onError }),
  );
  return { config, cookieKeyCount: keys.length, handler, oidc: bridge.oidc };
}
