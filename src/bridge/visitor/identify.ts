// Who is there: gathers the evidence, decides, and stores what follows from it.
import type { Account } from "../../server/index.js";
import type { StoredVisitor } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import type { Visitor } from "./cache.js";
import { decide, mayReuseTokenCheck, needsTokenCheck, type Asker, type Decision, type Evidence } from "./decide.js";
import { checkToken, readEvidence, readVisitor, visitorFrom } from "./evidence.js";
import { CHANGES } from "./store.js";

export interface Identity extends Omit<Decision, "store"> {
  /** Present only if `show` is a name. */
  account: Account | undefined;
}

function conclude(request: BridgeRequest, visitor: Visitor | undefined, evidence: Evidence, asker: Asker): Identity {
  const { show, mayLogIn, store } = decide(evidence, asker);
  for (const change of store) CHANGES[change](request, visitor);
  if (show === "placeholder" || show === "nobody") return { show, mayLogIn, account: undefined };
  const { account, consentedSites } = visitor!;
  return { show, mayLogIn, account: asker === "dialog" ? { ...account, approved_clients: consentedSites } : account };
}

/** `clientId` is the site that the frame asks for. */
export async function identify(request: BridgeRequest, asker: Asker, clientId?: string): Promise<Identity> {
  const visitor = readVisitor(request);
  const evidence = readEvidence(request, visitor, clientId);
  const { config, oidc } = request.bridge;
  if (config.bridge.tokenCheck && needsTokenCheck(evidence, asker)) {
    const isReused = mayReuseTokenCheck(evidence, asker) && oidc.recentChecks.wasActive(visitor!.tokenId ?? "");
    evidence.token = isReused ? "active" : await checkToken(request, visitor!);
  }
  return conclude(request, visitor, evidence, asker);
}

/** The same for the frame, at the end of its own login, which has just checked the token. */
export function identifyAfterLogin(request: BridgeRequest, stored: StoredVisitor, clientId: string): Identity {
  const visitor = visitorFrom(request, stored, request.cookies.read("sites") ?? []);
  const evidence = readEvidence(request, visitor, clientId);
  if (stored.token) evidence.token = "active";
  return conclude(request, visitor, evidence, "frame");
}
