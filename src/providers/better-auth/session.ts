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

function isUsable(login: Login | null): login is Login {
  if (!login) return false;
  const isAhead = (time: Date | string): boolean => new Date(time).getTime() > Date.now();
  const { banned, banExpires } = login.user;
  return isAhead(login.session.expiresAt) && !(banned && (!banExpires || isAhead(banExpires)));
}

/** One for each account. They come from the store and never from the cookie cache, which outlives a revocation. */
export async function findLogins(auth: AuthContext, headers: Headers): Promise<Login[]> {
  const jar = jarOf(headers);
  const signed = await signedTokens(auth, jar);
  const tokens = signed.length ? signed : await encryptedTokens(auth, jar);
  const logins = (await Promise.all(tokens.map((token) => auth.internalAdapter.findSession(token)))).filter(isUsable);
  return logins.filter(({ user }, index) => logins.findIndex((login) => login.user.id === user.id) === index);
}

/** The visitor's headers, with the one cookie that the library's own routes would get from this session. */
export async function headersFor(auth: AuthContext, visitor: Headers, { session }: Login): Promise<Headers> {
  const headers = new Headers(
    [...visitor].filter(([name]) => !/^(content-|origin$|authorization$|sec-fetch-)/.test(name)),
  );
  const value = `${session.token}.${await secrets.makeSignature(session.token, auth.secret)}`;
  headers.set("Cookie", `${auth.authCookies.sessionToken.name}=${encodeURIComponent(value)}`);
  return headers;
}

/**
 * Makes an answer set the second cookie and the login status, for the sessions that the browser will have once it has
 * taken `setCookies`. Unless those change a session, it does so only on a `visit` by someone who is logged in.
 */
export async function sessionHeaders(
  { config }: Parts,
  auth: AuthContext,
  request: Headers | undefined,
  setCookies: string[],
  visit: boolean,
): Promise<Record<string, string>> {
  const jar = jarOf(request);
  const changes = setCookies.flatMap((line) => [...cookies.parseSetCookieHeader(line)]);
  for (const [name, { value }] of changes) {
    if (value) jar.set(name, value);
    else jar.delete(name);
  }
  const changed = changes.some(([name]) => isSessionCookie(auth, name));
  if (!changed && !visit) return {};
  const tokens = await signedTokens(auth, jar);
  if (!changed && !tokens.length) return {};

  const data = [MARK, ...tokens].join(" ");
  const value = tokens.length ? await secrets.symmetricEncrypt({ key: auth.secretConfig, data }) : "";
  const untilClosed = tokens.length && jar.has(auth.authCookies.dontRememberToken.name);
  const lifetime = untilClosed ? "" : `; Max-Age=${tokens.length ? auth.sessionConfig.expiresIn : 0}`;
  return {
    "Set-Cookie": `${secondName(auth)}=${value}; Path=${config.basePath}/fedcm${lifetime}; SameSite=None; Secure; HttpOnly`,
    "Cache-Control": "no-store",
    ...loginStatusHeaders(tokens.length ? "logged-in" : "logged-out", config),
  };
}

/** The same for a finished answer, in place of what was decided before the other plugins had their say. */
export async function followSession(
  parts: Parts,
  auth: AuthContext,
  request: Request,
  { headers }: Response,
): Promise<void> {
  if (headers.get("Cache-Control")?.includes("public")) return;
  const isPage = (request.headers.get("Sec-Fetch-Dest") ?? "document") === "document";
  const visit = isPage || new URL(request.url).pathname.endsWith("/get-session");
  const others = headers.getSetCookie().filter((line) => !line.startsWith(`${secondName(auth)}=`));
  const { "Set-Cookie": cookie, ...rest } = await sessionHeaders(parts, auth, request.headers, others, visit);
  if (!cookie) return;
  headers.delete("Set-Cookie");
  for (const line of [...others, cookie]) headers.append("Set-Cookie", line);
  for (const [name, value] of Object.entries(rest)) headers.set(name, value);
}
