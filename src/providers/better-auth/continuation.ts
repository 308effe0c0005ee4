// Where the provider wants more from the visitor, the client's own authorization request runs in the popup. Its last
// redirect is turned to a page here, which hands the token over.
import type { AuthContext } from "better-auth";
import type { Ending } from "../../server/index.js";
import { isPendingState, meetsDemands, PENDING_SECONDS, type Pending } from "../shared/pending.js";
import type { Query } from "../shared/query.js";
import { deliver, type Outcome } from "../shared/sign-in.js";
import { acceptedWith } from "./accepted.js";
import { authorizationUrl } from "./authorization.js";
import { makeActive, redirectAfter } from "./choice.js";
import { findIssued } from "./id-token.js";
import { continueUrl, isAhead, type Caller, type Integration } from "./integration.js";
import { findLogins } from "./session.js";

type Stored = Pending & { query: Query };

/** Returns the URL at which the visitor goes on. */
export async function storePending(
  { config }: Integration,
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
export function divert({ config }: Integration, target: unknown): string | undefined {
  if (typeof target !== "string" || !URL.canParse(target)) return undefined;
  const { searchParams } = new URL(target);
  const isAnswer = searchParams.has("code") || searchParams.has("error");
  return isAnswer && isPendingState(searchParams.get("state")) ? `${continueUrl(config)}?${searchParams}` : undefined;
}

/** The provider's pages work on the active session, which with `multiSession()` may be another account's. */
async function start(integration: Integration, caller: Caller, { accountId, query }: Stored): Promise<Response> {
  const [active, ...others] = await findLogins(integration, caller);
  const chosen = active && others.find(({ user }) => user.id === accountId);
  const switched = chosen && (await makeActive(caller, chosen));
  return redirectAfter(switched, authorizationUrl(caller.auth, query));
}

async function finish(integration: Integration, caller: Caller, code: string, pending: Stored): Promise<Outcome> {
  const { clientId, accountId } = pending;
  // The window may have been the site's to steer.
  const logins = (await findLogins(integration, caller)).filter(({ user }) => user.id === accountId);
  const issued = await findIssued(integration, caller.auth, code, clientId, logins);
  const site = await integration.findSite(clientId, caller.auth);
  if (!issued || !site) return { error: "access_denied" };
  const authTime = new Date(issued.login.session.createdAt).getTime() / 1000;
  if (!meetsDemands(pending, authTime, "0")) return { error: "unmet_authentication_requirements" };
  return deliver(acceptedWith(integration, caller, site.registered, issued), pending);
}

export async function continueRoute(integration: Integration, caller: Caller): Promise<Response | undefined> {
  const { auth, request } = caller;
  const { pathname, searchParams } = new URL(request.url);
  if (pathname !== continueUrl(integration.config).pathname || request.method !== "GET") return undefined;
  const { state, code, error } = Object.fromEntries(searchParams);
  function page(ending: Ending): Response {
    const { headers, body } = integration.closingPage(ending, request.headers.get("Accept-Language"));
    return new Response(body, { headers });
  }

  const find = code || error ? "consumeVerificationValue" : "findVerificationValue";
  const record = isPendingState(state) ? await auth.internalAdapter[find](state) : undefined;
  if (!record || !isAhead(record.expiresAt)) return page({ error: "expired" });
  const pending = JSON.parse(record.value) as Stored;
  if (error) return page({ error: /^\w+$/.test(error) ? error : "access_denied" });
  if (!code) return start(integration, caller, pending);
  return page({ ...(await finish(integration, caller, code, pending)), clientId: pending.clientId });
}
