// The button's routes, asked without a server.
import { createBridgeHandler } from "fedcm-button/bridge";
import { createButtonHandler } from "fedcm-button/server";
import { KEY, SECRET } from "./bridge.js";
import { PROVIDER, sampleConfig } from "./config.js";
import { listen } from "./world.js";

const asking = (handler) => (path, init) => handler(new Request(new URL(path, `${PROVIDER}/button/`), init));

export const button = (changes, options) => asking(createButtonHandler(sampleConfig(changes), options));

/** A bridge serves a build of its own. Its provider is down here. */
export async function buttonOrBridge(t, changes) {
  if (!changes?.bridge) return button(changes);
  const { origin: internalUrl } = await listen(t, (_, response) => response.writeHead(502).end());
  const config = sampleConfig({ ...changes, loginUrl: undefined, bridge: { ...changes.bridge, internalUrl } });
  return asking(await createBridgeHandler(config, { clientSecret: SECRET, cookieKeys: [KEY], onError() {} }));
}
