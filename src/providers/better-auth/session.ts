// Who is logged in, and keeping the browser's cookies and login status in step with that.
import type { AuthContext, Session, User } from "better-auth";
import * as library from "better-auth/cookies";
import { carriesLaxCookies, loginStatusHeaders, visitOf } from "../../server/index.js";
import { isPage, usesSession } from "../shared/requests.js";
import { hasMainCookie, isSessionCookie, jarOf, mainCookieLine, NOTHING_HELD, readOwnCookies } from "./cookies.js";
import { readSecondCookie, secondCookieLine, secondName, type Held } from "./cookies.js";
import { isAhead, type Caller, type Parts } from "./parts.js";

export interface Login {
  session: Session;
  user: User & { banned?: boolean | null; banExpires?: Date | string | null };
  isRemembered: boolean;
}

/** By the fields of `admin()`. */
export const isBanned = ({ banned, banExpires }: Login["user"]): boolean =>
  !!banned && (!banExpires || isAhead(banExpires));

/** One for each account. They come from the store and never from the cookie cache, which outlives a revocation. */
export async function findLogins({ config }: Parts, { auth, request }: Caller): Promise<Login[]> {
  const jar = jarOf(request.headers);
  // The second cookie counts only where the first cannot come.
  const byMain = hasMainCookie(auth, jar) || carriesLaxCookies(visitOf(request), config);
  const { tokens, isRemembered } = await (byMain ? readOwnCookies : readSecondCookie)(auth, jar);
  const found = await Promise.all(tokens.map((token) => auth.internalAdapter.findSession(token)));
  const logins = found.flatMap((login) =>
    login && isAhead(login.session.expiresAt) && !isBanned(login.user) ? [{ ...login, isRemembered }] : [],
  );
  return logins.filter(({ user }, index) => logins.findIndex((login) => login.user.id === user.id) === index);
}

/** A second call takes the place of the first. */
async function tell(parts: Parts, auth: AuthContext, answer: Headers, held: Held, withStatus = true): Promise<void> {
  const others = answer.getSetCookie().filter((line) => !line.startsWith(`${secondName(auth)}=`));
  answer.delete("Set-Cookie");
  for (const line of [...others, await secondCookieLine(parts, auth, held)]) answer.append("Set-Cookie", line);
  const status = withStatus && loginStatusHeaders(held.tokens.length ? "logged-in" : "logged-out", parts.config);
  for (const [name, text] of Object.entries({ ...status, "Cache-Control": "no-store" })) answer.set(name, text);
}

/** If an answer changes a session cookie, the second cookie and the login status change with it. Resolves with whether it does. */
export async function followChange(
  parts: Parts,
  auth: AuthContext,
  request: Headers | undefined,
  answer: Headers,
): Promise<boolean> {
  const changes = answer.getSetCookie().flatMap((line) => [...library.parseSetCookieHeader(line)]);
  if (!changes.some(([name]) => isSessionCookie(auth, name))) return false;
  const jar = jarOf(request);
  for (const [name, { value }] of changes) {
    if (value) jar.set(name, value);
    else jar.delete(name);
  }
  await tell(parts, auth, answer, await readOwnCookies(auth, jar));
  return true;
}

/** Does the same for any answer to a browser, by the cookies that its request has or lacks. */
export async function followSession(parts: Parts, { auth, request }: Caller, response: Response): Promise<void> {
  const answer = response.headers;
  if (await followChange(parts, auth, request.headers, answer)) return;
  if (answer.get("Cache-Control")?.includes("public")) return;
  const [visit, jar] = [visitOf(request), jarOf(request.headers)];
  const isOurs = usesSession(visit, parts.config) && response.status === 200;

  if (!hasMainCookie(auth, jar)) {
    // The app has cleared the main cookie. A script may also have left it out, which the status would not survive.
    if (carriesLaxCookies(visit, parts.config)) return tell(parts, auth, answer, NOTHING_HELD, isPage(visit));
    const held = isOurs && request.method === "POST" ? await readSecondCookie(auth, jar) : NOTHING_HELD;
    return held.isRemembered ? tell(parts, auth, answer, held) : undefined;
  }
  // The app's pages ask /get-session who is logged in.
  if (!isOurs && !isPage(visit) && !visit.path.endsWith("/get-session")) return;
  const held = await readOwnCookies(auth, jar);
  if (!held.tokens.length) return;
  // A sign-in from another site has renewed the session, and could not renew its cookie.
  const active = isOurs && held.isRemembered ? await auth.internalAdapter.findSession(held.tokens[0]!) : undefined;
  if (active) answer.append("Set-Cookie", mainCookieLine(auth, jar, active.session.expiresAt));
  await tell(parts, auth, answer, held);
}
