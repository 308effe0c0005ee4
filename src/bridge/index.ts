import type { Config, Handler } from "../server/index.js";
import type { BridgeOptions } from "./settings.js";
import { startBridge } from "./start.js";

export type { BridgeOptions };

/**
 * Serves the button and FedCM beside a provider that speaks only OpenID Connect. Rejects with a TypeError that names any
 * mistake in set-up. A provider that is down is no mistake.
 */
export async function createBridgeHandler(input: Config, options: BridgeOptions): Promise<Handler> {
  return (await startBridge(input, options)).handler;
}
