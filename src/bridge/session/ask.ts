// The bridge's code flow: server to server with the visitor's cookies, or for a code that the popup has brought.
import { hash, randomBytes } from "node:crypto";
import { parseSetCookie } from "cookie";
import { now, redirectTarget } from "../../server/internal.js";
import type { Allowance } from "../allowance.js";
import { cookieHeader, type Cookie } from "../cookies/jar.js";
import { tagOf, type StoredVisitor } from "../cookies/table.js";
import { NotAsked, Problem } from "../problems.js";
import { newSecrets, type Claims, type FlowSecrets, type Tokens } from "../provider/client.js";
import { nameOf, type Answer, type Lane } from "../provider/http.js";
import type { BridgeRequest } from "../request.js";
import { askWithCookies, fieldText, passesCheck, readSession, reuseEnd } from "./checks.js";
import type { Finding } from "./memory.js";
import { jsonBytes, profileOf } from "./profile.js";
import { digestSession, sessionValues } from "./stored.js";

export const LOGIN_FAILED = "The bridge's login failed, so the visitor gets no name";

const MAX_REDIRECTS = 8;
/** Ten years, in seconds. As a `max_age`, it turns no session away. */
const ANY_AGE = String(3650 * 86_400);
/** Encrypted, this makes a cookie of under 4,000 bytes. */
const MAX_BYTES = 2750;
const SID_LENGTH = 12;
/** How long the same cookies go by an earlier flow's result. */
const REUSE_MS = { found: 5000, nobody: 30_000, failed: 30_000 };
const TOO_MANY_FLOWS = new NotAsked("overloaded", "more code flows are wanted than the bridge allows");

/** The cookies as a browser would have them after an answer. They go nowhere but to this flow's next request. */
function withCookiesOf({ headers }: Answer, cookies: Cookie[]): Cookie[] {
  return [headers["set-cookie"] ?? []].flat().reduce((jar, line) => {
    const { name, value, maxAge = 1, expires } = parseSetCookie(line, { decode: (text) => text });
    const isRemoved = !value || maxAge <= 0 || (!!expires && expires.getTime() < Date.now());
    return [...jar.filter((cookie) => cookie.name !== name), ...(isRemoved ? [] : [{ name, value }])];
  }, cookies);
}

function authorizationUrl({ bridge }: BridgeRequest, secrets: FlowSecrets): Promise<URL> {
  const { oidc, provider } = bridge;
  return oidc.authorizationUrl(secrets, {
    ...(provider.frameLogin === "prompt-none" && { prompt: "none" }),
    ...(provider.preset?.needsMaxAgeForAuthTime && { max_age: oidc.settings.authorizationParams?.max_age ?? ANY_AGE }),
  });
}

/** The callback's `query` is missing if the provider shows a page or leads to another origin. `path` has each redirect's target. */
async function authorize(
  request: BridgeRequest,
  start: URL,
  lane: Lane,
): Promise<{ query?: URLSearchParams; path: URL[] }> {
  const { oidc } = request.bridge;
  const path: URL[] = [];
  let [url, cookies] = [start, request.cookies.providerCookies()];
  while (path.length <= MAX_REDIRECTS) {
    const answer = await askWithCookies(request, url, cookies, { endpoint: "authorization", lane });
    const { status, headers } = answer;
    if ([400, 404].includes(status)) throw new Problem("error_page", `${nameOf(url)} answers ${status}`, status);
    const location = redirectTarget(url, status, headers.location as string | undefined);
    const next = location && new URL(oidc.transport.addresses.public(location.href));
    if (next?.origin !== url.origin) break;
    if (next.origin + next.pathname === oidc.settings.redirectUri) return { query: next.searchParams, path };
    path.push(next);
    [url, cookies] = [next, withCookiesOf(answer, cookies)];
  }
  return { path };
}

