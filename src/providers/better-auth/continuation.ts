// Where the provider wants more from the visitor, the client's own authorization request runs in the popup. Its last
// redirect is turned to a page here, which hands the token over.
import type { AuthContext } from "better-auth";
import { CLOSING_HEADERS, continuationPage, failurePage } from "../shared/closing-page.js";
import {
  isPendingState,
  meetsDemands,
  PENDING_SECONDS,
  type Outcome,
  type Pending,
  type Query,
} from "../shared/sign-in.js";
import { apiOf, authorizationUrl, issueIdToken, takeCode } from "./authorization.js";
import { addConsent } from "./consent.js";
import { continueUrl, type Parts } from "./parts.js";
import { findLogins } from "./session.js";

type Stored = Pending & { query: Query };

/** Returns the URL at which the visitor goes on. */
export async function storePending(
  { config }: Parts,
  auth: AuthContext,
  query: Query,
  pending: Pending,
): Promise<string> {
  await auth.internalAdapter.createVerificationValue({
    identifier: query.state!,
    value: JSON.stringify({ ...pending, query } satisfies Stored),
    expiresAt: new Date(Date.now() + PENDING_SECONDS * 1000),
  });
  return `${continueUrl(config)}?state=${query.state}`;
}

/** Where a redirect goes instead, if it is the answer to one of these requests. */
export function divert({ config }: Parts, target: unknown): string | undefined {
  if (typeof target !== "string" || !URL.canParse(target)) return undefined;
  const { searchParams } = new URL(target);
  const isAnswer = searchParams.has("code") || searchParams.has("error");
  return isAnswer && isPendingState(searchParams.get("state")) ? `${continueUrl(config)}?${searchParams}` : undefined;
}

/** The provider's pages work on the active session, which with `multiSession()` may be another account's. */
async function start(auth: AuthContext, { headers }: Request, { accountId, query }: Stored): Promise<Response> {
  const [active, ...others] = await findLogins(auth, headers);
  const chosen = active && others.find(({ user }) => user.id === accountId);
  const body = chosen && { sessionToken: chosen.session.token };
  const switched = body && (await apiOf(auth).setActiveSession({ body, headers, asResponse: true }));
  const answer = new Headers({ Location: authorizationUrl(auth, query), "Cache-Control": "no-store" });
  for (const line of switched?.headers.getSetCookie() ?? []) answer.append("Set-Cookie", line);
  return new Response(null, { status: 302, headers: answer });
}

async function finish(
  parts: Parts,
  auth: AuthContext,
  request: Request,
  code: string,
  pending: Stored,
): Promise<Outcome> {
  const { clientId, accountId, fields } = pending;
  // The window may have been the site's to steer.
  const logins = (await findLogins(auth, request.headers)).filter(({ user }) => user.id === accountId);
  const taken = await takeCode(parts, auth, code, clientId, logins);
  const site = await parts.findSite(clientId, auth);
  if (!taken || !site) return { error: "access_denied" };
  const authTime = new Date(taken.login.session.createdAt).getTime() / 1000;
  if (!meetsDemands(pending, authTime, "0")) return { error: "unmet_authentication_requirements" };
  const outcome = await issueIdToken(parts, auth, site.registered, taken, fields);
  const requested = taken.issued.query.scope!.split(" ");
  if ("token" in outcome) await addConsent(parts, auth, taken.login, clientId, { requested, agreed: ["openid"] });
  return outcome;
}

export async function continueRoute(parts: Parts, auth: AuthContext, request: Request): Promise<Response | undefined> {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname !== continueUrl(parts.config).pathname || request.method !== "GET") return undefined;
  const { state, code, error } = Object.fromEntries(searchParams);
  const page = (body: string): Response => new Response(body, { headers: CLOSING_HEADERS });

  const find = code || error ? "consumeVerificationValue" : "findVerificationValue";
  const record = isPendingState(state) ? await auth.internalAdapter[find](state) : undefined;
  if (!record || new Date(record.expiresAt).getTime() < Date.now()) return page(failurePage(parts.config, "expired"));
  const pending = JSON.parse(record.value) as Stored;
  if (error) return page(failurePage(parts.config, /^\w+$/.test(error) ? error : "access_denied"));
  if (!code) return start(auth, request, pending);
  return page(continuationPage(parts.config, pending.clientId, await finish(parts, auth, request, code, pending)));
}
