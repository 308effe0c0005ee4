// Every write to the cookies that describe a visitor.
import { now } from "../../server/internal.js";
import type { PopupResult, StoredVisitor } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import { hasUnclaimedClicks, withoutSite, withSites, type Approval } from "./approvals.js";
import type { Change } from "./decide.js";
import { loginTagOf, realmIdOf } from "./evidence.js";

function addSites({ cookies }: BridgeRequest, sub: string | undefined, approvals: Approval[]): void {
  const stored = cookies.read("sites") ?? [];
  if (approvals.length || hasUnclaimedClicks(stored)) cookies.write("sites", withSites(stored, sub, approvals));
}

export function rememberVisitor(request: BridgeRequest, visitor: StoredVisitor): void {
  const { bridge, cookies } = request;
  cookies.write("visitor", visitor);
  if (bridge.provider.realmsPath) cookies.write("realm", "1", { id: realmIdOf(bridge) });
  addSites(request, visitor.profile.id, []);
}

export function forgetVisitor({ bridge, cookies }: BridgeRequest): void {
  cookies.remove("visitor");
  cookies.remove("realm", realmIdOf(bridge));
}

export const approveSite = (request: BridgeRequest, sub: string, clientId: string): void =>
  addSites(request, sub, [{ clientId, by: "dialog" }]);

/** With no `sub`, the click counts for the next account that the bridge sees in this browser, however much later. */
export const recordClick = (request: BridgeRequest, sub: string | undefined, clientId: string): void =>
  addSites(request, sub, [{ clientId, by: "click" }]);

/** From every account, unless one is named. */
export const disconnectSite = ({ cookies }: BridgeRequest, sub: string | undefined, clientId: string): void =>
  cookies.write("sites", withoutSite(cookies.read("sites") ?? [], sub, clientId));

export const leavePopupResult = ({ cookies }: BridgeRequest, result: PopupResult): void =>
  cookies.write("popup", result);

/** Carries out what `decide` has said to store. */
export const CHANGES: Record<Change, (request: BridgeRequest, visitor: StoredVisitor | undefined) => void> = {
  "forget-visitor": forgetVisitor,
  "close-session"({ cookies }, visitor) {
    const session = visitor?.session;
    if (session) cookies.write("silent", { session, startedAt: now(), tries: 1, values: 0, isFinal: true });
  },
  "claim-clicks": (request, visitor) => addSites(request, visitor!.profile.id, []),
  "note-check"({ cookies }, visitor) {
    if (visitor?.session) cookies.write("checked", `${now()}.${loginTagOf(visitor.session)}`);
  },
  "use-up-popup-result": ({ cookies }) => cookies.remove("popup"),
};
