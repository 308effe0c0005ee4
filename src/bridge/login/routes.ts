// The three ways into the bridge's login, and their callback: the browser's popup, a redirect from a site, and the frame.
import { createClosingPage, loginStatusHeaders } from "../../server/index.js";
import {
  answerOwnFrame,
  CALLBACK_PATH,
  ENTER_PATH,
  isPageRequest,
  MAX_RETURN_TO_LENGTH,
  PROBLEMS_HEADER,
  RETURN_TO,
  UNKNOWN_CLIENT as UNKNOWN_CLIENT_ID,
  USER_INFO_PATH,
  webUrl,
  type Incoming,
  type Reply,
  type Report,
  type Route,
} from "../../server/internal.js";
import { whole } from "../profile.js";
import { BridgeRequest, type Bridge } from "../request.js";
import { LOGIN_PATH } from "../settings.js";
import { findSite, finishLogin, startLogin, toSiteLogin, UNKNOWN_CLIENT, type Result } from "./flow.js";
import { answerFrame, finishSilentLogin, isSilentState } from "./silent.js";

const HINT_BYTES = 255;

type Step = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;
type Answer = (request: BridgeRequest, query: URLSearchParams, incoming: Incoming) => Promise<Reply>;

// The first two answer only pages. Where a fetch or a frame ended would tell its maker whether the visitor is logged in.

const popup: Step = async (request, query) => {
  if (!isPageRequest(request.http)) return { ending: { error: "invalid_request" }, status: 400 };
  const [loginHint, domainHint] = ["login_hint", "domain_hint"].map((name) => whole(query.get(name), HINT_BYTES));
  return startLogin(request, { hints: { loginHint, domainHint } });
};

/** WebKit never sends Sec-Fetch-User, so there the site's referrer has to do. A page cannot change the User-Agent. */
function wasActivated(http: BridgeRequest["http"]): boolean {
  const agent = http.header("user-agent") ?? "";
  return !!http.header("sec-fetch-user") || (agent.includes("AppleWebKit/") && !agent.includes("Chrome/"));
}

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
    isClick: isFromSite && (!relation || wasActivated(http)),
  };
  const fitsCookie = (returnTo?.length ?? 0) <= MAX_RETURN_TO_LENGTH;
  return isPageRequest(http) && fitsCookie ? startLogin(request, { redirect }) : toSiteLogin(request, redirect);
};

const userInfo: Answer = async (request, query) => {
  const site = findSite(request, query.get("client_id"));
  if (!site) throw UNKNOWN_CLIENT_ID;
  // A link on the provider's own pages is same-origin too.
  return answerFrame(request, site, query.has("learn") && request.http.header("sec-fetch-dest") === "empty");
};

/** By their paths below `basePath`. */
export function loginRoutes(bridge: Bridge, report: Report): Record<string, Route> {
  const closingPage = createClosingPage(bridge.config);

  function replyTo({ http, problems }: BridgeRequest, result: Result): Reply {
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
    return { status, headers, body: page?.body };
  }

  const forPage =
    (step: Step): Answer =>
    async (request, query) =>
      replyTo(request, await step(request, query));

  const forFrame =
    (answer: Answer): Answer =>
    (request, query, incoming) =>
      answerOwnFrame({ report }, incoming, () => answer(request, query, incoming));

  const route = (answer: Answer): Route => ({
    methods: ["GET"],
    async reply(incoming) {
      const request = new BridgeRequest(bridge, incoming);
      const reply = await answer(request, new URLSearchParams(incoming.search), incoming);
      return { ...reply, cookies: request.jar.setCookieLines };
    },
  });

  const callback: Answer = (request, query, incoming) =>
    (isSilentState(query.get("state") ?? "") ? forFrame(finishSilentLogin) : forPage(finishLogin))(
      request,
      query,
      incoming,
    );

  return {
    [LOGIN_PATH]: route(forPage(popup)),
    [ENTER_PATH]: route(forPage(enter)),
    [CALLBACK_PATH]: route(callback),
    ...(bridge.config.personalizeWithCookies && { [USER_INFO_PATH]: route(forFrame(userInfo)) }),
  };
}
