// The bridge shows a name only if the provider has just confirmed it. It is on the provider's origin, so a request for
// the name carries the provider's cookies, and the bridge can ask inside that one request:
//
// 1. There is no session cookie. Nobody is there, and the provider gets no request.
// 2. The `visitor` cookie belongs to this value of the session cookie. The provider's check confirms it, unless that
//    has just passed (session/confirm.ts).
// 3. Otherwise the bridge runs its own code flow, server to server, with the visitor's cookies, and stores the result
//    in `visitor` (session/ask.ts).
// 4. Anything else is the generic button.
//
// session/identify.ts takes these steps, and routes.ts lists the requests that lead there.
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
