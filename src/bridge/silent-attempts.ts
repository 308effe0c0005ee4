// What the frame's login has tried in this browser, so that a session costs the provider one code flow.
import { now } from "../server/internal.js";
import type { FlowSecrets } from "./oidc/client.js";
import type { BridgeRequest } from "./request.js";
import { compareSession, digestSession, type SessionDigest } from "./session-cookie.js";

/** An attempt that has not given a name, or not yet. */
export interface SilentAttempt {
  session: SessionDigest;
  /** In seconds since 1970. */
  startedAt: number;
  /** Attempts with this value of the session cookie. Some providers keep the value across a login, so there are more. */
  tries: number;
  /** Values of the session cookie in a row that gave no name. Some providers give an anonymous visitor a new one each time. */
  values: number;
  /** Another try with this value would end the same way. */
  isFinal?: boolean | undefined;
  /** Until the callback comes. */
  flow?: (FlowSecrets & { clientId: string }) | undefined;
}

const COOKIE = "silent";
const SECONDS = 30 * 86_400;
const FREE_VALUES = 3;

/** One minute, then 4, then 16, then an hour each time. */
const pauseAfter = (failures: number): number => Math.min(60 * 4 ** (failures - 1), 3600);

export const lastAttempt = ({ jar }: BridgeRequest): SilentAttempt | undefined => jar.read<SilentAttempt>(COOKIE);

export const storeAttempt = ({ jar }: BridgeRequest, attempt: SilentAttempt): void =>
  jar.write(COOKIE, attempt, SECONDS);

export const clearAttempt = ({ jar }: BridgeRequest): void => jar.remove(COOKIE);

/** The attempt that may start now. There is none without a session cookie, or too soon after a failure. */
export function nextAttempt(request: BridgeRequest): SilentAttempt | undefined {
  const session = digestSession(request);
  if (!session) return undefined;
  const last = lastAttempt(request);
  const attempt = { session, startedAt: now(), tries: 1, values: 1 };
  if (!last) return attempt;
  const waited = now() - last.startedAt;
  if (compareSession(request, last.session) === "same") {
    const isDue = !last.isFinal && waited >= pauseAfter(last.tries);
    return isDue ? { ...attempt, tries: last.tries + 1, values: last.values } : undefined;
  }
  const isDue = last.values < FREE_VALUES || waited >= pauseAfter(last.values - FREE_VALUES + 1);
  return isDue ? { ...attempt, values: last.values + 1 } : undefined;
}

/** Keeps the frame from logging in again for this session. */
export const ruleOutSession = (request: BridgeRequest, session: SessionDigest): void =>
  storeAttempt(request, { session, startedAt: now(), tries: 1, values: 0, isFinal: true });
