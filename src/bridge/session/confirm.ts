// Confirms that a known visitor's session still stands, by the provider's check, and reuses the answer for a moment.
import type { Profile, StoredVisitor } from "../cookies/table.js";
import type { Problem } from "../problems.js";
import type { BridgeRequest } from "../request.js";
import { ask } from "./ask.js";
import { passesCheck, reuseEnd } from "./checks.js";
import type { Confirmation } from "./memory.js";
import { profileOf } from "./profile.js";

const ENDED: Confirmation = { is: "ended" };
const UNKNOWN: Confirmation = { is: "unknown" };

/** The code is redeemed too, because on some providers the cookie's value outlasts a change of user. */
async function byAuthorization(request: BridgeRequest, { profile }: StoredVisitor): Promise<Confirmation> {
  const finding = await ask(request, { lane: "confirmation", sub: profile.id });
  if (finding.is === "failed") return UNKNOWN;
  return finding.is === "found" && finding.visitor.profile.id === profile.id ? { is: "active", at: finding.at } : ENDED;
}

function logFailure({ bridge, http }: BridgeRequest, problem: Problem): void {
  bridge.oidc.rediscoverSoon(problem);
  const effect = "Buttons are generic for now, as the provider's check gave no answer";
  bridge.log.warn({ effect, problem, topic: `check ${problem.code}` }, http);
}

async function byTokenOrUrl(request: BridgeRequest, visitor: StoredVisitor): Promise<Confirmation> {
  const at = Date.now();
  try {
    const isActive = await passesCheck(request, visitor, "confirmation");
    request.bridge.log.resolve("check unreachable");
    return isActive ? { is: "active", at } : ENDED;
  } catch (problem) {
    logFailure(request, problem as Problem);
    return UNKNOWN;
  }
}

/** For a bridge that cannot ask: the profile as userinfo has it now. */
export async function readProfileAgain(
  request: BridgeRequest,
  { token, profile }: StoredVisitor,
): Promise<{ is: "read"; profile: Profile } | { is: "ended" | "unknown" }> {
  const { oidc, config } = request.bridge;
  try {
    const claims = token && (await oidc.userinfo(token, profile.id, "confirmation"));
    return claims ? { is: "read", profile: profileOf(claims, config) } : { is: "ended" };
  } catch (problem) {
    logFailure(request, problem as Problem);
    return { is: "unknown" };
  }
}

/** The buttons of one page share a check that is under way, even without `mayReuse`. */
export function confirm(
  request: BridgeRequest,
  visitor: StoredVisitor,
  { mayReuse }: { mayReuse: boolean },
): Promise<Confirmation> {
  const { memory, provider } = request.bridge;
  const run = provider.check.by === "authorization" ? byAuthorization : byTokenOrUrl;
  const until = (result: Confirmation): number => (result.is === "active" ? reuseEnd(provider, result.at) : 0);
  return memory.confirmations.get(visitor.id!, () => run(request, visitor), until, mayReuse);
}
