// From a finished login to what the visitor's cookie holds.
import { now } from "../../server/internal.js";
import { digestSession, sessionValues } from "../cookies/session.js";
import type { Profile, StoredVisitor } from "../cookies/table.js";
import type { Warning } from "../log.js";
import type { LoginResult } from "../oidc/client.js";
import { Problem } from "../problems.js";
import type { Bridge, ReadOnlyRequest } from "../request.js";
import { tokenCheckWarning } from "./evidence.js";
import { jsonBytes, profileOf } from "./profile.js";

/** Encrypted, this makes a cookie of under 3,900 bytes. */
const MAX_BYTES = 2650;
const STAYS_GENERIC = "The button stays generic";

function tokenWarnings(bridge: Bridge, { tokens, tokenStatus }: LoginResult): Warning[] {
  if (tokenStatus.is === "inactive") {
    const cause = `${bridge.config.bridge.tokenCheck} refuses a token that was just issued`;
    return [{ effect: STAYS_GENERIC, problem: new Problem("token_inactive", cause) }];
  }
  const warnings = tokenStatus.is === "unknown" ? [tokenCheckWarning(bridge, tokenStatus.problem!)] : [];
  // This is the idle timeout, or what is left of the session if that is less.
  const { expires_in: seconds = Infinity, refresh_expires_in: idleSeconds } = tokens;
  if (bridge.provider.idlesClients && seconds + 5 < Number(idleSeconds || 600)) {
    const problem = new Problem("token_short_lived", `the bridge's access token lasts only ${seconds} seconds`);
    warnings.push({ effect: "The name will go before the session ends", problem, topic: problem.code });
  }
  return warnings;
}

function profileOfLogin({ config }: Bridge, { claims, userinfoProblem }: LoginResult): Profile {
  try {
    return profileOf(claims, config);
  } catch (problem) {
    // The name would have come from there.
    throw userinfoProblem ?? problem;
  }
}

/** Throws a Problem if the bridge cannot name the visitor. */
export function visitorOfLogin(
  { bridge, cookies }: ReadOnlyRequest,
  login: LoginResult,
): { visitor: StoredVisitor; warnings: Warning[] } {
  const { basePath, bridge: settings } = bridge.config;
  const session = digestSession(sessionValues(cookies, bridge.provider));
  if (settings.sessionCookie && !session) {
    throw new Problem("session_cookie", `the cookie ${settings.sessionCookie} does not reach ${basePath}/`);
  }
  const profile = profileOfLogin(bridge, login);
  const visitor: StoredVisitor = { profile, session };
  const warnings = settings.tokenCheck ? tokenWarnings(bridge, login) : [];

  const { access_token, expires_in } = login.tokens;
  if (settings.tokenCheck && login.tokenStatus.is !== "inactive") visitor.token = access_token;
  if (visitor.token && expires_in) visitor.tokenExp = now() + expires_in;
  if (login.userinfoProblem && !profile.name && !profile.username) {
    visitor.isPartial = true;
    warnings.push({ effect: `${STAYS_GENERIC}, as userinfo gave no answer`, problem: login.userinfoProblem });
  }
  if (jsonBytes(visitor) > MAX_BYTES) profile.picture = undefined;
  if (jsonBytes(visitor) > MAX_BYTES) {
    const cause = `an access token of ${access_token.length} characters does not fit in a cookie`;
    warnings.push({ effect: STAYS_GENERIC, problem: new Problem("token_too_large", cause) });
    visitor.token = undefined;
  }
  return { visitor, warnings };
}
