import { createButtonHandler, createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { createAdapter } from "./adapter.js";
import { Approvals } from "./approvals.js";
import { Jar } from "./jar.js";
import { causeOf, Provider } from "./provider.js";
import { createRoutes } from "./routes.js";
import { Sealer } from "./seal.js";
import { checkSettings, reporterFor, SetUpError, type BridgeOptions } from "./settings.js";
import type { Visit } from "./visitor.js";

export type { BridgeOptions };

/**
 * Serves the button and FedCM beside a provider that speaks only OpenID Connect. Rejects with a TypeError that names any
 * mistake in set-up. A provider that is down is no mistake.
 */
export async function createBridgeHandler(input: Config, options: BridgeOptions): Promise<Handler> {
  const config = checkSettings(input, options);
  const provider = new Provider(config, options.clientSecret);
  const report = reporterFor(options);
  await provider.discover().catch((error: unknown) => {
    if (error instanceof SetUpError) throw error;
    report(
      `The provider gave no discovery document (${causeOf(error)}). The bridge asks again when it needs one.`,
      new Request(config.configURL),
    );
  });

  const sealer = new Sealer(options.cookieKeys, config.bridge.issuer);
  const approvals = new Approvals(config.clients);
  const visitFor = (request: Request): Visit => ({
    request,
    jar: new Jar(request, sealer, config),
    config,
    provider,
    approvals,
    report,
  });
  return joinHandlers(
    createButtonHandler(config, options),
    createFedcmHandler(config, { ...createAdapter(visitFor), onError: options.onError }),
    createRoutes(config, visitFor),
  );
}
