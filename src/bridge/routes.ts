// The routes that the bridge answers itself. The server's two handlers answer the rest.
import type { Client, ErrorHook, Handler } from "../server/index.js";
import { BRIDGE_INFO_PATH, CLIENT_PATH, clientInfo, createHandler, DATA_HEADERS } from "../server/internal.js";
import { jsonReply, READ, reporter, UNKNOWN_CLIENT_INFO } from "../server/internal.js";
import type { ClientInfo, Reply, Route } from "../server/internal.js";
import { isSameSite } from "./domains.js";
import { accountsRoute } from "./fedcm.js";
import { loginRoutes } from "./login/routes.js";
import type { Bridge } from "./request.js";
import { learnsInFrame, type BridgeConfig } from "./settings.js";

/** What the doctor may know of a bridge's config. A browser's requests show all of it. */
export interface BridgeInfo {
  sessionCookie?: string | undefined;
  tokenCheck?: string | undefined;
  cookiePath?: string | undefined;
}

/**
 * A first-party site needs the bridge to learn the name, if the frame cannot. Any other needs it to record the sign-in,
 * which is worth a redirect only where the frame gets its cookies in a browser without FedCM.
 */
function originsThatNeedBridge(config: BridgeConfig, { origins, firstParty }: Client): string[] {
  if (firstParty) return learnsInFrame(config) ? [] : origins;
  const isBeside = (origin: string): boolean => isSameSite(new URL(origin), new URL(config.configURL));
  return config.personalizeWithCookies ? origins.filter(isBeside) : [];
}

/** The button's own answer, with what only a bridge adds. */
function clientRoute({ config }: Bridge): Route {
  const replies = new Map<string | null, Reply>();
  for (const client of config.clients) {
    const bridge = { firstParty: !!client.firstParty, origins: originsThatNeedBridge(config, client) };
    const info: ClientInfo = { ...clientInfo(config, client), bridge };
    replies.set(client.id, { status: 200, headers: DATA_HEADERS, body: JSON.stringify(info) });
  }
  return {
    methods: READ,
    reply: ({ search }) => replies.get(new URLSearchParams(search).get("client_id")) ?? UNKNOWN_CLIENT_INFO,
  };
}

function infoRoute({ config, provider }: Bridge): Route {
  const { sessionCookie, tokenCheck } = config.bridge;
  const info: BridgeInfo = { sessionCookie, tokenCheck, cookiePath: provider.cookiePath };
  return { methods: READ, reply: () => jsonReply(200, info) };
}

export function createRoutes(bridge: Bridge, onError: ErrorHook | undefined): Handler {
  const report = reporter({ onError });
  const below = {
    "/fedcm/accounts": accountsRoute(bridge, report),
    [CLIENT_PATH]: clientRoute(bridge),
    [BRIDGE_INFO_PATH]: infoRoute(bridge),
    ...loginRoutes(bridge, report),
  };
  const routes = new Map(Object.entries(below).map(([path, route]) => [bridge.config.basePath + path, route]));
  // A config that was released with this name for its FedCM config file keeps it.
  routes.delete(new URL(bridge.config.configURL).pathname);
  return createHandler((path) => routes.get(path));
}
