// Every write to the cookies that describe a visitor.
import { now } from "../../server/internal.js";
import type { PopupResult, StoredVisitor } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import { withoutSite, withSite } from "./approvals.js";
import type { Change } from "./decide.js";
import { loginTagOf, realmIdOf } from "./evidence.js";

export function rememberVisitor({ bridge, cookies }: BridgeRequest, visitor: StoredVisitor): void {
  cookies.write("visitor", visitor);
  if (bridge.provider.realmsPath) cookies.write("realm", "1", { id: realmIdOf(bridge) });
}

export function forgetVisitor({ bridge, cookies }: BridgeRequest): void {
  cookies.remove("visitor");
  cookies.remove("realm", realmIdOf(bridge));
}

export const approveSite = ({ cookies }: BridgeRequest, sub: string, clientId: string): void =>
  cookies.write("sites", withSite(cookies.read("sites") ?? [], sub, clientId));

/** From every account, unless one is named. */
export const disconnectSite = ({ cookies }: BridgeRequest, sub: string | undefined, clientId: string): void =>
  cookies.write("sites", withoutSite(cookies.read("sites") ?? [], sub, clientId));

export const leavePopupResult = ({ cookies }: BridgeRequest, result: PopupResult): void =>
  cookies.write("pass", result);

/** Carries out what `decide` has said to store. */
export const CHANGES: Record<Change, (request: BridgeRequest, visitor: StoredVisitor | undefined) => void> = {
  "forget-visitor": forgetVisitor,
  "close-session"({ cookies }, visitor) {
    const session = visitor?.session;
    if (session) cookies.write("silent", { session, startedAt: now(), tries: 1, values: 0, isFinal: true });
  },
  "note-check": ({ cookies }, visitor) => cookies.write("checked", `${now()}.${loginTagOf(visitor!.session!)}`),
  "use-up-popup-result": ({ cookies }) => cookies.remove("pass"),
};
