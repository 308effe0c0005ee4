// What the bridge takes from the server that holds a browser bundle, and so cannot be in internal.ts.
// index.ts does not import this module, so edge bundles do not get a second embed.js.
import build from "../embed/bridge-script.ts?bundle";
import { embedScript } from "./button/content.js";
import type { CheckedConfig } from "./config/config.js";

export { buttonHandler } from "./button/handler.js";
export { createLogoutPage, type LogoutQuestion } from "./fedcm/logout-page.js";

/** A bridge's embed.js. */
export const bridgeScript = (config: CheckedConfig): string => embedScript(config, build);
