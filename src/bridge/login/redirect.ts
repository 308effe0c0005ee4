// A click that comes through the bridge on its way to the site's login. Whatever goes wrong, it gets there.
import type { Client } from "../../server/index.js";
import { clientInfo, MAX_RETURN_TO_LENGTH, RETURN_TO, webUrl } from "../../server/internal.js";
import { followsClick, isFromBareFrame, isPage } from "../fetch-metadata.js";
import type { Http } from "../log.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";
import { identify } from "../visitor/identify.js";
import { recordClick } from "../visitor/store.js";
import { startLogin, type Outcome } from "./flow.js";
import type { PageResult } from "./page.js";
import { unfinishedLogins } from "./record.js";

/** The provider may show this visitor an error page, for the bridge's client alone. The click after these goes round it. */
const TRIES = 2;

const UNKNOWN_CLIENT: PageResult = {
  ending: { error: "unauthorized_client", reason: "The provider must list this client, with an initiateLoginUri." },
  status: 404,
};

interface Destination {
  clientId: string | null;
  returnTo?: string | null | undefined;
}

/** The site and its login: the link that was clicked, if that is on one of its origins, or else its `initiateLoginUri`. */
function findLogin(
  { bridge: { config, sites } }: ReadOnlyRequest,
  asked: Destination,
): { site: Client; url: string } | undefined {
  const site = sites.get(asked.clientId);
  if (!site) return undefined;
  const link = webUrl(asked.returnTo);
  const url = link && site.origins.includes(link.origin) ? link.href : clientInfo(config, site).login;
  return url ? { site, url } : undefined;
}

export function endRedirect(request: ReadOnlyRequest, destination: Destination, outcome: Outcome): PageResult {
  if (outcome.is === "started") return { location: outcome.url.href };
  const login = findLogin(request, destination);
  if (!login) return UNKNOWN_CLIENT;
  return {
    location: login.url,
    loginStatus: outcome.is === "known" ? "logged-in" : undefined,
    problems: outcome.problems,
  };
}

function isClickOn(site: Client, http: Http): boolean {
  const referrer = http.header("referer");
  if (!referrer) return isFromBareFrame(http);
  const isFromSite = site.origins.includes(webUrl(referrer)?.origin ?? "");
  return isFromSite && isPage(http) && followsClick(http);
}

export async function enter(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const login = findLogin(request, { clientId: query.get("client_id"), returnTo: query.get(RETURN_TO) });
  if (!login) return UNKNOWN_CLIENT;
  const { site, url } = login;
  // Any page can send a browser here, and would learn from its return whether the visitor is logged in.
  if (!isClickOn(site, request.http)) return { location: url };

  request.bridge.observer.click(site.id);
  const { account } = await identify(request, "click");
  recordClick(request, account?.id, site.id);
  if (account) return { location: url, loginStatus: "logged-in" };
  const unfinished = unfinishedLogins(request.cookies, "redirect");
  if (unfinished.length >= TRIES || url.length > MAX_RETURN_TO_LENGTH) {
    for (const id of unfinished) request.cookies.remove("login", id);
    return { location: url };
  }
  const purpose = { flow: "redirect", clientId: site.id, returnTo: url } as const;
  return endRedirect(request, purpose, await startLogin(request, purpose));
}
