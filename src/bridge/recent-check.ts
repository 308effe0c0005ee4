// On another site, the dialog's request carries no Lax cookie, so it cannot check the session. The frame's request can,
// and leaves a note that the dialog may rely on for a short time.
// The note is not encrypted, as it is written at every page view. It counts only beside the visitor cookie that it names.
import { now } from "../server/internal.js";
import { isKeycloak } from "./keycloak.js";
import type { BridgeRequest } from "./request.js";
import type { Visitor } from "./visitor.js";

const COOKIE = "checked";
const SECONDS = 120;

export function noteCheck({ jar, bridge }: BridgeRequest, { sessionTag }: Visitor): void {
  // Keycloak's cookies are SameSite=None.
  if (sessionTag && !isKeycloak(bridge.config)) jar.writePlain(COOKIE, `${now()}.${sessionTag}`, SECONDS);
}

export function wasCheckedLately({ jar }: BridgeRequest, { session, sessionTag }: Visitor): boolean {
  const [checkedAt, tag] = jar.text(COOKIE).split(".");
  return session === "cookie-unseen" && tag === sessionTag && Math.abs(now() - Number(checkedAt)) < SECONDS;
}
