// Compares the provider's session cookie with the one that the bridge saw at a login, without storing its value.
import { createHmac, randomBytes } from "node:crypto";
import { carriesLaxCookies } from "../server/index.js";
import { IDENTITY_COOKIE, isKeycloak } from "./keycloak.js";
import type { BridgeRequest } from "./request.js";

/** An HMAC of the cookie. Its key is this visitor's own, so it outlives a rotation of the cookie keys. */
export interface SessionDigest {
  key: string;
  hash: string;
  /** How many cookies had that name, if more than one. */
  count?: number | undefined;
}

/** The browser does not say which cookie of that name is the provider's, so all of them count. */
export function sessionValues({ jar, bridge: { config } }: BridgeRequest): string[] {
  const { sessionCookie } = config.bridge;
  if (!sessionCookie || (isKeycloak(config) && !jar.providerValues(IDENTITY_COOKIE).length)) return [];
  return jar.providerValues(sessionCookie);
}

const hashOf = (key: string, values: string[]): string =>
  createHmac("sha256", key).update(values.toSorted().join(";")).digest("base64url");

/** Returns nothing if the request has no session cookie. */
export function digestSession(request: BridgeRequest): SessionDigest | undefined {
  const values = sessionValues(request);
  if (!values.length) return undefined;
  const key = randomBytes(16).toString("base64url");
  return { key, hash: hashOf(key, values), count: values.length > 1 ? values.length : undefined };
}

/** "unseen" means that the browser may have kept the cookie back, as it does a Lax one on a cross-site request. */
export function compareSession(request: BridgeRequest, digest: SessionDigest | undefined): "same" | "other" | "unseen" {
  const values = sessionValues(request);
  if (digest && values.length && hashOf(digest.key, values) === digest.hash) return "same";
  const isComplete = values.length >= (digest?.count ?? 1) || carriesLaxCookies(request.http, request.bridge.config);
  return isComplete ? "other" : "unseen";
}
