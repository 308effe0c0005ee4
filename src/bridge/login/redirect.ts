// A click that comes through the bridge on its way to the site's login. Whatever goes wrong, it gets there.
import type { Client } from "../../server/index.js";
import { clientInfo, isPageRequest, MAX_RETURN_TO_LENGTH, now, RETURN_TO, webUrl } from "../../server/internal.js";
import type { Redirect } from "../cookies/table.js";
import type { Http } from "../log.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";
import { findSite } from "../settings.js";
import { identify } from "../visitor/identify.js";
import { approveSite } from "../visitor/store.js";
import { startLogin, type Outcome } from "./flow.js";
import { statusAfterCancel, type PageResult } from "./page.js";
import { unfinishedLogins } from "./record.js";

/** A login that was started this long ago in another tab, or before the visitor went back, has probably got stuck. */
const STUCK_SECONDS = 5;

const UNKNOWN_CLIENT: PageResult = {
  ending: { error: "unauthorized_client", reason: "The provider must list this client, with an initiateLoginUri." },
  status: 404,
};

/** With no `id` the bridge does not know who is there. The site's own login does not need it to. */
function toSiteLogin(request: BridgeRequest, site: Client, { returnTo, isClick }: Redirect, id?: string): PageResult {
  if (id && isClick) approveSite(request, id, site.id);
  const location = returnTo ?? clientInfo(request.bridge.config, site).login ?? `${site.origins[0]}/`;
  return { location, loginStatus: id ? "logged-in" : undefined };
}

/** After a cancel, the site's login would only show the same page again. */
function homePage({ origins, initiateLoginUri }: Client, { from }: Redirect): string {
  const likely = [from, initiateLoginUri && new URL(initiateLoginUri).origin];
  return `${likely.find((each) => origins.includes(each!)) ?? origins[0]}/`;
}

export async function endRedirect(request: BridgeRequest, redirect: Redirect, outcome: Outcome): Promise<PageResult> {
  const site = findSite(request.bridge.config, redirect.clientId);
  if (!site) return UNKNOWN_CLIENT;
  if (outcome.is === "started") return { location: outcome.url.href };
  if (outcome.is === "cancelled")
    return { location: homePage(site, redirect), loginStatus: await statusAfterCancel(request) };
  const id = outcome.is === "known" ? outcome.visitor.profile.id : undefined;
  return { ...toSiteLogin(request, site, redirect, id), problems: outcome.problems };
}

/** WebKit never sends Sec-Fetch-User, so there the site's referrer has to do. A page cannot change the User-Agent. */
function wasActivated(http: Http): boolean {
  const agent = http.header("user-agent") ?? "";
  return !!http.header("sec-fetch-user") || (agent.includes("AppleWebKit/") && !agent.includes("Chrome/"));
}

/** Whether an earlier redirect for this client never came back, as when the provider showed it an error page. */
const isStuck = ({ cookies }: ReadOnlyRequest, site: Client): boolean =>
  unfinishedLogins(cookies).some(
    ({ purpose, startedAt }) =>
      purpose?.flow === "redirect" && purpose.clientId === site.id && now() - startedAt > STUCK_SECONDS,
  );

export async function enter(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { http, bridge } = request;
  const site = findSite(bridge.config, query.get("client_id"));
  const asked = webUrl(query.get(RETURN_TO));
  const returnTo = asked && site?.origins.includes(asked.origin) ? asked.href : undefined;
  if (!site || !(returnTo ?? site.initiateLoginUri)) return UNKNOWN_CLIENT;
  const [referrer, relation] = [http.header("referer"), http.header("sec-fetch-site")];
  const from = site.origins.find((origin) => origin === webUrl(referrer)?.origin);
  // A bare iframe is on our own origin, and sends no referrer. Only an old browser sends no Sec-Fetch-Site.
  const isFromSite = referrer ? !!from : (relation ?? "same-origin") === "same-origin";
  const isClick = isFromSite && (!relation || wasActivated(http));
  const redirect: Redirect = { flow: "redirect", clientId: site.id, returnTo, from, isClick };

  // Where a fetch or a frame ended would tell its maker whether the visitor is logged in.
  if (!isPageRequest(http) || (returnTo?.length ?? 0) > MAX_RETURN_TO_LENGTH)
    return toSiteLogin(request, site, redirect);
  const { account } = await identify(request, "click");
  if (account || isStuck(request, site)) return toSiteLogin(request, site, redirect, account?.id);
  return endRedirect(request, redirect, await startLogin(request, redirect));
}
