// Every cookie of the bridge's: what it holds, how long it lasts and which requests carry it. The values are stored data.
import { hash } from "node:crypto";
import type { Account } from "../../server/index.js";
import type { Provider } from "../provider.js";
import type { BridgeConfig } from "../settings.js";

/** A cookie's name is this prefix and its kind. Where a kind has several, `_` and an id follow. */
export const COOKIE_PREFIX = "fedcm_bridge_";

export const TAG_LENGTH = 6;

/** A short digest, which stands for an id in a cookie. */
export const tagOf = (id: string, length = TAG_LENGTH): string => hash("sha256", id, "base64url").slice(0, length);

export type Profile = Pick<Account, "id" | "name" | "given_name" | "email" | "username" | "picture">;

/** An HMAC of the provider's session cookie. Its key is this visitor's own, so it outlives a rotation of the cookie keys. */
export interface SessionDigest {
  key: string;
  hash: string;
  /** How many cookies had that name, if more than one. */
  count?: number | undefined;
}

export interface StoredVisitor {
  profile: Profile;
  session?: SessionDigest | undefined;
  /** Left out if it cannot be checked. With `tokenCheck`, the button then stays generic. */
  token?: string | undefined;
  /** When that token expires, in seconds since 1970. */
  tokenExp?: number | undefined;
  /** Userinfo failed and the ID token had no name, so the next login asks again. */
  isPartial?: true | undefined;
}

/**
 * The account that signed in last comes first. Its sites' tags are joined, also latest first.
 * The account "" has the clicks of a visitor whom the bridge did not know.
 */
export type StoredSites = [account: string, sites: string][];

/** The site's hints. Its own login decides who signs in, so the dialog must not turn the account away for them. */
export interface Hints {
  loginHint?: string | undefined;
  domainHint?: string | undefined;
}

export interface LoginRecord {
  flow: "popup" | "redirect" | "frame";
  nonce: string;
  verifier: string;
  /** The session that the frame's login must end in. */
  session?: SessionDigest | undefined;
}

export interface PopupResult extends Hints {
  /** With no id the bridge's login has failed, and the dialog offers a way on to the site's that names nobody. */
  id?: string | undefined;
}

/** The frame's logins that have not given a name, or not yet. */
export interface FrameAttempts {
  session: SessionDigest;
  /** Of the last one, in seconds since 1970. */
  startedAt: number;
  /** Attempts with this value of the session cookie. Some providers keep the value across a login, so there are more. */
  tries: number;
  /** Values of the session cookie in a row that gave no name. Some providers give an anonymous visitor a new one each time. */
  values: number;
  /** Attempts in a row that have not been seen to fail. The visitor may have left the page. */
  unfinished?: number | undefined;
  /** Another try with this value would end the same way. */
  isFinal?: boolean | undefined;
}

/** What each kind of cookie holds. */
export interface Cookies {
  /** Whom the bridge last saw logged in. */
  visitor: StoredVisitor;
  /** The sites that each account has signed in to. It outlives the session. */
  sites: StoredSites;
  /** A login that has been started and not finished. Each has a cookie, so that tabs do not disturb each other. */
  login: LoginRecord;
  /** The popup can check what the dialog's request cannot. That request follows at once, and may rely on the result. */
  popup: PopupResult;
  silent: FrameAttempts;
  /** When a Lax session cookie was last seen, and a tag of the login that it was compared with. */
  checked: `${number}.${string}`;
  /** The bridge of the realm that the id names knows the visitor. */
  realm: "1";
}

export type Kind = keyof Cookies;

/** FedCM's requests are cross-site, and so are those of a frame on another site. */
export const ATTRIBUTES = "HttpOnly; Secure; SameSite=None";

/** How far apart the clocks of two replicas may be, with some room. */
export const CLOCK_SKEW_SECONDS = 150;

export interface CookieRule {
  seconds: number;
  /** It lasts so short a time that a replica whose clock is ahead would find it expired. So the browser alone times it exactly. */
  isBrief?: true;
  /** Not encrypted. Such a cookie holds no secret, and proves nothing by itself. */
  isPlain?: true;
  /** By default `basePath`. */
  path?: string | undefined;
}

const [MINUTE, DAY] = [60, 86_400];

export const cookieRules = ({ bridge: { maxAge } }: BridgeConfig, provider: Provider): Record<Kind, CookieRule> => ({
  visitor: { seconds: maxAge },
  // As long as browsers keep any cookie.
  sites: { seconds: 400 * DAY },
  login: { seconds: 30 * MINUTE, isBrief: true },
  popup: { seconds: 15, isBrief: true },
  silent: { seconds: 30 * DAY },
  // It is written at every page view, which encryption would slow down.
  checked: { seconds: 2 * MINUTE, isPlain: true },
  // Every realm's bridge has its own key, and must see the others' cookies.
  realm: { seconds: maxAge, isPlain: true, path: provider.realmsPath?.replaceAll(";", "%3B") },
});
