import type { RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { createButtonHandler, createFedcmHandler, toNodeHandler, type NodeHandler } from "fedcm-button/server";
import { BRIDGE, type Registration } from "../registration.js";
import { createApp } from "../web.js";
import { startBridge } from "./bridge.js";
import { noticePage } from "./card.js";
import { buttonConfig, createAdapter, type State, type Switches } from "./fedcm.js";
import { createOidc, isOidcPath } from "./oidc.js";
import { addRoutes } from "./routes.js";
import { Users } from "./users.js";

export async function createProvider(
  registration: Registration,
): Promise<{ listener: RequestListener; scriptUrl(): string }> {
  const users = new Users(registration.provider);
  const state: State = {
    registration,
    users,
    oidc: await createOidc(registration, users),
    switches: {
      outcome: "token",
      popup: true,
      personalizeWithCookies: false,
      legacyChrome: false,
      originTrialTokens: [],
    },
    continuations: new Map(),
  };

  let button: NodeHandler;
  let revision = "";
  function mountButton(switches: Switches): void {
    const config = buttonConfig(registration, switches);
    button = toNodeHandler(createButtonHandler(config), createFedcmHandler(config, createAdapter(state)));
    state.switches = switches;
  }
  mountButton(state.switches);

  const app = await createApp(new URL("browser/script.ts", import.meta.url), (notice) =>
    noticePage(registration, notice),
  );
  addRoutes(app, state, (switches) => {
    mountButton(switches);
    // Browsers keep embed.js for an hour, which is too long to wait for a switch.
    revision = `?revision=${Date.now()}`;
  });
  const pages = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  const oidc = state.oidc.callback();

  // The bridge reads this provider's discovery document, so it starts once the provider is serving.
  let bridge: Promise<NodeHandler> | undefined;

  return {
    async listener(request, response) {
      if (request.url?.startsWith(`${BRIDGE.basePath}/`))
        (await (bridge ??= startBridge(registration)))(request, response);
      else button(request, response, () => void (isOidcPath(request.url) ? oidc : pages)(request, response));
    },
    scriptUrl: () => `${registration.provider}/button/embed.js${revision}`,
  };
}
