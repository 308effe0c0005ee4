// Who the bridge last saw logged in, and whether they still are.
import { now } from "../server/internal.js";
import { isKeycloak } from "./keycloak.js";
import type { LoginResult, TokenStatus } from "./oidc/client.js";
import { Problem } from "./problems.js";
import { jsonBytes, profileOf, type Profile } from "./profile.js";
import { markRealm } from "./realms.js";
import type { BridgeRequest } from "./request.js";
import { compareSession, digestSession, type SessionDigest } from "./session-cookie.js";
import { ruleOutSession } from "./silent-attempts.js";

interface StoredVisitor {
  profile: Profile;
  session?: SessionDigest | undefined;
  /** Left out if it cannot be checked. With `tokenCheck`, the button then stays generic. */
  token?: string | undefined;
  /** When that token expires, in seconds since 1970. */
  tokenExp?: number | undefined;
  /** Userinfo failed and the ID token had no name, so the next click asks again. */
  isPartial?: true | undefined;
}

export interface Visitor {
  profile: Profile;
  /** "cookie-unseen" means that the request lacks the session cookie, and "unchecked" that another check failed to run. */
  session: "active" | "cookie-unseen" | "unchecked";
  /** Sets this login apart from others, with `sessionCookie`. */
  sessionTag: string | undefined;
}

export const VISITOR_COOKIE = "visitor";
/** Encrypted, this makes a cookie of under 3,900 bytes. */
const MAX_BYTES = 2650;
const CLOCK_SLACK_SECONDS = 30;
const TOKEN_CHECK = "token check";
const STAYS_GENERIC = "The button stays generic";

/** Keycloak's `refresh_expires_in` is its idle timeout, or what is left of the session if that is less. */
function warnOfShortToken(request: BridgeRequest, { tokens }: LoginResult): void {
  const { expires_in: seconds = Infinity, refresh_expires_in: idleSeconds } = tokens;
  if (!isKeycloak(request.bridge.config) || seconds + 5 >= Number(idleSeconds || 600)) return;
  const problem = new Problem("token_short_lived", `the bridge's access token lasts only ${seconds} seconds`);
  request.report("The name will go before the session ends", problem, problem.code);
}

/** The access token, if later checks can use it. */
function checkableToken(request: BridgeRequest, login: LoginResult): string | undefined {
  const { tokenCheck } = request.bridge.config.bridge;
  if (!tokenCheck) return undefined;
  if (login.tokenStatus.is === "inactive") {
    request.report(STAYS_GENERIC, new Problem("token_inactive", `${tokenCheck} refuses a token that was just issued`));
    return undefined;
  }
  reportTokenStatus(request, login.tokenStatus);
  warnOfShortToken(request, login);
  return login.tokens.access_token;
}

function profileOfLogin({ claims, userinfoProblem }: LoginResult, request: BridgeRequest): Profile {
  try {
    return profileOf(claims, request.bridge.config);
  } catch (problem) {
    // The name would have come from there.
    throw userinfoProblem ?? problem;
  }
}

/** Stores who has just logged in. Throws a Problem if the bridge cannot name them. */
export function remember(request: BridgeRequest, login: LoginResult): { profile: Profile; isCheckable: boolean } {
  const { basePath, bridge: settings } = request.bridge.config;
  const session = digestSession(request);
  if (settings.sessionCookie && !session) {
    throw new Problem("session_cookie", `the cookie ${settings.sessionCookie} does not reach ${basePath}/`);
  }
  const profile = profileOfLogin(login, request);
  const visitor: StoredVisitor = { profile, session, token: checkableToken(request, login) };
  if (visitor.token && login.tokens.expires_in) visitor.tokenExp = now() + login.tokens.expires_in;
  if (login.userinfoProblem && !profile.name && !profile.username) {
    visitor.isPartial = true;
    request.report(`${STAYS_GENERIC}, as userinfo gave no answer`, login.userinfoProblem);
  }
  if (jsonBytes(visitor) > MAX_BYTES) profile.picture = undefined;
  if (jsonBytes(visitor) > MAX_BYTES) {
    const cause = `an access token of ${visitor.token!.length} characters does not fit in a cookie`;
    request.report(STAYS_GENERIC, new Problem("token_too_large", cause));
    visitor.token = undefined;
  }
  request.jar.write(VISITOR_COOKIE, visitor, settings.maxAge);
  markRealm(request, true);
  return { profile, isCheckable: !visitor.isPartial && (!settings.tokenCheck || !!visitor.token) };
}

export function forget(request: BridgeRequest): void {
  request.jar.remove(VISITOR_COOKIE);
  markRealm(request, false);
}

function reportTokenStatus(request: BridgeRequest, status: TokenStatus): void {
  const { config, log } = request.bridge;
  if (status.is !== "unknown") return log.resolve(`${TOKEN_CHECK} unreachable`);
  if (!status.problem) return;
  const effect = `Buttons are generic for now, as the provider's ${config.bridge.tokenCheck} gave no answer`;
  request.report(effect, status.problem, `${TOKEN_CHECK} ${(status.problem as Problem).code}`);
}

/** Whom the bridge last saw, with no check and so no request to the provider. */
export const lastProfile = ({ jar }: BridgeRequest): Profile | undefined =>
  jar.read<StoredVisitor>(VISITOR_COOKIE)?.profile;

/**
 * Keycloak times out each client's part of a session by itself, so the bridge's token can end while other apps keep the
 * session alive. The frame then logs in once more, which fails if the whole session has ended. After a token that has
 * simply expired it must not, because each login would reset the idle timeout.
 */
const mayOnlyBeIdle = ({ bridge }: BridgeRequest, { tokenExp = 0 }: StoredVisitor): boolean =>
  isKeycloak(bridge.config) && now() + CLOCK_SLACK_SECONDS < tokenExp;

/** Runs the configured checks. A visitor whose session has ended is forgotten. */
export async function findVisitor(request: BridgeRequest, { checksToken = true } = {}): Promise<Visitor | undefined> {
  const stored = request.jar.read<StoredVisitor>(VISITOR_COOKIE);
  if (!stored) return undefined;
  const { profile, token } = stored;
  const { sessionCookie, tokenCheck } = request.bridge.config.bridge;

  const cookie = sessionCookie ? compareSession(request, stored.session) : "same";
  if (cookie === "other") return void forget(request);
  let status: TokenStatus = { is: tokenCheck ? "unknown" : "active" };
  if (tokenCheck && token && checksToken) {
    status = await request.bridge.oidc.checkToken(token, profile.id);
    reportTokenStatus(request, status);
  }
  if (status.is === "inactive") {
    if (stored.session && !mayOnlyBeIdle(request, stored)) ruleOutSession(request, stored.session);
    return void forget(request);
  }
  const byCookie = cookie === "same" ? "active" : "cookie-unseen";
  const session = status.is === "active" && !stored.isPartial ? byCookie : "unchecked";
  return { profile, session, sessionTag: stored.session?.hash.slice(0, 12) };
}
