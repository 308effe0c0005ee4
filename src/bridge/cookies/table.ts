// Every cookie of the bridge's: what it holds, how long it lasts and who can set it. The values are stored data.
import { hash } from "node:crypto";
import type { Account } from "../../server/index.js";
import type { Provider } from "../provider/describe.js";
import type { BridgeConfig } from "../settings.js";

/** Each name starts with this, after any `__Host-`. */
export const COOKIE_PREFIX = "fedcm_bridge_";
export const isOwnCookie = (name: string): boolean => name.replace(/^__Host-/, "").startsWith(COOKIE_PREFIX);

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
  /** Random, and new at each code flow. Version 0.5 wrote none, and could tie one user's name to another's session. */
  id?: string | undefined;
  profile: Profile;
  session?: SessionDigest | undefined;
  /** When the session began, in seconds since 1970: its `auth_time`, or else when the bridge first saw it. */
  since?: number | undefined;
  /** The tag of the ID token's `sid`, and its `auth_time`. With the profile's id, either tells this session from the next. */
  sid?: string | undefined;
  authTime?: number | undefined;
  /** The access token, where it is the check or the one way to a changed name. */
  token?: string | undefined;
  /** When that token expires, in seconds since 1970. */
  tokenExp?: number | undefined;
  /** What the `field` of a check by URL must hold. */
  field?: string | undefined;
  /** The visitor has signed in by the button since, so the next view reads the profile again. */
  isStale?: true | undefined;
}

/**
 * Tags of sites, joined, under the tag of the account that has signed in to them. The latest come first. Two other keys
 * stand in an account's place: "" for a click by a visitor whom the bridge did not know, with its time in seconds since
 * 1970, and "-" for the first-party sites that have disconnected.
 */
export type StoredSites = [account: string, sites: string, clickedAt?: number][];

/** The site's hints. Its own login decides who signs in, so the dialog must not turn the account away for them. */
export interface Hints {
  loginHint?: string | undefined;
  domainHint?: string | undefined;
}

/** What each kind of cookie holds. */
export interface Cookies {
  /** Whom the provider last named. */
  visitor: StoredVisitor;
  /** The id in the `visitor` cookie that the bridge gave this browser. A sibling subdomain can plant that cookie, but not this. */
  owner: string;
  /** The sites that each account has signed in to. It outlives the session. */
  sites: StoredSites;
  /** A login in the popup that has not finished. Each has a cookie, so that tabs do not disturb each other. */
  login: { nonce: string; verifier: string; session?: SessionDigest | undefined; isRepeat?: true | undefined };
  /** The popup has just ended, so the dialog must offer a way on, with or without a name. */
  popup: Hints;
  /** When the provider last confirmed a visitor, and that visitor's id. It is for requests that get no Lax cookie. */
  checked: `${number}.${string}`;
  /** The nonce in the `state` of a logout that this browser has begun. */
  logout: string;
  /**
   * What has spent a site's sign-in with no click: a session's tag, a time and a claim, joined by dots. Any may be empty.
   * session/spent.ts has their meaning. Each site has a cookie, so that tabs do not undo each other's.
   */
  spent: string;
}

export type Kind = keyof Cookies;

/** FedCM's requests are cross-site, and so are those of a frame on another site. */
export const ATTRIBUTES = "HttpOnly; Secure; SameSite=None";

/** How far apart the clocks of two replicas may be, with some room. */
export const CLOCK_SKEW_SECONDS = 150;

export interface CookieRule {
  /** Where a kind has several cookies, `_` and an id follow. */
  name: string;
  path: string;
  seconds: number;
  /** It lasts so short a time that a replica whose clock is ahead would find it expired. So the browser alone times it exactly. */
  isBrief?: true;
  /** Not encrypted. Such a cookie holds no secret, and proves nothing by itself. */
  isPlain?: true;
  endsWithBrowser?: boolean;
}

export type CookieRules = Record<Kind, CookieRule>;

const [MINUTE, DAY] = [60, 86_400];

export function cookieRules({ basePath, bridge: { maxAge } }: BridgeConfig, { frameLogin }: Provider): CookieRules {
  const underBasePath = (kind: Kind) => ({ name: COOKIE_PREFIX + kind, path: basePath });
  // No sibling subdomain can plant such a cookie. It must have the path /, so it goes with every request to the provider
  // and must be small. A tag keeps one host's bridges apart.
  const hostOnly = (kind: Kind) => ({ name: `__Host-${COOKIE_PREFIX}${tagOf(basePath)}_${kind}`, path: "/" });
  return {
    visitor: { ...underBasePath("visitor"), seconds: maxAge, endsWithBrowser: frameLogin === "off" },
    owner: { ...hostOnly("owner"), seconds: maxAge, isPlain: true },
    // As long as browsers keep any cookie.
    sites: { ...underBasePath("sites"), seconds: 400 * DAY },
    login: { ...hostOnly("login"), seconds: 30 * MINUTE, isBrief: true },
    popup: { ...underBasePath("popup"), seconds: 15, isBrief: true },
    logout: { ...hostOnly("logout"), seconds: 30 * MINUTE, isPlain: true },
    // It must outlive any session.
    spent: { ...underBasePath("spent"), seconds: 400 * DAY, isPlain: true },
    // It is written at every page view, which encryption would slow down.
    checked: { ...hostOnly("checked"), seconds: 2 * MINUTE, isPlain: true },
  };
}
