// The session cookie is SameSite=Lax, which FedCM does not send. The FedCM cookie, which only the FedCM endpoints get, holds
// the browser's session tokens, encrypted. They are looked up on every use, so it ends with the sessions.
import type { AuthContext } from "better-auth";
import * as cookies from "better-auth/cookies";
import * as secrets from "better-auth/crypto";
import { serialize, type SerializeOptions } from "cookie";
import type { Integration } from "./integration.js";

export type Jar = Map<string, string>;

/** What a browser's cookies say of its sessions. */
export interface SessionTokens {
  /** The active one first. */
  tokens: string[];
  /** Whether the visitor is known to have asked to be remembered. Only then is a session renewed. */
  isRemembered: boolean;
}

export const NO_SESSIONS: SessionTokens = { tokens: [], isRemembered: false };

/** Sets this cookie's content apart from other texts that the same secret encrypts. */
const MARK = "fedcm-button";
/** No token looks like this. */
const REMEMBERED = "+remembered";

// Not the library's own prefix, which its plugins take for theirs.
export const fedcmCookieName = ({ authCookies }: AuthContext): string =>
  `fedcm.${authCookies.sessionToken.name.replace(/^__(Secure|Host)-/, "")}`;

export function isSessionCookie(auth: AuthContext, name: string): boolean {
  const main = auth.authCookies.sessionToken.name;
  return name === main || (auth.hasPlugin("multi-session") && name.startsWith(`${main}_multi-`));
}

export const jarOf = (headers: Headers | undefined): Jar => cookies.parseCookies(headers?.get("cookie") ?? "");

export const hasMainCookie = (auth: AuthContext, jar: Jar): boolean => !!jar.get(auth.authCookies.sessionToken.name);

/** Without the main cookie the library knows nobody, whatever `multiSession()` has left. */
export async function readOwnCookies(auth: AuthContext, jar: Jar): Promise<SessionTokens> {
  if (!hasMainCookie(auth, jar)) return NO_SESSIONS;
  const tokens = new Set<string>();
  for (const name of [...jar.keys()].filter((each) => isSessionCookie(auth, each)).sort()) {
    const [, token, signature] = /^(.+)\.([^.]+)$/.exec(jar.get(name)!) ?? [];
    if (token && secrets.constantTimeEqual(signature!, await secrets.makeSignature(token, auth.secret)))
      tokens.add(token);
  }
  return { tokens: [...tokens], isRemembered: !jar.has(auth.authCookies.dontRememberToken.name) };
}

export async function readFedcmCookie(auth: AuthContext, jar: Jar): Promise<SessionTokens> {
  const data = jar.get(fedcmCookieName(auth));
  const text = data ? await secrets.symmetricDecrypt({ key: auth.secretConfig, data }).catch(() => "") : "";
  const [mark, ...words] = text.split(" ");
  if (mark !== MARK) return NO_SESSIONS;
  return { tokens: words.filter((word) => word !== REMEMBERED), isRemembered: words.includes(REMEMBERED) };
}

/** With no tokens, the line takes the cookie away. */
export async function fedcmCookieLine(
  { config }: Integration,
  auth: AuthContext,
  sessions: SessionTokens,
): Promise<string> {
  const { tokens, isRemembered } = sessions;
  const data = [MARK, ...tokens, ...(isRemembered ? [REMEMBERED] : [])].join(" ");
  const value = tokens.length ? await secrets.symmetricEncrypt({ key: auth.secretConfig, data }) : "";
  const lifetime = isRemembered ? auth.sessionConfig.expiresIn : undefined;
  const attributes = { path: `${config.basePath}/fedcm`, sameSite: "none", secure: true, httpOnly: true } as const;
  // The library's ciphertext needs no escaping.
  return serialize(fedcmCookieName(auth), value, { ...attributes, maxAge: value ? lifetime : 0, encode: String });
}

/** The main cookie as the browser has sent it, to last until `end`. */
export function mainCookieLine({ authCookies }: AuthContext, jar: Jar, end: Date): string {
  const { name, attributes } = authCookies.sessionToken;
  const { domain, path, sameSite, secure, httpOnly, partitioned } = attributes;
  const maxAge = Math.floor((new Date(end).getTime() - Date.now()) / 1000);
  const site = sameSite?.toLowerCase() as SerializeOptions["sameSite"];
  return serialize(name, jar.get(name)!, { maxAge, domain, path, sameSite: site, secure, httpOnly, partitioned });
}

/** The Cookie header that the library's own routes would get from this browser, if this session were its active one. */
export async function cookieHeaderFor(
  auth: AuthContext,
  visitor: Headers,
  token: string,
  isRemembered: boolean,
): Promise<string> {
  const { sessionToken, sessionData, dontRememberToken } = auth.authCookies;
  const signed = async ({ name }: { name: string }, value: string): Promise<string> =>
    `${name}=${encodeURIComponent(`${value}.${await secrets.makeSignature(value, auth.secret)}`)}`;
  // The cached session outlives a revocation.
  const isReplaced = (pair: string): boolean =>
    [`${sessionToken.name}=`, `${dontRememberToken.name}=`, sessionData.name].some((start) => pair.startsWith(start));
  return [
    await signed(sessionToken, token),
    ...(isRemembered ? [] : [await signed(dontRememberToken, "true")]),
    ...(visitor.get("cookie") ?? "").split(/;\s*/).filter((pair) => pair && !isReplaced(pair)),
  ].join("; ");
}
