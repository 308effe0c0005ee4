// Compares the provider's session cookie with the one that the bridge saw at a login, without storing its value.
import { createHmac, randomBytes } from "node:crypto";
import type { Provider } from "../provider.js";
import type { ReceivedCookies } from "./jar.js";
import type { SessionDigest } from "./table.js";

/** The browser does not say which cookie of that name is the provider's, so all of them count. */
export function sessionValues(cookies: ReceivedCookies, { sessionCookie, loginCookie }: Provider): string[] {
  if (!sessionCookie || (loginCookie && !cookies.providerValues(loginCookie).length)) return [];
  return cookies.providerValues(sessionCookie);
}

const hashOf = (key: string, values: string[]): string =>
  createHmac("sha256", key).update(values.toSorted().join(";")).digest("base64url");

/** Returns nothing if there is no session cookie. */
export function digestSession(values: string[]): SessionDigest | undefined {
  if (!values.length) return undefined;
  const key = randomBytes(16).toString("base64url");
  return { key, hash: hashOf(key, values), count: values.length > 1 ? values.length : undefined };
}

export const isSameSession = (values: string[], digest: SessionDigest | undefined): boolean =>
  !!digest && values.length > 0 && hashOf(digest.key, values) === digest.hash;
