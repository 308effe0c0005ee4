// Who is logged in, and keeping the browser's cookies and login status in step with that.
import type { AuthContext, Session, User } from "better-auth";
import * as library from "better-auth/cookies";
import { carriesLaxCookies, loginStatusHeaders, visitOf } from "../../server/index.js";
import { isPageRequest } from "../../server/internal.js";
import { usesSession } from "../shared/requests.js";
import { hasMainCookie, isSessionCookie, jarOf, mainCookieLine, NO_SESSIONS, readOwnCookies } from "./cookies.js";
import { readFedcmCookie, fedcmCookieLine, fedcmCookieName, type SessionTokens } from "./cookies.js";
import { isAhead, type Caller, type Integration } from "./integration.js";

export interface Login {
  session: Session;
  user: User & { banned?: boolean | null; banExpires?: Date | string | null };
  isRemembered: boolean;
}

/** By the fields of `admin()`. */
export const isBanned = ({ banned, banExpires }: Login["user"]): boolean =>
  !!banned && (!banExpires || isAhead(banExpires));

/** One for each account. They come from the store and never from the cookie cache, which outlives a revocation. */
export async function findLogins({ config }: Integration, { auth, request }: Caller): Promise<Login[]> {
  const jar = jarOf(request.headers);
  // The FedCM cookie counts only where the session cookie cannot come.
  const byMain = hasMainCookie(auth, jar) || carriesLaxCookies(visitOf(request), config);
  const { tokens, isRemembered } = await (byMain ? readOwnCookies : readFedcmCookie)(auth, jar);
  const found = await Promise.all(tokens.map((token) => auth.internalAdapter.findSession(token)));
  const logins = found.flatMap((login) =>
    login && isAhead(login.session.expiresAt) && !isBanned(login.user) ? [{ ...login, isRemembered }] : [],
  );
  return logins.filter(({ user }, index) => logins.findIndex((login) => login.user.id === user.id) === index);
}

/** A second call takes the place of the first. */
async function setFedcmCookieAndStatus(
  integration: Integration,
  auth: AuthContext,
  answer: Headers,
  sessions: SessionTokens,
  withStatus = true,
): Promise<void> {
  const others = answer.getSetCookie().filter((line) => !line.startsWith(`${fedcmCookieName(auth)}=`));
  answer.delete("Set-Cookie");
  for (const line of [...others, await fedcmCookieLine(integration, auth, sessions)]) answer.append("Set-Cookie", line);
  const status =
    withStatus && loginStatusHeaders(sessions.tokens.length ? "logged-in" : "logged-out", integration.config);
  for (const [name, text] of Object.entries({ ...status, "Cache-Control": "no-store" })) answer.set(name, text);
}

/** If an answer changes a session cookie, the FedCM cookie and the login status change with it. Resolves with whether it does. */
export async function followChange(
  integration: Integration,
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
  await setFedcmCookieAndStatus(integration, auth, answer, await readOwnCookies(auth, jar));
  return true;
}

/** Does the same for any answer to a browser, by the cookies that its request has or lacks. */
export async function followSession(
  integration: Integration,
  { auth, request }: Caller,
  response: Response,
): Promise<void> {
  const answer = response.headers;
  if (await followChange(integration, auth, request.headers, answer)) return;
  if (answer.get("Cache-Control")?.includes("public")) return;
  const [visit, jar] = [visitOf(request), jarOf(request.headers)];
  const isOurs = usesSession(visit, integration.config) && response.status === 200;

  if (!hasMainCookie(auth, jar)) {
    // The app has cleared the main cookie. A script may also have left it out, which the status would not survive.
    if (carriesLaxCookies(visit, integration.config))
      return setFedcmCookieAndStatus(integration, auth, answer, NO_SESSIONS, isPageRequest(visit));
    const sessions = isOurs && request.method === "POST" ? await readFedcmCookie(auth, jar) : NO_SESSIONS;
    return sessions.isRemembered ? setFedcmCookieAndStatus(integration, auth, answer, sessions) : undefined;
  }
  // The app's pages ask /get-session who is logged in.
  if (!isOurs && !isPageRequest(visit) && !visit.path.endsWith("/get-session")) return;
  const sessions = await readOwnCookies(auth, jar);
  if (!sessions.tokens.length) return;
  // A sign-in from another site has renewed the session, and could not renew its cookie.
  const active =
    isOurs && sessions.isRemembered ? await auth.internalAdapter.findSession(sessions.tokens[0]!) : undefined;
  if (active) answer.append("Set-Cookie", mainCookieLine(auth, jar, active.session.expiresAt));
  await setFedcmCookieAndStatus(integration, auth, answer, sessions);
}
