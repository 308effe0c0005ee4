// Who the bridge last saw logged in, and whether they still are.
import { createHmac, randomBytes } from "node:crypto";
import { carriesLaxCookies, visitOf } from "../server/index.js";
import type { Approvals } from "./approvals.js";
import type { Jar } from "./jar.js";
import { jsonBytes, profileOf, type Profile } from "./profile.js";
import { causeOf, type Provider, type Redeemed } from "./provider.js";
import { SetUpError, type BridgeConfig, type Report } from "./settings.js";

/** What every part of the bridge works with, for one request. */
export interface Visit {
  request: Request;
  jar: Jar;
  config: BridgeConfig;
  provider: Provider;
  approvals: Approvals;
  report: Report;
}

interface Visitor {
  profile: Profile;
  /** A keyed hash of the provider's session cookie. Its key is this visitor's own, so it outlives a rotation. */
  session?: { key: string; hash: string } | undefined;
  token?: string | undefined;
  /** Userinfo gave no answer, so the next click asks again. */
  isPartial?: true | undefined;
}

const VISITOR = "visitor";
/** Sealed, this makes a cookie of under 3,900 bytes. */
const MAX_BYTES = 2650;

const hashOf = (key: string, value: string): string => createHmac("sha256", key).update(value).digest("base64url");

export async function remember(visit: Visit, { claims, token, infoFault }: Redeemed): Promise<Profile> {
  const { jar, config, request, report } = visit;
  const { sessionCookie, tokenCheck, maxAge } = config.bridge;
  const value = jar.providerSession;
  if (sessionCookie && !value) {
    throw new SetUpError(
      `The cookie ${sessionCookie} does not reach ${config.basePath}/. Check bridge.sessionCookie, and that cookie's path and SameSite.`,
    );
  }
  const key = randomBytes(16).toString("base64url");
  const visitor: Visitor = {
    profile: profileOf(claims, config),
    session: value ? { key, hash: hashOf(key, value) } : undefined,
    token: tokenCheck && token,
    isPartial: infoFault ? true : undefined,
  };
  if (infoFault) report(`The provider's userinfo gave no answer: ${infoFault}`, request);
  if (jsonBytes(visitor) > MAX_BYTES) visitor.profile.picture = undefined;
  if (jsonBytes(visitor) > MAX_BYTES) {
    visitor.token = undefined;
    report(
      `An access token of ${token.length} characters does not fit in a cookie, so its button stays generic. Use sessionCookie alone.`,
      request,
    );
  }
  await jar.write(VISITOR, visitor, maxAge);
  return visitor.profile;
}

/** Each of these checks gives undefined where it cannot tell. */
function checkSession({ request, jar, config }: Visit, { session }: Visitor): boolean | undefined {
  if (!config.bridge.sessionCookie) return true;
  const value = jar.providerSession;
  if (value) return !!session && hashOf(session.key, value) === session.hash;
  return carriesLaxCookies(visitOf(request), config) ? false : undefined;
}

async function checkToken(
  { request, config, provider, report }: Visit,
  { profile, token }: Visitor,
): Promise<boolean | undefined> {
  if (!token) return undefined;
  return provider.isLive(token, profile.id).catch((error: unknown) => {
    report(`The provider's ${config.bridge.tokenCheck} gave no answer: ${causeOf(error)}`, request);
    return undefined;
  });
}

/** `isSure` is false if a check could not be made. Someone whose session has ended is forgotten. */
export async function findVisitor(visit: Visit): Promise<{ profile: Profile; isSure: boolean } | undefined> {
  const visitor = await visit.jar.read<Visitor>(VISITOR);
  if (!visitor) return undefined;
  const bySession = checkSession(visit, visitor);
  const byToken = bySession !== false && (!visit.config.bridge.tokenCheck || (await checkToken(visit, visitor)));
  if (byToken !== false) return { profile: visitor.profile, isSure: !!(bySession && byToken) && !visitor.isPartial };
  visit.jar.remove(VISITOR);
  return undefined;
}
