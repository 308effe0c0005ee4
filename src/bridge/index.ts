import { createButtonHandler, createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { createAdapter } from "./accounts.js";
import { Approvals } from "./approvals.js";
import { CookieCipher } from "./cipher.js";
import { Log } from "./log.js";
import { OidcClient } from "./oidc/client.js";
import { cookiePathProblem, SetUpError } from "./problems.js";
import type { Bridge } from "./request.js";
import { createRoutes } from "./routes.js";
import { cipherKeys } from "./secrets.js";
import { checkSettings, type BridgeOptions } from "./settings.js";

export type { BridgeOptions };

/**
 * Serves the button and FedCM beside a provider that speaks only OpenID Connect. Rejects with a TypeError that names any
 * mistake in set-up. A provider that is down is no mistake.
 */
export async function createBridgeHandler(input: Config, options: BridgeOptions): Promise<Handler> {
  const config = checkSettings(input, options);
  const bridge: Bridge = {
    config,
    oidc: new OidcClient(config, options.clientSecret.trim()),
    approvals: new Approvals(config.clients),
    cipher: new CookieCipher(cipherKeys(options.cookieKeys), config.bridge.issuer),
    log: new Log(options.onError),
  };

  const warn = (message: string): void => bridge.log.write(message, () => new Request(config.configURL));
  const pathProblem = cookiePathProblem(config);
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
