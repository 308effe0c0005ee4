// Puts a bridge together, for `createBridgeHandler` and for `serve`, which also counts and reloads.
import { LRUCache } from "lru-cache";
import { createButtonHandler, createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { CALLBACK_PATH } from "../server/internal.js";
import { CookieCipher } from "./cookies/cipher.js";
import { cipherKeys } from "./cookies/keys.js";
import { cookieRules } from "./cookies/table.js";
import { createAdapter } from "./fedcm.js";
import { Log } from "./log.js";
import { NO_OBSERVER } from "./observer.js";
import { OidcClient } from "./oidc/client.js";
import type { Outside } from "./oidc/transport.js";
import { cookiePathProblem, SetUpError } from "./problems.js";
import { providerOf } from "./provider.js";
import type { Bridge } from "./request.js";
import { createRoutes } from "./routes.js";
import { checkSettings, routeUrl, type BridgeConfig, type BridgeOptions } from "./settings.js";
import { approvedAmong } from "./visitor/approvals.js";
import { VisitorCache } from "./visitor/cache.js";

const REMEMBERED_CALLBACKS = 5000;

export interface StartedBridge {
  config: BridgeConfig;
  handler: Handler;
  oidc: OidcClient;
}

/** Says what is wrong before the first visitor meets it. Rejects with a SetUpError if waiting will not fix that. */
async function meetProvider(oidc: OidcClient, warn: (message: string) => void): Promise<void> {
  await oidc.discover().catch((problem: Error) => {
    if (problem instanceof SetUpError) throw problem;
    warn(`The bridge starts without a discovery document, and asks again when it needs one: ${problem.message}`);
  });
  const problem = await oidc.findClientProblem();
  if (problem) warn(`No name can show until the provider takes the client secret: ${problem.message}`);
}

/** `earlier` is the bridge that this one replaces. With the same client, what it knows of the provider carries over. */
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
  if (bridge.oidc !== earlier?.oidc) await meetProvider(bridge.oidc, warn);

  const handler = joinHandlers(
    createRoutes(bridge, options.onError),
    createButtonHandler(config, options),
    createFedcmHandler(config, { ...createAdapter(bridge), onError: options.onError }),
  );
  return { config, handler, oidc: bridge.oidc };
}
