// Gathers what is known of a visitor: from the request's cookies, and by the token check. It writes no cookie.
import { hash } from "node:crypto";
import { carriesLaxCookies } from "../../server/index.js";
import { domainHints, frameLearnsOn, now, publicAccount } from "../../server/internal.js";
import { isSameSession, sessionValues } from "../cookies/session.js";
import {
  CLOCK_SKEW_SECONDS,
  tagOf,
  type SessionDigest,
  type StoredSites,
  type StoredVisitor,
} from "../cookies/table.js";
import type { Warning } from "../log.js";
import type { TokenStatus } from "../oidc/token-status.js";
import type { Problem } from "../problems.js";
import type { Bridge, ReadOnlyRequest } from "../request.js";
import { hasUnclaimedClicks } from "./approvals.js";
import type { Visitor } from "./cache.js";
import type { Evidence } from "./decide.js";

const CLOCK_SLACK_SECONDS = 30;
const TOKEN_CHECK = "token check";

/** Sets one login apart from others. */
export const loginTagOf = (session: SessionDigest): string => session.hash.slice(0, 12);

export const tokenIdOf = (token: string): string => hash("sha256", token, "base64url");

/** The id of this bridge's own `realm` cookie. */
export const realmIdOf = ({ config }: Bridge): string => tagOf(config.bridge.issuer);

export function visitorFrom({ bridge, cookies }: ReadOnlyRequest, stored: StoredVisitor, sites: StoredSites): Visitor {
  const { config, provider, listApproved } = bridge;
  const { profile, session, token, tokenExp, isPartial } = stored;
  const { all, consented } = listApproved(sites, profile.id);
  const extras = { domain_hints: domainHints(profile.email), approved_clients: all };
  const account = publicAccount(Object.assign(extras, profile), config.configURL);
  return {
    profile,
    session,
    tokenId: token && tokenIdOf(token),
    tokenExp,
    isPartial,
    account,
    consentedSites: consented,
    hasSameSession: !provider.sessionCookie || isSameSession(sessionValues(cookies, provider), session),
    hasUnclaimedClicks: hasUnclaimedClicks(sites),
  };
}

/** Whom the bridge last saw. */
export function readVisitor(request: ReadOnlyRequest): Visitor | undefined {
  const { cookies, bridge } = request;
  const texts = [cookies.text("visitor"), cookies.text("sites"), ...sessionValues(cookies, bridge.provider)];
  const key = hash("sha256", texts.join(";"), "hex");
  const cached = bridge.visitors.get(key);
  if (cached) return cached;

  // The sites are opened for nobody too, so that a rotation of the keys reaches those who are logged out.
  const [stored, sites] = [cookies.open("visitor"), cookies.open("sites")];
  if (!stored) return undefined;
  const visitor = visitorFrom(request, stored.value, sites?.value ?? []);
  // A cookie under an old key must be replaced each time that it comes.
  if (visitor.hasSameSession && !stored.hasOldKey && !sites?.hasOldKey) {
    bridge.visitors.offer(key, { visitor, exp: Math.min(stored.exp, sites?.exp ?? Infinity) });
  }
  return visitor;
}

function compareSession({ bridge, cookies, http }: ReadOnlyRequest, visitor?: Visitor): Evidence["session"] {
  if (visitor?.hasSameSession) return "same";
  const hasEveryCookie = sessionValues(cookies, bridge.provider).length >= (visitor?.session?.count ?? 1);
  return hasEveryCookie || carriesLaxCookies(http, bridge.config) ? "other" : "unseen";
}

function wasCheckedLately({ bridge, cookies }: ReadOnlyRequest, session: SessionDigest): boolean {
  const [checkedAt, tag] = cookies.text("checked").split(".");
  const isRecent = Math.abs(now() - Number(checkedAt)) < bridge.cookieFormat.rules.checked.seconds + CLOCK_SKEW_SECONDS;
  return isRecent && tag === loginTagOf(session);
}

function comparePopupResult({ cookies }: ReadOnlyRequest, visitor?: Visitor): Evidence["popup"] {
  const result = cookies.read("popup");
  if (!result) return "none";
  return visitor && result.id === visitor.profile.id ? "visitor" : "nobody";
}

/** Browsers keep one login status for each origin, so an empty list from one realm's bridge would hide every realm's name. */
function mayGetNameLater({ bridge, cookies }: ReadOnlyRequest): boolean {
  const hasBeenHere = sessionValues(cookies, bridge.provider).length > 0 || !!cookies.text("sites");
  return (!!frameLearnsOn(bridge.config) && hasBeenHere) || cookies.ids("realm").some((id) => id !== realmIdOf(bridge));
}

/** All that the cookies say. `clientId` is the site that the frame asks for. */
export function readEvidence(request: ReadOnlyRequest, visitor: Visitor | undefined, clientId?: string): Evidence {
  const { config, provider } = request.bridge;
  const profile = visitor?.isPartial ? "partial" : "complete";
  const reach = provider.cookieSameSite === "None" ? "cross-site" : "lax";
  return {
    visitor: visitor ? profile : "none",
    session: compareSession(request, visitor),
    token: config.bridge.tokenCheck ? "unknown" : "active",
    isApproved: !!clientId && !!visitor?.account.approved_clients!.includes(clientId),
    hasUnclaimedClicks: !!visitor?.hasUnclaimedClicks,
    wasCheckedLately: !!visitor?.session && wasCheckedLately(request, visitor.session),
    popup: comparePopupResult(request, visitor),
    sessionCookie: provider.sessionCookie ? reach : "none",
    mayGetNameLater: mayGetNameLater(request),
  };
}

export const tokenCheckWarning = ({ config }: Bridge, problem: Error): Warning => ({
  effect: `Buttons are generic for now, as the provider's ${config.bridge.tokenCheck} gave no answer`,
  problem,
  topic: `${TOKEN_CHECK} ${(problem as Problem).code}`,
});

function logTokenStatus({ bridge, http }: ReadOnlyRequest, status: TokenStatus): void {
  if (status.is !== "unknown") bridge.log.resolve(`${TOKEN_CHECK} unreachable`);
  else if (status.problem) bridge.log.warn(tokenCheckWarning(bridge, status.problem), http);
}

/** Asks the provider whether the visitor's access token is live. */
export async function checkToken(request: ReadOnlyRequest, visitor: Visitor): Promise<Evidence["token"]> {
  const { oidc, provider } = request.bridge;
  const { tokenId, tokenExp, profile } = visitor;
  if (!tokenId) return "unknown";
  const status = await oidc.recentChecks.share(tokenId, () =>
    oidc.checkToken(request.cookies.read("visitor")?.token ?? "", profile.id),
  );
  logTokenStatus(request, status);
  if (status.is !== "inactive" || !tokenExp) return status.is;
  if (now() + CLOCK_SLACK_SECONDS >= tokenExp) return "expired";
  return provider.idlesClients ? "idle" : "inactive";
}
