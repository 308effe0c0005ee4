// With multiSession(), the site's own login signs in the active account, whichever was chosen in the dialog. The dialog's
// answer cannot set the Lax cookie that says which is active. So the choice waits on the server for that login to come.
import { PENDING_SECONDS } from "../shared/pending.js";
import { jarOf } from "./cookies.js";
import { askProvider } from "./internal-request.js";
import { isAhead, type Caller, type Integration } from "./integration.js";
import { findLogins, type Login } from "./session.js";

const idOf = ({ session }: Login, clientId: string): string => `fedcm-button-choice:${session.id}:${clientId}`;

export const makeActive = (caller: Caller, { session }: Login): Promise<Response> =>
  askProvider(caller, "/multi-session/set-active", {
    body: { sessionToken: session.token },
    headers: { Cookie: caller.request.headers.get("Cookie")! },
  });

/** A redirect that sets the cookies of `switched`. */
export function redirectAfter(switched: Response | undefined, location: string): Response {
  const headers = new Headers({ Location: location, "Cache-Control": "no-store" });
  for (const line of switched?.headers.getSetCookie() ?? []) headers.append("Set-Cookie", line);
  return new Response(null, { status: 302, headers });
}

/** Takes away the choice that waits for this client, and resolves with it. */
async function takeChoice({ auth }: Caller, logins: Login[], clientId: string): Promise<Login | undefined> {
  const records = await Promise.all(
    logins.map((login) => auth.internalAdapter.consumeVerificationValue(idOf(login, clientId))),
  );
  return logins.find((_, index) => records[index] && isAhead(records[index].expiresAt));
}

export async function noteChoice(
  integration: Integration,
  caller: Caller,
  chosen: Login,
  clientId: string,
): Promise<void> {
  if (!caller.auth.hasPlugin("multi-session")) return;
  await takeChoice(caller, await findLogins(integration, caller), clientId);
  await caller.auth.internalAdapter.createVerificationValue({
    identifier: idOf(chosen, clientId),
    value: "chosen",
    expiresAt: new Date(Date.now() + PENDING_SECONDS * 1000),
  });
}

/** Sends the client's next authorization request round once more, with the chosen account active. */
export async function followChoice(integration: Integration, caller: Caller): Promise<Response | undefined> {
  const { auth, request } = caller;
  if (!auth.hasPlugin("multi-session")) return undefined;
  const url = new URL(`${auth.baseURL}/oauth2/authorize${new URL(request.url).search}`);
  if (new URL(request.url).pathname !== url.pathname) return undefined;
  if (request.method === "POST") url.search = await request.clone().text();

  const chosen = await takeChoice(
    caller,
    await findLogins(integration, caller),
    url.searchParams.get("client_id") ?? "",
  );
  const active = jarOf(request.headers).get(auth.authCookies.sessionToken.name);
  if (!chosen || active?.startsWith(`${chosen.session.token}.`)) return undefined;
  const switched = await makeActive(caller, chosen);
  // If the provider will not switch, the visitor must say on its page who they are.
  if (!switched.ok) url.searchParams.set("prompt", "login");
  return redirectAfter(switched, url.href);
}
