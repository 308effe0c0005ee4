// The logins that this browser has started and not finished. Each has a cookie, so that tabs do not disturb each other.
import { randomBytes } from "node:crypto";
import type { Client } from "../../server/index.js";
import { now } from "../../server/internal.js";
import { tagOf } from "../approvals.js";
import type { CookieJar } from "../cookie-jar.js";
import type { FlowSecrets } from "../oidc/client.js";
import type { Hints } from "../popup-result.js";

/** A login on the way from a site's page to that site's own login. */
export interface Redirect {
  clientId: string;
  /** The URL of the link that was clicked, on one of the site's origins. Without it, the site's `initiateLoginUri`. */
  returnTo?: string | undefined;
  /** The registered origin that the visitor came from, if it said so. */
  from?: string | undefined;
  /** Whether the visitor clicked on that site. Any page or link can send a browser here. */
  isClick: boolean;
}

/** A login is for a redirect, or else for the popup, which may have the site's hints. */
export interface Purpose {
  redirect?: Redirect | undefined;
  hints?: Hints | undefined;
}

/** `hop` is the redirect's name in the stored format. Only version 0.3 put `hints` here. */
type Stored = FlowSecrets & { hop?: Redirect | undefined; hints?: Hints; startedAt?: number };

const SECONDS = 1800;
/** A proxy refuses a request whose cookies are too large. Past this size, the oldest logins give way. */
const MAX_BYTES = 3500;
/** Hints can be long, so all windows share one cookie for them. */
const HINTS = "hints";
const RANDOM_LENGTH = 22;
const FOR_POPUP = "popup";
/** A login that was started this long ago in another tab, or before the visitor went back, has probably got stuck. */
const STUCK_SECONDS = 5;

const cookieFor = (state: string): string => `login_${state.slice(0, 12)}`;
const random = (bytes: number): string => randomBytes(bytes).toString("base64url");

/** The state ends in `suffix`, which tells a callback what it was for even if its cookie is gone. */
export const newSecrets = (suffix: string): FlowSecrets => ({
  state: random(16) + suffix,
  nonce: random(16),
  verifier: random(32),
});

export const stateSuffix = (state: string): string => state.slice(RANDOM_LENGTH);

export const secretsFor = ({ redirect }: Purpose): FlowSecrets =>
  newSecrets(redirect ? tagOf(redirect.clientId) : FOR_POPUP);

export function storeLogin(jar: CookieJar, secrets: FlowSecrets, { redirect, hints }: Purpose): void {
  let bytes = 0;
  for (const name of jar.names("login").reverse()) if ((bytes += jar.sizeOf(name)) > MAX_BYTES) jar.remove(name);
  jar.write(cookieFor(secrets.state), { ...secrets, hop: redirect, startedAt: now() } satisfies Stored, SECONDS);
  if (hints?.loginHint || hints?.domainHint) jar.write(HINTS, hints, SECONDS);
}

/** A login can be taken once. */
export function takeLogin(jar: CookieJar, state: string): (FlowSecrets & Purpose) | undefined {
  const stored = jar.read<Stored>(cookieFor(state));
  if (stored?.state !== state) return undefined;
  jar.remove(cookieFor(state));
  return { ...stored, redirect: stored.hop, hints: stored.hints ?? jar.read<Hints>(HINTS) };
}

/** For a callback without its cookie. Anyone can write a state, so this only says where to go on, and approves nothing. */
export function purposeInState(jar: CookieJar, state: string, clients: Client[]): Purpose | undefined {
  const suffix = stateSuffix(state);
  if (suffix === FOR_POPUP) return { hints: jar.read<Hints>(HINTS) };
  const client = suffix && clients.find(({ id }) => tagOf(id) === suffix);
  return client ? { redirect: { clientId: client.id, isClick: false } } : undefined;
}

/** Whether an earlier redirect for this client never came back, as when the provider showed it an error page. */
export const hasStuckRedirect = (jar: CookieJar, clientId: string): boolean =>
  jar.names("login").some((name) => {
    const { hop, startedAt = Infinity } = jar.read<Stored>(name) ?? {};
    return hop?.clientId === clientId && now() - startedAt > STUCK_SECONDS;
  });
