// The logins that this browser has started and not finished. A cookie's id is a digest of its login's whole state.
import type { CookieJar, ReceivedCookies } from "../cookies/jar.js";
import { tagOf, type LoginRecord } from "../cookies/table.js";

/** A proxy refuses a request whose cookies are too large. Past this size, the oldest logins give way. */
const MAX_BYTES = 3500;
/** The frame's login shows no page, so it is soon over. */
const FRAME_SECONDS = 60;

const idOf = (state: string): string => tagOf(state, 22);

export function storeRecord(cookies: CookieJar, state: string, record: LoginRecord): void {
  const id = idOf(state);
  // No login of the visitor's own gives way to the frame's.
  if (record.flow === "frame") return cookies.write("login", record, { id, seconds: FRAME_SECONDS });
  let bytes = 0;
  for (const other of cookies.ids("login").reverse()) {
    if ((bytes += cookies.sizeOf("login", other)) > MAX_BYTES) cookies.remove("login", other);
  }
  cookies.write("login", record, { id });
}

export const readRecord = (cookies: ReceivedCookies, state: string): LoginRecord | undefined =>
  cookies.read("login", idOf(state));

export const removeRecord = (cookies: CookieJar, state: string): void => cookies.remove("login", idOf(state));

/** The ids of the logins that never came back: the visitor went back, has another tab, or was shown an error page. */
export const unfinishedLogins = (cookies: ReceivedCookies, flow: LoginRecord["flow"]): string[] =>
  cookies.ids("login").filter((id) => cookies.read("login", id)?.flow === flow);
