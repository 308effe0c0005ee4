import { createButtonHandler, createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { CookieCipher } from "./cookies/cipher.js";
import { cipherKeys } from "./cookies/keys.js";
import { cookieRules } from "./cookies/table.js";
import { createAdapter } from "./fedcm.js";
import { Log } from "./log.js";
import { OidcClient } from "./oidc/client.js";
import { cookiePathProblem, SetUpError } from "./problems.js";
import { providerOf } from "./provider.js";
import type { Bridge } from "./request.js";
import { createRoutes } from "./routes.js";
import { checkSettings, type BridgeOptions } from "./settings.js";
import { approvedAmong } from "./visitor/approvals.js";
import { VisitorCache } from "./visitor/cache.js";

export type { BridgeOptions };

/**
 * Serves the button and FedCM beside a provider that speaks only OpenID Connect. Rejects with a TypeError that names any
 * mistake in set-up. A provider that is down is no mistake.
 */
export async function createBridgeHandler(input: Config, options: BridgeOptions): Promise<Handler> {
  const config = checkSettings(input, options);
  const provider = providerOf(config.bridge);
  const bridge: Bridge = {
    config,
    provider,
    oidc: new OidcClient(config, options.clientSecret.trim()),
    cookieFormat: {
      cipher: new CookieCipher(cipherKeys(options.cookieKeys), config.bridge.issuer),
      rules: cookieRules(config, provider),
      basePath: config.basePath,
    },
    listApproved: approvedAmong(config.clients),
    visitors: new VisitorCache(),
    log: new Log(options.onError),
  };

  const warn = (message: string): void => bridge.log.write(message, { request: () => new Request(config.configURL) });
  const pathProblem = cookiePathProblem(config.basePath, provider);
  if (pathProblem) warn(pathProblem);
  await bridge.oidc.discover().catch((problem: Error) => {
    if (problem instanceof SetUpError) throw problem;
    warn(`The bridge starts without a discovery document, and asks again when it needs one: ${problem.message}`);
  });

  return joinHandlers(
    createRoutes(bridge, options.onError),
    createButtonHandler(config, options),
    createFedcmHandler(config, { ...createAdapter(bridge), onError: options.onError }),
  );
}
