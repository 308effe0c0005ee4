// What differs between providers, as data. Each fact about a named provider is tested on the real server.
import { unescape } from "node:querystring";
import type { CheckedConfig } from "../server/index.js";

type BridgeSettings = NonNullable<CheckedConfig["bridge"]>;

export type FrameLogin = NonNullable<BridgeSettings["frameLogin"]>;

export interface Provider {
  /** The cookie whose value names a session. */
  sessionCookie: string | undefined;
  /** Another cookie, without which `sessionCookie` logs nobody in. */
  loginCookie?: string;
  /** The path of these cookies, where the issuer shows it. */
  cookiePath?: string;
  cookieSameSite: "None" | "Lax" | "Strict";
  /** The path under which one host has several issuers, each with a bridge of its own. */
  realmsPath?: string;
  /** Most providers mishandle `prompt=none`. */
  frameLogin: FrameLogin;
  /** Every login goes through an app of the operator's, which may be on another origin. */
  hasLoginApp: boolean;
  /** Each client's part of a session idles out by itself, and a token's `refresh_expires_in` says when. */
  idlesClients: boolean;
}

type Facts = Partial<Omit<Provider, "sessionCookie">>;

const UNKNOWN = {
  cookieSameSite: "Lax",
  frameLogin: "plain",
  hasLoginApp: false,
  idlesClients: false,
} as const satisfies Facts;

/** It keeps its value for a session, but stays when the browser is closed. */
export const KEYCLOAK_COOKIE = "KEYCLOAK_SESSION";
export const DEX_COOKIE = "dex_session";
export const HYDRA_COOKIE = "ory_hydra_session";
export const HYDRA_DEV_COOKIE = `${HYDRA_COOKIE}_dev`;

/** With a slash at its end, such as `/realms/acme/`. */
export const issuerPath = (issuer: string): string => new URL(issuer).pathname.replace(/\/?$/, "/");

/** The name of the Keycloak realm that an issuer is of, if it is of one. */
export function realmName(issuer: string): string | undefined {
  const encoded = /\/realms\/([^/]+)\/$/.exec(issuerPath(issuer))?.[1];
  return encoded && unescape(encoded);
}

const hydra = (): Facts => ({
  hasLoginApp: true,
  // Hydra refuses `prompt=none` until the visitor has a stored consent, even to a client that skips consent.
  frameLogin: "plain",
});

/** A provider is known by the name of its session cookie. */
const KNOWN = new Map<string | undefined, (issuer: string) => Facts>([
  [
    KEYCLOAK_COOKIE,
    (issuer) => ({
      // It ends with the browser, unless the visitor chose "Remember me". Its value keeps changing.
      loginCookie: "KEYCLOAK_IDENTITY",
      cookiePath: issuerPath(issuer),
      cookieSameSite: "None",
      realmsPath: issuerPath(issuer).replace(/[^/]+\/$/, ""),
      frameLogin: "prompt-none",
      idlesClients: true,
    }),
  ],
  [DEX_COOKIE, (issuer) => ({ cookiePath: issuerPath(issuer), frameLogin: "prompt-none" })],
  [HYDRA_COOKIE, hydra],
  [HYDRA_DEV_COOKIE, hydra],
]);

export function providerOf(
  settings: Pick<BridgeSettings, "issuer" | "sessionCookie" | "sessionCookieSameSite" | "frameLogin">,
): Provider {
  const facts = { ...UNKNOWN, ...KNOWN.get(settings.sessionCookie)?.(settings.issuer) };
  const { sessionCookie, sessionCookieSameSite = facts.cookieSameSite, frameLogin = facts.frameLogin } = settings;
  return { ...facts, sessionCookie, cookieSameSite: sessionCookieSameSite, frameLogin };
}

/** The settings that the bridge's client needs on Keycloak, as the admin console names them. */
export const KEYCLOAK_CLIENT_SETTINGS = {
  audience: "an Audience mapper that adds the client itself to the access token",
  lifespan: "an Access Token Lifespan (under Advanced) as long as the realm's SSO Session Max",
};
