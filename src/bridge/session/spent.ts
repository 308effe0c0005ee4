// A site with `autoSignIn` gets one sign-in with no click for each session at the provider. This notes when that is spent.
import { now } from "../../server/internal.js";
import { tagOf, type StoredVisitor } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import type { Identity } from "./identify.js";
import { LOGIN_SECONDS } from "./sites.js";

/** Past this many sites, the oldest cookie gives way, as a proxy refuses a request whose cookies are too large. */
const MAX_SITES = 50;

/** The parts of a `spent` cookie. */
interface Spent {
  /** The tag of the last session that was known to have had its press. */
  session?: string | undefined;
  /** A session that the bridge did not know has had it too: the first that it sees, if that began by this time. */
  until?: number | undefined;
  /** Marks the frame's request, if the press was a sign-in with no click. */
  claim?: string | undefined;
}

/** Not by the session cookie, whose value may change within a session, or outlast one. */
export function sessionTagOf({ profile, sid, authTime }: StoredVisitor): string | undefined {
  return sid || authTime ? tagOf(JSON.stringify([profile.id, sid ?? authTime]), 12) : undefined;
}

function read({ cookies }: BridgeRequest, clientId: string): Spent {
  const [, session, until, claim] = /^([\w-]*)\.(\d*)\.([\w-]*)$/.exec(cookies.text("spent", tagOf(clientId))) ?? [];
  return { session, until: Number(until) || undefined, claim };
}

function write({ cookies }: BridgeRequest, clientId: string, { session, until, claim }: Spent): void {
  const others = cookies.ids("spent").filter((id) => id !== tagOf(clientId));
  for (const id of others.slice(0, 1 - MAX_SITES)) cookies.remove("spent", id);
  cookies.write("spent", [session, until, claim].join("."), { id: tagOf(clientId) });
}

/** A sign-in that begins logged out spends the press of the session that its login will start. */
export function spend(request: BridgeRequest, clientId: string, identity: Identity, by: "sign-in" | "sign-out"): void {
  if (!request.bridge.sites.get(clientId)?.autoSignIn) return;
  if (identity.is === "confirmed") return write(request, clientId, { session: sessionTagOf(identity.visitor.stored) });
  const { session } = read(request, clientId);
  write(request, clientId, { session, until: now() + (by === "sign-in" ? LOGIN_SECONDS : 0) });
}

/** Spends the press, and returns whether it was still there. */
export function takePress(request: BridgeRequest, clientId: string, visitor: StoredVisitor, claim: string): boolean {
  const [session, stored] = [sessionTagOf(visitor), read(request, clientId)];
  // Another tab may be about to check its claim.
  if (stored.session === session && !stored.until) return false;
  // Without `auth_time`, `since` is only when the bridge first saw the session.
  const beganInTime = !!stored.until && (!visitor.authTime || visitor.since! <= stored.until);
  const isLeft = stored.session !== session && !beganInTime;
  write(request, clientId, { session, claim: isLeft ? claim : undefined });
  return isLeft;
}

export const hasClaim = (request: BridgeRequest, clientId: string, claim: string): boolean =>
  read(request, clientId).claim === claim;
