// The logins that this browser has started and not finished.
import { randomBytes } from "node:crypto";
import type { Client } from "../../server/index.js";
import { now } from "../../server/internal.js";
import type { CookieJar, ReceivedCookies } from "../cookies/jar.js";
import { tagOf, type LoginRecord, type Purpose } from "../cookies/table.js";

/** A proxy refuses a request whose cookies are too large. Past this size, the oldest logins give way. */
const MAX_BYTES = 3500;
/** The frame's login shows no page, so it is soon over. */
const FRAME_SECONDS = 60;
const RANDOM_LENGTH = 22;

const idOf = (state: string): string => state.slice(0, 12);
const random = (bytes: number): string => randomBytes(bytes).toString("base64url");

/** The state's end tells a callback what it was for, even if its cookie is gone. */
export const newRecord = (purpose: Purpose): LoginRecord => ({
  state: random(16) + (purpose.flow === "redirect" ? tagOf(purpose.clientId) : purpose.flow),
  nonce: random(16),
  verifier: random(32),
  purpose,
  startedAt: now(),
});

export function storeRecord(cookies: CookieJar, record: LoginRecord): void {
  const id = idOf(record.state);
  // No login of the visitor's own gives way to the frame's.
  if (record.purpose.flow === "frame") return cookies.write("login", record, { id, seconds: FRAME_SECONDS });
  let bytes = 0;
  for (const other of cookies.ids("login").reverse()) {
    if ((bytes += cookies.sizeOf("login", other)) > MAX_BYTES) cookies.remove("login", other);
  }
  cookies.write("login", record, { id });
}

export function readRecord(cookies: ReceivedCookies, state: string): LoginRecord | undefined {
  const record = cookies.read("login", idOf(state));
  // An earlier version's record has no purpose.
  return record?.state === state && record.purpose ? record : undefined;
}

export const removeRecord = (cookies: CookieJar, state: string): void => cookies.remove("login", idOf(state));

export const unfinishedLogins = (cookies: ReceivedCookies): LoginRecord[] =>
  cookies.ids("login").flatMap((id) => cookies.read("login", id) ?? []);

/** For a callback without its cookie. Anyone can write a state, so this only says where to go on, and approves nothing. */
export function purposeInState(state: string, clients: Client[]): Purpose | undefined {
  const suffix = state.slice(RANDOM_LENGTH);
  if (suffix === "popup") return { flow: "popup" };
  if (suffix === "frame") return { flow: "frame", clientId: "" };
  const client = suffix && clients.find(({ id }) => tagOf(id) === suffix);
  return client ? { flow: "redirect", clientId: client.id, isClick: false } : undefined;
}