/** The claims of the ID token and of userinfo. The latter is needed only where the ID token has no name. */
async function readClaims(
  { bridge }: BridgeRequest,
  tokens: Tokens,
  lane: Lane,
): Promise<{ claims: Claims; hasUserinfo: boolean }> {
  const { oidc, config } = bridge;
  const claims = tokens.claims()!;
  if (!oidc.metadata!.userinfo_endpoint) return { claims, hasUserinfo: false };
  try {
    const more = await oidc.userinfo(tokens.access_token, claims.sub, lane);
    if (!more) throw new Problem("bad_answer", "the userinfo endpoint refuses a token that was just issued");
    return { claims: { ...claims, ...more }, hasUserinfo: true };
  } catch (problem) {
    if (!claims[config.bridge.claims?.name ?? "name"]) throw problem;
    return { claims, hasUserinfo: false };
  }
}

/** On Keycloak, `refresh_expires_in` is the idle timeout, or what is left of the session if that is less. */
function findShortLife(
  { bridge }: BridgeRequest,
  { expires_in = Infinity, refresh_expires_in }: Tokens,
): Problem | undefined {
  const { preset, check } = bridge.provider;
  if (!preset?.idlesClients || check.by !== "token" || expires_in + 5 >= Number(refresh_expires_in || 600))
    return undefined;
  return new Problem("token_short_lived", `the bridge's access token lasts only ${expires_in} seconds`);
}

/** From a code to a visitor whom the provider's check confirms. `field` is the check's, where no claim has it. */
async function redeem(
  request: BridgeRequest,
  query: URLSearchParams,
  secrets: FlowSecrets,
  lane: Lane,
  field?: string,
): Promise<Finding> {
  const { oidc, config, provider } = request.bridge;
  const { check, frameLogin } = provider;
  const at = Date.now();
  const tokens = await oidc.redeem(query, secrets, lane);
  const { claims, hasUserinfo } = await readClaims(request, tokens, lane);
  const { sid, auth_time: authTime } = tokens.claims()!;
  const keepsToken = check.by === "token" || frameLogin === "off";
  const visitor: StoredVisitor = {
    id: randomBytes(12).toString("base64url"),
    profile: profileOf(claims, config),
    session: digestSession(sessionValues(request)),
    since: Math.min(authTime || Infinity, now()),
    sid: typeof sid === "string" && sid ? tagOf(sid, SID_LENGTH) : undefined,
    authTime: authTime || undefined,
    token: keepsToken ? tokens.access_token : undefined,
    tokenExp: keepsToken && tokens.expires_in ? now() + tokens.expires_in : undefined,
    field: check.by === "url" && check.field ? (field ?? fieldText(claims[check.claim ?? "sub"])) : undefined,
  };
  if (jsonBytes(visitor) > MAX_BYTES) visitor.profile.picture = undefined;
  if (jsonBytes(visitor) > MAX_BYTES)
    throw new Problem(
      "token_too_large",
      `an access token of ${tokens.access_token.length} characters does not fit in a cookie`,
    );

  const hasPassed =
    check.by === "authorization" || (check.by === "token" && check.endpoint === "userinfo" && hasUserinfo);
  if (!hasPassed && !(await passesCheck(request, visitor, lane))) {
    if (check.by === "token")
      throw new Problem("token_inactive", `${check.endpoint} refuses a token that was just issued`);
    throw new Problem("session_check", "the check's URL does not confirm a visitor whom the provider has just named");
  }
  return { is: "found", visitor, at, problem: findShortLife(request, tokens) };
}

/** Why a flow runs: for a new session's view, for a visitor whom the bridge knows, or for a login that the popup has just finished. */
export type Occasion =
  { lane: "newSession" } | { lane: "confirmation"; sub: string } | { lane: "login"; nonce: string };

/** Throws if the flow would go over a cap. */
function countFlow(request: BridgeRequest, occasion: Occasion): void {
  const { oidc, memory, provider } = request.bridge;
  const values = [...sessionValues(request), ...request.cookies.values(provider.loginCookie)];
  const caps: [Allowance, string][] = [
    [memory.flowsOfSession, hash("sha256", values.join(";"), "base64")],
    [memory.flowsInLane, occasion.lane],
  ];
  if ("sub" in occasion) caps.push([memory.flowsOfAccount, occasion.sub]);
  if (caps.some(([cap, key]) => cap.isSpent(key))) oidc.transport.skip("overload", TOO_MANY_FLOWS);
  for (const [cap, key] of caps) cap.spend(key);
}

