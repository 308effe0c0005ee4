// The pages of the bridge's login: the browser's login popup, the redirect from a site, and the callback of both.
import { createClosingPage, loginStatusHeaders } from "../../server/index.js";
import { CALLBACK_PATH, ENTER_PATH, isPageRequest, PROBLEMS_HEADER, webUrl } from "../../server/internal.js";
import { MAX_RETURN_TO_LENGTH, RETURN_TO, type Reply, type Route } from "../../server/internal.js";
import { whole } from "../profile.js";
import { BridgeRequest, type Bridge } from "../request.js";
import { LOGIN_PATH } from "../settings.js";
import { findSite, finishLogin, startLogin, toSiteLogin, UNKNOWN_CLIENT, type Result } from "./flow.js";

const HINT_BYTES = 255;

type Step = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;

// Both ways in answer only pages. Where a fetch or a frame ended would tell its maker whether the visitor is logged in.

const popup: Step = async (request, query) => {
  if (!isPageRequest(request.http)) return { ending: { error: "invalid_request" }, status: 400 };
  const [loginHint, domainHint] = ["login_hint", "domain_hint"].map((name) => whole(query.get(name), HINT_BYTES));
  return startLogin(request, { hints: { loginHint, domainHint } });
};

const enter: Step = async (request, query) => {
  const { http } = request;
  const site = findSite(request, query.get("client_id"));
  const asked = webUrl(query.get(RETURN_TO));
  const returnTo = asked && site?.origins.includes(asked.origin) ? asked.href : undefined;
  if (!site || !(returnTo ?? site.initiateLoginUri)) return UNKNOWN_CLIENT;
  const [referrer, relation] = [http.header("referer"), http.header("sec-fetch-site")];
  const from = site.origins.find((origin) => origin === webUrl(referrer)?.origin);
  // A bare iframe is on our own origin, and sends no referrer. Only an old browser sends no Sec-Fetch-Site.
  const isFromSite = referrer ? !!from : (relation ?? "same-origin") === "same-origin";
  const redirect = {
    clientId: site.id,
    returnTo,
    from,
    isClick: isFromSite && (!relation || !!http.header("sec-fetch-user")),
  };
  const fitsCookie = (returnTo?.length ?? 0) <= MAX_RETURN_TO_LENGTH;
  return isPageRequest(http) && fitsCookie ? startLogin(request, { redirect }) : toSiteLogin(request, redirect);
};

/** By their paths below `basePath`. */
export function loginRoutes(bridge: Bridge): Record<string, Route> {
  const closingPage = createClosingPage(bridge.config);

  function replyTo({ http, jar, problems }: BridgeRequest, result: Result): Reply {
    const page = "ending" in result ? closingPage(result.ending, http.header("accept-language")) : undefined;
    const headers = {
      ...page?.headers,
      ...("location" in result && { Location: result.location }),
      ...(result.loginStatus && loginStatusHeaders(result.loginStatus, bridge.config)),
      ...(problems.length && { [PROBLEMS_HEADER]: problems.join(", ") }),
      "Cache-Control": "no-store",
      // The callback's URL has a code in it, and the page before it may name the visitor.
      "Referrer-Policy": "no-referrer",
    };
    const status = "location" in result ? 303 : (result.status ?? 200);
    return { status, headers, body: page?.body, cookies: jar.setCookieLines };
  }

  const route = (step: Step): Route => ({
    methods: ["GET"],
    async reply(incoming) {
      const request = new BridgeRequest(bridge, incoming);
      return replyTo(request, await step(request, new URLSearchParams(incoming.search)));
    },
  });
  return { [LOGIN_PATH]: route(popup), [ENTER_PATH]: route(enter), [CALLBACK_PATH]: route(finishLogin) };
}
