// The bridge's own code flow. It starts in the browser's login popup, or at /enter on the way to a site's login.
import { createClosingPage, loginStatusHeaders, type Client, type Ending, type Handler, type LoginStatus } from "../server/index.js";
import { domainsOf, type Profile } from "./profile.js";
import { causeOf, newSecrets, type Secrets } from "./provider.js";
import { SetUpError, type BridgeConfig } from "./settings.js";
import { findVisitor, forget, givePass, remember, type Visit } from "./visitor.js";

/** A way to a site's login. */
interface Hop {
  clientId: string;
  /** The registered origin that the visitor came from, if it said so. */
  from: string | undefined;
  /** False if another page has sent the browser here. */
  isClick: boolean;
}

type Login = Secrets & { hop?: Hop | undefined };

/** Where a request ends, and what the browser is told of the visitor. */
type Result = ({ location: string } | { ending: Ending; code?: number }) & { status?: LoginStatus };

const LOGIN_SECONDS = 1800;
/** Each tab has a cookie of its own, and a proxy refuses a request with too many. */
const MAX_LOGINS = 3;

const cookieFor = (state: string): string => `login_${state.slice(0, 12)}`;

const EXPIRED: Result = {
  ending: { error: "expired", reason: "This page is old or has been used. Go back to the site and press its button again." },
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

/** The site's own login does not need the bridge, so a hop goes on to it. */
function failed(visit: Visit, site: Client | undefined, error: unknown): Result {
  visit.report(`The bridge's login failed: ${causeOf(error)}`, visit.request);
  if (site) return toSiteLogin(visit, site);
  return { ending: { error: error instanceof SetUpError ? "server_error" : "temporarily_unavailable" }, code: 503 };
}

async function loggedIn(visit: Visit, profile: Profile, hop: Hop | undefined): Promise<Result> {
  if (!hop) {
    await givePass(visit, profile);
    return { ending: { returnTo: undefined }, status: "logged-in" };
  }
  if (hop.isClick) await visit.approvals.set(visit.jar, profile.id, hop.clientId, true);
  return { ...toSiteLogin(visit, siteOf(visit, hop.clientId)!), status: "logged-in" };
}

async function start(visit: Visit, hop?: Hop, params: Record<string, string> = {}): Promise<Result> {
  const { jar, provider } = visit;
  const secrets = newSecrets();
  try {
    const { href } = await provider.authorizationUrl(secrets, params);
    for (const name of jar.names("login").slice(0, 1 - MAX_LOGINS)) jar.remove(name);
    await jar.write(cookieFor(secrets.state), { ...secrets, hop } satisfies Login, LOGIN_SECONDS);
    return { location: href };
  } catch (error) {
    return failed(visit, hop && siteOf(visit, hop.clientId), error);
  }
}

async function login(visit: Visit, query: URLSearchParams): Promise<Result> {
  const found = await findVisitor(visit);
  const [hint, domain] = [query.get("login_hint"), query.get("domain_hint")];
  const params = hint ? { login_hint: hint } : undefined;
  if (!found?.isSure) return start(visit, undefined, params);

  const { id, email } = found.profile;
  const domains = domainsOf(found.profile);
  const matches = (!hint || hint === id || hint === email) && (!domain || domains.some((own) => [own, "any"].includes(domain)));
  return matches ? loggedIn(visit, found.profile, undefined) : start(visit, undefined, { ...params, prompt: "login" });
}

async function enter(visit: Visit, query: URLSearchParams): Promise<Result> {
  const site = siteOf(visit, query.get("client_id"));
  if (!site) return UNKNOWN_CLIENT;
  const { headers } = visit.request;
  const referrer = headers.get("referer") ?? "";
  const from = site.origins.find((origin) => URL.canParse(referrer) && new URL(referrer).origin === origin);
  // A bare iframe is on our own origin, and sends no referrer.
  const isFromAnotherPage = referrer ? !from : /^(cross|same)-site$/.test(headers.get("sec-fetch-site") ?? "");
  const isShown = (headers.get("sec-fetch-dest") ?? "document") === "document" && !headers.has("sec-purpose");
  const hop = { clientId: site.id, from, isClick: isShown && !isFromAnotherPage };

  const found = await findVisitor(visit);
  return found?.isSure ? loggedIn(visit, found.profile, hop) : start(visit, hop);
}

async function callback(visit: Visit, query: URLSearchParams): Promise<Result> {
  const { jar, provider } = visit;
  const state = query.get("state") ?? "";
  const started = await jar.read<Login>(cookieFor(state));
  if (started?.state !== state) return EXPIRED;
  jar.remove(cookieFor(state));
  const { hop } = started;
  const site = hop && siteOf(visit, hop.clientId);
  if (hop && !site) return UNKNOWN_CLIENT;

  // The site's login would only show the same page again.
  if (query.get("error") === "access_denied") {
    forget(visit);
    const back = site && (site.origins.find((origin) => origin === hop.from) ?? site.origins[0]!);
    return { ...(back ? { location: `${back}/` } : { ending: { isCancelled: true } }), status: "logged-out" };
  }
  try {
    const { claims, token } = await provider.redeem(`?${query}`, started);
    return await loggedIn(visit, await remember(visit, claims, token), hop);
  } catch (error) {
    const wasUsed = (error as { error?: unknown }).error === "invalid_grant";
    return wasUsed && !site ? EXPIRED : failed(visit, site, error);
  }
}

export function createRoutes(config: BridgeConfig, visitFor: (request: Request) => Visit): Handler {
  const closingPage = createClosingPage(config);
  const routes = new Map(
    Object.entries({ "fedcm/login": login, enter, callback }).map(([name, route]) => [`${config.basePath}/${name}`, route]),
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
