// The bridge's own code flow. It starts in the browser's login popup, or at /enter on the way to a site's login.
import {
  createClosingPage,
  loginStatusHeaders,
  type Client,
  type Ending,
  type Handler,
  type LoginStatus,
} from "../server/index.js";
import { givePass, type Pass } from "./pass.js";
import { causeOf, newSecrets, type Secrets } from "./provider.js";
import type { BridgeConfig } from "./settings.js";
import { findVisitor, remember, type Visit } from "./visitor.js";

/** A way to a site's login. */
interface Hop {
  clientId: string;
  /** The registered origin that the visitor came from, if it said so. */
  from: string | undefined;
  /** Whether the visitor clicked on that site. Any page or link can send a browser here. */
  isClick: boolean;
}

/** A login is for a hop, or else for the popup, which may have the site's hints. */
type Purpose = { hop?: Hop; hints?: Pass };

const HINT_LENGTH = 255;

/** Where a request ends, and what the browser is told of the visitor. */
type Result = ({ location: string } | { ending: Ending; code?: number }) & { status?: LoginStatus };

const LOGIN_SECONDS = 1800;
/** Each tab has a cookie of its own, and a proxy refuses a request with too many. */
const MAX_LOGINS = 3;

const cookieFor = (state: string): string => `login_${state.slice(0, 12)}`;

const EXPIRED: Result = {
  ending: {
    error: "expired",
    reason: "This page is old or has been used. Go back to the site and press its button again.",
  },
  code: 400,
};
const UNKNOWN_CLIENT: Result = {
  ending: { error: "unauthorized_client", reason: "The provider must list this client, with an initiateLoginUri." },
  code: 404,
};

const siteOf = ({ config }: Visit, clientId: string | null): Client | undefined =>
  config.clients.find(({ id, initiateLoginUri }) => id === clientId && initiateLoginUri);

/** https://openid.net/specs/openid-connect-core-1_0.html#ThirdPartyInitiatedLogin */
function toSiteLogin({ config }: Visit, site: Client): Result {
  const url = new URL(site.initiateLoginUri!);
  url.searchParams.set("iss", config.issuer ?? config.bridge.issuer);
  return { location: url.href };
}

/** With no `id` the bridge has failed. The site's own login does not need it, so the visitor still goes on. */
async function finish(visit: Visit, { hop, hints }: Purpose, id?: string): Promise<Result> {
  if (!hop) {
    await givePass(visit.jar, { ...hints, id });
    return { ending: { returnTo: undefined }, status: "logged-in" };
  }
  if (id && hop.isClick) await visit.approvals.add(visit.jar, id, hop.clientId);
  return { ...toSiteLogin(visit, siteOf(visit, hop.clientId)!), ...(id && { status: "logged-in" }) };
}

async function start(visit: Visit, purpose: Purpose): Promise<Result> {
  const { jar, provider, request, report } = visit;
  const found = await findVisitor(visit);
  if (found?.isSure) return finish(visit, purpose, found.profile.id);
  const secrets = newSecrets();
  try {
    const { href } = await provider.authorizationUrl(secrets, purpose.hints?.loginHint);
    for (const name of jar.names("login").slice(0, 1 - MAX_LOGINS)) jar.remove(name);
    await jar.write(cookieFor(secrets.state), { ...secrets, ...purpose }, LOGIN_SECONDS);
    return { location: href };
  } catch (error) {
    report(`The bridge cannot start a login: ${causeOf(error)}`, request);
    return purpose.hop ? finish(visit, purpose) : { ending: { error: "temporarily_unavailable" }, code: 503 };
  }
}

/** Where any other kind of request ended would tell the page that made it whether the visitor is logged in. */
const isPage = ({ headers }: Request): boolean =>
  (headers.get("sec-fetch-dest") ?? "document") === "document" && !headers.has("sec-purpose");

async function login(visit: Visit, query: URLSearchParams): Promise<Result> {
  if (!isPage(visit.request)) return { ending: { error: "invalid_request" }, code: 400 };
  const [loginHint, domainHint] = ["login_hint", "domain_hint"].map((name) => query.get(name)?.slice(0, HINT_LENGTH));
  return start(visit, { hints: { loginHint, domainHint } });
}

async function enter(visit: Visit, query: URLSearchParams): Promise<Result> {
  const site = siteOf(visit, query.get("client_id"));
  if (!site) return UNKNOWN_CLIENT;
  if (!isPage(visit.request)) return toSiteLogin(visit, site);
  const { headers } = visit.request;
  const [referrer, relation] = [headers.get("referer") ?? "", headers.get("sec-fetch-site")];
  const from = site.origins.find((origin) => URL.canParse(referrer) && new URL(referrer).origin === origin);
  // A bare iframe is on our own origin, and sends no referrer. A client that says nothing of this is no browser of today.
  const isFromSite = referrer ? !!from : (relation ?? "same-origin") === "same-origin";
  return start(visit, {
    hop: { clientId: site.id, from, isClick: isFromSite && (!relation || headers.has("sec-fetch-user")) },
  });
}

/** The site's login would only show the same page again. */
async function cancelled(visit: Visit, site: Client | undefined, from: string | undefined): Promise<Result> {
  const likely =
    site && [from, new URL(site.initiateLoginUri!).origin].find((origin) => site.origins.includes(origin!));
  const ending = site ? { location: `${likely ?? site.origins[0]}/` } : ({ ending: { isCancelled: true } } as const);
  // Another tab may have logged in meanwhile.
  return (await findVisitor(visit)) ? ending : { ...ending, status: "logged-out" };
}

async function callback(visit: Visit, query: URLSearchParams): Promise<Result> {
  const { jar, provider, request, report } = visit;
  const state = query.get("state") ?? "";
  const started = await jar.read<Secrets & Purpose>(cookieFor(state));
  if (started?.state !== state) return EXPIRED;
  jar.remove(cookieFor(state));
  const site = started.hop && siteOf(visit, started.hop.clientId);
  if (started.hop && !site) return UNKNOWN_CLIENT;
  if (query.get("error") === "access_denied") return cancelled(visit, site, started.hop?.from);

  try {
    const { id } = await remember(visit, await provider.redeem(`?${query}`, started));
    return await finish(visit, started, id);
  } catch (error) {
    if ((error as { error?: unknown }).error === "invalid_grant" && !site) return EXPIRED;
    report(`The bridge's login failed: ${causeOf(error)}`, request);
    return finish(visit, started);
  }
}

export function createRoutes(config: BridgeConfig, visitFor: (request: Request) => Visit): Handler {
  const closingPage = createClosingPage(config);
  const routes = new Map(
    Object.entries({ "fedcm/login": login, enter, callback }).map(([name, route]) => [
      `${config.basePath}/${name}`,
      route,
    ]),
  );

  return async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    const route = routes.get(pathname);
    if (!route) return undefined;
    if (request.method !== "GET") return new Response("Use GET.\n", { status: 405, headers: { Allow: "GET" } });

    const visit = visitFor(request);
    const result = await route(visit, searchParams);
    const page = "ending" in result ? closingPage(result.ending, request.headers.get("accept-language")) : undefined;
    const headers = new Headers({
      ...page?.headers,
      ...("location" in result && { Location: result.location }),
      ...(result.status && loginStatusHeaders(result.status, config)),
      "Cache-Control": "no-store",
      // The callback's URL has a code in it, and the page before it may name the visitor.
      "Referrer-Policy": "no-referrer",
    });
    for (const line of visit.jar.lines) headers.append("Set-Cookie", line);
    return new Response(page?.body, { status: "location" in result ? 303 : (result.code ?? 200), headers });
  };
}
