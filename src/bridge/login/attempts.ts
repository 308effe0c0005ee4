// What the frame's login has tried in this browser, so that a session costs the provider one code flow.
import { now } from "../../server/internal.js";
import { digestSession, isSameSession, sessionValues } from "../cookies/session.js";
import type { FrameAttempts } from "../cookies/table.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";

/** So many new values of the session cookie, or logins that were left unfinished, are tried without a pause. */
const FREE_TRIES = 3;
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
  const first = { session, startedAt: now(), tries: 1, values: 1, unfinished: 1 };
  if (!last) return first;
  const waited = now() - last.startedAt;
  if (!isSameSession(values, last.session)) {
    const isDue = last.values < FREE_TRIES || waited >= pauseAfter(last.values - FREE_TRIES + 1);
    return isDue ? { ...first, values: last.values + 1 } : undefined;
  }
  const { unfinished = 0 } = last;
  if (unfinished > 0 && unfinished < FREE_TRIES) return { ...last, startedAt: now(), unfinished: unfinished + 1 };
  const isDue = !last.isFinal && waited >= pauseAfter(last.tries);
  return isDue ? { ...first, tries: last.tries + 1, values: last.values } : undefined;
}

export const noteAttempt = ({ cookies }: BridgeRequest, attempts: FrameAttempts): void =>
  cookies.write("silent", attempts);

/** The last attempt has failed: at the `callback`, or else before it. */
export function endAttempt(request: BridgeRequest, callback?: { error: string | null }): void {
  const last = request.cookies.read("silent");
  if (!last?.unfinished) return;
  // A provider that changes its cookie at each authorization would otherwise start a flow at each view.
  const session = (callback && digestSession(sessionValues(request.cookies, request.bridge.provider))) ?? last.session;
  const isFinal = !!callback?.error && !TEMPORARY_ERRORS.includes(callback.error);
  noteAttempt(request, { ...last, session, unfinished: 0, isFinal });
}

export const clearAttempts = ({ cookies }: BridgeRequest): void => cookies.remove("silent");
