// Keycloak's realms share one origin, and browsers keep one login status for each origin. An empty list of accounts from
// one realm's bridge would set it to logged-out, and hide the name of every other. So each marks that it knows the visitor.
import { tagOf } from "./approvals.js";
import { isKeycloak, realmsPath } from "./keycloak.js";
import type { BridgeRequest } from "./request.js";

const KIND = "realm";

const ownMark = ({ bridge }: BridgeRequest): string => `${KIND}_${tagOf(bridge.config.bridge.issuer)}`;

export function markRealm(request: BridgeRequest, isKnown: boolean): void {
  const { config } = request.bridge;
  if (!isKeycloak(config)) return;
  const path = realmsPath(config.bridge.issuer);
  if (isKnown) request.jar.writePlain(ownMark(request), "1", config.bridge.maxAge, path);
  else request.jar.remove(ownMark(request), path);
}

export const isKnownToOtherRealm = (request: BridgeRequest): boolean =>
  request.jar.names(KIND).some((name) => name !== ownMark(request));
