// What the frame and the element ask the bridge themselves: who is there, the click, and what a client's click should do.
import { cachingFor, clientInfo, DATA_HEADERS, jsonReply, UNKNOWN_CLIENT_INFO } from "../server/internal.js";
import { USER_INFO_HEADERS, userInfoReply, type ClientInfo, type Incoming, type Reply } from "../server/internal.js";
import { isSameSite } from "./domains.js";
import { isFetch, requireSite, type Bridge, type BridgeRequest } from "./request.js";
import { asksAboutNewSessions, identify, noteSignIn } from "./session/identify.js";
import { spend } from "./session/spent.js";

const OUTAGE = "outage at a click";

/** The frame's question where `getUserInfo` is missing or has refused. */
export async function answerFrame(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { bridge, http } = request;
  const site = requireSite(bridge, query);
  // A link on the provider's own pages is same-origin too.
  const identity = await identify(request, { isView: isFetch(http) });
  const isNamed = identity.is === "confirmed" && bridge.approvals.mayShowName(identity.visitor.ownSites, site.id);
  bridge.observer.view(isNamed ? "named" : "generic");
  return userInfoReply(isNamed ? [identity.visitor.account] : []);
}

/**
 * The frame's word that the visitor has clicked. The click itself goes on to the site's login, and waits for no answer.
 * With `proven`, the browser has shown the frame that the click was real. Otherwise the page at `origin` only says so.
 */
export async function answerClick(request: BridgeRequest, query: URLSearchParams): Promise<Reply> {
  const { bridge, http } = request;
  const site = requireSite(bridge, query);
  const origin = query.get("origin") ?? "";
  const isOnOwnSite = site.origins.includes(origin) && isSameSite(new URL(origin), new URL(bridge.config.configURL));
  if ((query.has("proven") || isOnOwnSite) && isFetch(http)) {
    bridge.observer.click(site.id);
    const identity = await identify(request);
    await noteSignIn(request, identity, { clientId: site.id, by: "click" });
    // The page reports that too, unless its policy lacks connect-src.
    spend(request, site.id, identity, "sign-in");
  }
  return jsonReply(200, {}, USER_INFO_HEADERS);
}

/** Whether the dialog could not earn a name now. Its popup could then show a proxy's error page, and would gain nothing. */
async function isDialogInVain(bridge: Bridge, incoming: Incoming): Promise<boolean> {
  const problem = await bridge.oidc.findOutage();
  if (problem) bridge.log.warn({ effect: "Clicks go straight to the site's login", problem, topic: OUTAGE }, incoming);
  else bridge.log.resolve(OUTAGE);
  return !!problem || bridge.provider.check.by === "nothing";
}

/** The same for every visitor. A click asks with `live` before it opens a dialog. */
export async function answerClientInfo(bridge: Bridge, incoming: Incoming): Promise<Reply> {
  const query = new URLSearchParams(incoming.search);
  const client = bridge.sites.get(query.get("client_id"));
  if (!client) return UNKNOWN_CLIENT_INFO;
  const isLive = query.has("live");
  const info: ClientInfo = {
    ...clientInfo(bridge.config, client),
    bridge: {
      isProviderDown: isLive ? await isDialogInVain(bridge, incoming) : undefined,
      autoSignIn: client.autoSignIn || undefined,
      asksOnView: asksAboutNewSessions(bridge),
      frameLearnsOn: "any-site",
    },
  };
  const caching = isLive ? { "Cache-Control": "no-store" } : cachingFor(info, incoming, "Origin");
  return { status: 200, headers: { ...DATA_HEADERS, ...caching }, body: JSON.stringify(info) };
}
