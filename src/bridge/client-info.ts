// The button's own answer about a client, with what only a bridge adds. It is the same for every visitor.
import type { Client } from "../server/index.js";
import { cachingFor, clientInfo, DATA_HEADERS, frameLearnsOn, READ, UNKNOWN_CLIENT_INFO } from "../server/internal.js";
import type { ClientInfo, HeaderMap, Incoming, Reply, Route } from "../server/internal.js";
import type { Bridge } from "./request.js";
import { ownSiteOrigins, type BridgeConfig } from "./settings.js";

const OUTAGE = "outage at a click";

/** A script of version 0.4 cannot tell the frame of a click, and goes through the bridge on these origins. */
function redirectOrigins(config: BridgeConfig, client: Client): string[] {
  if (client.firstParty) return frameLearnsOn(config) ? [] : client.origins;
  return config.personalizeWithCookies ? ownSiteOrigins(config, client) : [];
}

const infoOf = (config: BridgeConfig, client: Client): Required<Pick<ClientInfo, "bridge">> & ClientInfo => ({
  ...clientInfo(config, client),
  bridge: {
    firstParty: !!client.firstParty,
    frameLearnsOn: frameLearnsOn(config),
    ownSiteOrigins: ownSiteOrigins(config, client),
    origins: redirectOrigins(config, client),
  },
});

async function isProviderDown({ oidc, log }: Bridge, incoming: Incoming): Promise<boolean> {
  const problem = await oidc.health.findProblem();
  if (problem) log.warn({ effect: "Clicks go straight to the site's login", problem, topic: OUTAGE }, incoming);
  else log.resolve(OUTAGE);
  return !!problem;
}

/** A click asks with `live` before it opens a dialog, whose popup could otherwise show a proxy's error page. */
export function clientRoute(bridge: Bridge): Route {
  const { config } = bridge;
  const infos = new Map(config.clients.map((client) => [client.id, infoOf(config, client)]));
  const reply = (info: ClientInfo, caching: HeaderMap): Reply => ({
    status: 200,
    headers: { ...DATA_HEADERS, ...caching },
    body: JSON.stringify(info),
  });
  return {
    methods: READ,
    async reply(incoming) {
      const query = new URLSearchParams(incoming.search);
      const info = infos.get(query.get("client_id") ?? "");
      if (!info) return UNKNOWN_CLIENT_INFO;
      if (!query.has("live")) return reply(info, cachingFor(info, incoming, "Origin"));
      const live = { ...info.bridge, isProviderDown: await isProviderDown(bridge, incoming) };
      return reply({ ...info, bridge: live }, { "Cache-Control": "no-store" });
    },
  };
}
