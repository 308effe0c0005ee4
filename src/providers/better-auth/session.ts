// The session cookie is SameSite=Lax, which FedCM does not send. A second one, which only the FedCM endpoints get, holds
// the browser's session tokens, encrypted. They are looked up on every use, so it ends with the sessions.
import type { AuthContext, Session, User } from "better-auth";
import * as cookies from "better-auth/cookies";
import * as secrets from "better-auth/crypto";
import { loginStatusHeaders } from "../../server/index.js";
import type { Parts } from "./parts.js";

export interface Login {
  session: Session;
  user: User & { banned?: boolean | null; banExpires?: Date | string | null };
}

type Jar = Map<string, string>;

/** Sets this cookie's content apart from other texts that the same secret encrypts. */
const MARK = "fedcm-button";

// Not the library's own prefix, which its plugins take for theirs.
const secondName = ({ authCookies }: AuthContext): string =>
  `fedcm.${authCookies.sessionToken.name.replace(/^__(Secure|Host)-/, "")}`;

function isSessionCookie(auth: AuthContext, name: string): boolean {
  const main = auth.authCookies.sessionToken.name;
  return name === main || (auth.hasPlugin("multi-session") && name.startsWith(`${main}_multi-`));
}

const jarOf = (headers: Headers | undefined): Jar => cookies.parseCookies(headers?.get("cookie") ?? "");

/** The tokens in the library's own cookies, the active one first. */
async function signedTokens(auth: AuthContext, jar: Jar): Promise<string[]> {
  const tokens = new Set<string>();
  for (const name of [...jar.keys()].filter((each) => isSessionCookie(auth, each)).sort()) {
    const [, token, signature] = /^(.+)\.([^.]+)$/.exec(jar.get(name)!) ?? [];
    if (token && secrets.constantTimeEqual(signature!, await secrets.makeSignature(token, auth.secret)))
      tokens.add(token);
  }
  return [...tokens];
}

async function encryptedTokens(auth: AuthContext, jar: Jar): Promise<string[]> {
  const data = jar.get(secondName(auth));
  const text = data ? await secrets.symmetricDecrypt({ key: auth.secretConfig, data }).catch(() => "") : "";
  const [mark, ...tokens] = text.split(" ");
  return mark === MARK ? tokens : [];
}

const isAhead = (time: Date | string): boolean => new Date(time).getTime() > Date.now();

/** By the fields of `admin()`. */
export const isBanned = ({ banned, banExpires }: Login["user"]): boolean =>
  !!banned && (!banExpires || isAhead(banExpires));

const isUsable = (login: Login | null): login is Login =>
  !!login && isAhead(login.session.expiresAt) && !isBanned(login.user);

/** One for each account. They come from the store and never from the cookie cache, which outlives a revocation. */
export async function findLogins(auth: AuthContext, headers: Headers): Promise<Login[]> {
  const jar = jarOf(headers);
  const signed = await signedTokens(auth, jar);
  const tokens = signed.length ? signed : await encryptedTokens(auth, jar);
  const logins = (await Promise.all(tokens.map((token) => auth.internalAdapter.findSession(token)))).filter(isUsable);
  return logins.filter(({ user }, index) => logins.findIndex((login) => login.user.id === user.id) === index);
}

/** The visitor's headers, with the cookies that the library's own routes would get from this session. */
export async function headersFor(auth: AuthContext, visitor: Headers, { session }: Login): Promise<Headers> {
  const headers = new Headers(
    [...visitor].filter(([name]) => !/^(content-|origin$|authorization$|sec-fetch-)/.test(name)),
  );
  const signed = async ({ name }: { name: string }, value: string): Promise<string> =>
    `${name}=${encodeURIComponent(`${value}.${await secrets.makeSignature(value, auth.secret)}`)}`;
  const { sessionToken, dontRememberToken } = auth.authCookies;
  // The second keeps the library from renewing a session that the visitor may have wanted short.
  headers.set("Cookie", `${await signed(sessionToken, session.token)}; ${await signed(dontRememberToken, "true")}`);
  return headers;
}

/**
 * Makes an answer set the second cookie and the login status, for the sessions that the browser will have once it has
 * taken the answer's cookies. Unless those change a session, it does so only on a `visit` by someone who is logged in.
 * A second call takes the place of the first.
 */
export async function followSession(
  { config }: Parts,
  auth: AuthContext,
  request: Headers | undefined,
  answer: Headers,
  visit = false,
): Promise<void> {
  const jar = jarOf(request);
  const lines = answer.getSetCookie().filter((line) => !line.startsWith(`${secondName(auth)}=`));
  const changes = lines.flatMap((line) => [...cookies.parseSetCookieHeader(line)]);
  for (const [name, { value }] of changes) {
    if (value) jar.set(name, value);
    else jar.delete(name);
  }
  const changed = changes.some(([name]) => isSessionCookie(auth, name));
  if (!changed && (!visit || answer.get("Cache-Control")?.includes("public"))) return;
  const tokens = await signedTokens(auth, jar);
  if (!changed && !tokens.length) return;

  const data = [MARK, ...tokens].join(" ");
  const value = tokens.length ? await secrets.symmetricEncrypt({ key: auth.secretConfig, data }) : "";
  const untilClosed = tokens.length && jar.has(auth.authCookies.dontRememberToken.name);
  const lifetime = untilClosed ? "" : `; Max-Age=${tokens.length ? auth.sessionConfig.expiresIn : 0}`;
  const cookie = `${secondName(auth)}=${value}; Path=${config.basePath}/fedcm${lifetime}; SameSite=None; Secure; HttpOnly`;
  answer.delete("Set-Cookie");
  for (const line of [...lines, cookie]) answer.append("Set-Cookie", line);
  const status = loginStatusHeaders(tokens.length ? "logged-in" : "logged-out", config);
  for (const [name, text] of Object.entries({ ...status, "Cache-Control": "no-store" })) answer.set(name, text);
}

/** A page of the provider's, or the request by which the app's pages ask who is logged in. */
export const isVisit = ({ headers, url }: Request): boolean =>
  (headers.get("Sec-Fetch-Dest") ?? "document") === "document" || new URL(url).pathname.endsWith("/get-session");
