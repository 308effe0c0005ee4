// What the frame's login has tried in this browser, so that a session costs the provider one code flow.
import { now } from "../../server/internal.js";
import { digestSession, isSameSession, sessionValues } from "../cookies/session.js";
import type { FrameAttempts } from "../cookies/table.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";

const FREE_VALUES = 3;
/** After any other error, the provider would answer this session the same way again. */
const TEMPORARY_ERRORS = ["login_required", "temporarily_unavailable", "server_error"];

/** One minute, then 4, then 16, then an hour each time. */
const pauseAfter = (failures: number): number => Math.min(60 * 4 ** (failures - 1), 3600);

/** The attempts with one that starts now. There is none without a session cookie, or too soon after a failure. */
export function nextAttempt({ bridge, cookies }: ReadOnlyRequest): FrameAttempts | undefined {
  const values = sessionValues(cookies, bridge.provider);
  const session = digestSession(values);
  if (!session) return undefined;
  const last = cookies.read("silent");
  const first = { session, startedAt: now(), tries: 1, values: 1 };
  if (!last) return first;
  const waited = now() - last.startedAt;
  if (isSameSession(values, last.session)) {
    const isDue = !last.isFinal && waited >= pauseAfter(last.tries);
    return isDue ? { ...first, tries: last.tries + 1, values: last.values } : undefined;
  }
  const isDue = last.values < FREE_VALUES || waited >= pauseAfter(last.values - FREE_VALUES + 1);
  return isDue ? { ...first, values: last.values + 1 } : undefined;
}

export const noteAttempt = ({ cookies }: BridgeRequest, attempts: FrameAttempts): void =>
  cookies.write("silent", attempts);

/** `error` is the provider's, if it sent one. */
export function noteFailure({ bridge, cookies }: BridgeRequest, error: string | null): void {
  const last = cookies.read("silent");
  if (!last) return;
  // A provider that changes its cookie at each authorization would otherwise start a flow at each view.
  const session = digestSession(sessionValues(cookies, bridge.provider)) ?? last.session;
  cookies.write("silent", { ...last, session, isFinal: !!error && !TEMPORARY_ERRORS.includes(error) });
}

export const clearAttempts = ({ cookies }: BridgeRequest): void => cookies.remove("silent");