async function runFlow(request: BridgeRequest, occasion: Occasion): Promise<Finding> {
  countFlow(request, occasion);
  const [{ check }, { lane }] = [request.bridge.provider, occasion];
  const before = check.by === "url" && check.isInNoClaim ? await readSession(request, check, lane) : {};
  const secrets = newSecrets();
  const query = before && (await authorize(request, await authorizationUrl(request, secrets), lane)).query;
  if (!query || query.get("error") === "login_required") return { is: "nobody" };
  return redeem(request, query, secrets, lane, before.field);
}

/** Logs and counts a flow, and lets the page's other buttons share it and the confirmation that it is. */
function share(
  request: BridgeRequest,
  key: string,
  flow: "frame" | "popup",
  work: () => Promise<Finding>,
): Promise<Finding> {
  const { bridge, http } = request;
  async function run(): Promise<Finding> {
    const finding = await work().catch((problem: Problem): Finding => ({ is: "failed", problem }));
    const { problem } = finding;
    bridge.oidc.rediscoverSoon(problem);
    if (!(problem instanceof NotAsked)) bridge.observer.login(flow, finding.is === "found" ? "success" : "failed");
    const effect = finding.is === "found" ? "The name will go before the session ends" : LOGIN_FAILED;
    // Every page view could repeat a problem.
    if (problem) bridge.log.warn({ effect, problem, topic: `login ${problem.code}` }, http);
    if (finding.is !== "found") return finding;
    const { visitor, at } = finding;
    bridge.memory.confirmations.set(visitor.id!, { is: "active", at }, reuseEnd(bridge.provider, at));
    return finding;
  }
  const until = (finding: Finding): number =>
    finding.problem instanceof NotAsked ? 0 : (finding.is === "found" ? finding.at : Date.now()) + REUSE_MS[finding.is];
  return bridge.memory.flows.get(hash("sha256", key, "base64"), run, until);
}

/**
 * Asks the provider who is logged in with this request's cookies. A result is shared only among requests with all the
 * same cookies, as one of them may be no secret: every site is told the value of Keycloak's session cookie.
 * With the `nonce` of a login that the popup has just finished, no earlier result counts.
 */
export function ask(request: BridgeRequest, occasion: Occasion): Promise<Finding> {
  const { cookies } = request;
  const nonce = "nonce" in occasion ? occasion.nonce : undefined;
  const key = [cookieHeader(cookies.providerCookies()), cookies.text("sites"), nonce].join("\n");
  return share(request, key, nonce ? "popup" : "frame", () => runFlow(request, occasion));
}

/** Only a sure "nobody" lets the site's login go on without a logout. */
export type Presence = { is: "nobody" } | { is: "maybe-someone"; idToken?: string | undefined };

/** Around a logout. No earlier result counts, nothing is stored, and the code is redeemed only `withIdToken`. */
export async function askForPresence(
  request: BridgeRequest,
  { withIdToken }: { withIdToken?: boolean },
): Promise<Presence> {
  const secrets = newSecrets();
  countFlow(request, { lane: "login", nonce: secrets.nonce });
  const url = await authorizationUrl(request, secrets);
  // With these, a provider asks for a login from a visitor who has a session too.
  for (const name of ["max_age", "acr_values"]) url.searchParams.delete(name);
  const { query, path } = await authorize(request, url, "login");
  const passes = (name: string): boolean => path.some(({ searchParams }) => searchParams.has(name));
  // Any other page may be one that only this client gets, such as its consent screen. Hydra names the steps of its login app.
  const endsAtLogin = query
    ? query.get("error") === "login_required"
    : passes("login_challenge") && !passes("login_verifier");
  if (endsAtLogin) return { is: "nobody" };
  const tokens =
    withIdToken && query?.has("code") ? await request.bridge.oidc.redeem(query, secrets, "login") : undefined;
  return { is: "maybe-someone", idToken: tokens?.id_token };
}

/** For a bridge that cannot ask: takes the code that the popup has brought. */
export const redeemForPopup = (
  request: BridgeRequest,
  query: URLSearchParams,
  secrets: FlowSecrets,
): Promise<Finding> =>
  share(request, [secrets.nonce, ...sessionValues(request)].join("\n"), "popup", () =>
    redeem(request, query, secrets, "login"),
  );
