// What the bridge knows about Keycloak. Each of these facts is tested on the real server.
import type { CheckedConfig } from "../server/index.js";

/** It keeps its value for a session, but stays when the browser is closed. */
export const SESSION_COOKIE = "KEYCLOAK_SESSION";

/** It logs the visitor in, and ends with the browser unless they chose "Remember me". Its value keeps changing. */
export const IDENTITY_COOKIE = "KEYCLOAK_IDENTITY";

export const isKeycloak = ({ bridge }: Pick<CheckedConfig, "bridge">): boolean =>
  bridge?.sessionCookie === SESSION_COOKIE;

/** The path of a realm's cookies, such as `/realms/acme/`. */
export const realmPath = (issuer: string): string => new URL(issuer).pathname.replace(/\/?$/, "/");

/** The path that all realms of a server are under. */
export const realmsPath = (issuer: string): string => realmPath(issuer).replace(/[^/]+\/$/, "");

/** The settings that the bridge's client needs, as the admin console names them. */
export const CLIENT_SETTINGS = {
  audience: "an Audience mapper that adds the client itself to the access token",
  lifespan: "an Access Token Lifespan (under Advanced) as long as the realm's SSO Session Max",
};
