// The routes that the bridge answers itself. The server's two handlers answer the rest.
import type { ErrorHook, Handler } from "../server/index.js";
import { BRIDGE_INFO_PATH, createHandler, answerInJson, jsonReply } from "../server/internal.js";
import { READ, reporter, requireFedcm, SIGNED_OUT, type Route } from "../server/internal.js";
import { listAccounts } from "./accounts.js";
import { loginRoutes } from "./login/routes.js";
import { knownCookiePath } from "./problems.js";
import { BridgeRequest, type Bridge } from "./request.js";

/** What the doctor may know of a bridge's config. A browser's requests show all of it. */
export interface BridgeInfo {
  sessionCookie?: string | undefined;
  tokenCheck?: string | undefined;
  cookiePath?: string | undefined;
}

/** Each page view asks for the accounts, so this route goes round the adapter and the `Request` that it needs. */
function accountsRoute(bridge: Bridge, onError: ErrorHook | undefined): Route {
  const report = reporter({ onError });
  return {
    methods: ["GET"],
    async reply(incoming) {
      const request = new BridgeRequest(bridge, incoming);
      const reply = await answerInJson({ report }, incoming, async () => {
        requireFedcm(incoming);
        const accounts = await listAccounts(request);
        if (!accounts.length) throw SIGNED_OUT;
        return { accounts };
      });
      return Object.assign(reply, { cookies: request.jar.setCookieLines });
    },
  };
}

function infoRoute({ config }: Bridge): Route {
  const { sessionCookie, tokenCheck } = config.bridge;
  const info: BridgeInfo = { sessionCookie, tokenCheck, cookiePath: knownCookiePath(config) };
  return { methods: READ, reply: () => jsonReply(200, info) };
}

export function createRoutes(bridge: Bridge, onError: ErrorHook | undefined): Handler {
  const below = {
    "/fedcm/accounts": accountsRoute(bridge, onError),
    [BRIDGE_INFO_PATH]: infoRoute(bridge),
    ...loginRoutes(bridge),
  };
  const routes = new Map(Object.entries(below).map(([path, route]) => [bridge.config.basePath + path, route]));
  // A config that was released with this name for its FedCM config file keeps it.
  routes.delete(new URL(bridge.config.configURL).pathname);
  return createHandler((path) => routes.get(path));
}
