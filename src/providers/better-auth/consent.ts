// Consent, in the provider's own table.
import type { OAuthConsent, Scope } from "@better-auth/oauth-provider";
import type { AuthContext } from "better-auth";
import type { Query } from "../shared/query.js";
import { askAs, authorizeAs } from "./authorization.js";
import { findIssued } from "./id-token.js";
import type { Caller, Integration } from "./integration.js";
import type { Login } from "./session.js";

type Row = OAuthConsent<Scope[]>;

const model = "oauthConsent";
/** The library's default would stop at 100. */
const limit = 10_000;

const whereOf = (userId: string, clientId?: string) => [
  { field: "userId", value: userId },
  ...(clientId === undefined ? [] : [{ field: "clientId", value: clientId }]),
];

/**
 * The table has no unique key, so two requests at once can each add a row. Deleting one would then leave the site
 * approved. So all but the first of such rows go whenever they are read, and each replica picks the same one.
 */
async function readRows({ adapter }: AuthContext, userId: string, clientId?: string): Promise<Row[]> {
  const rows = await adapter.findMany<Row>({ model, where: whereOf(userId, clientId), limit });
  const firsts = new Map<string, Row>();
  for (const row of rows.sort((a, b) => (String(a.id) < String(b.id) ? -1 : 1))) {
    const key = JSON.stringify([row.clientId, row.referenceId || ""]);
    const first = firsts.get(key);
    if (!first) {
      firsts.set(key, row);
      continue;
    }
    const joined = (column: "scopes" | "resources" | "requestedUserInfoClaims"): string[] => [
      ...new Set([...(first[column] ?? []), ...(row[column] ?? [])]),
    ];
    const update = {
      scopes: joined("scopes"),
      resources: joined("resources"),
      requestedUserInfoClaims: joined("requestedUserInfoClaims"),
    };
    await adapter.updateMany({ model, where: [{ field: "id", value: first.id }], update });
    await adapter.deleteMany({ model, where: [{ field: "id", value: row.id }] });
    Object.assign(first, update);
  }
  return [...firsts.values()];
}

export const approvedClients = async (auth: AuthContext, userId: string): Promise<string[]> => [
  ...new Set((await readRows(auth, userId)).map(({ clientId }) => clientId)),
];

/** Answers the provider's consent endpoint as its own page would, so its hooks may refuse. Resolves with whether it took it. */
export async function giveConsent(
  integration: Integration,
  caller: Caller,
  login: Login,
  query: Query,
  agreed: string[],
): Promise<boolean> {
  if (!agreed.length) return false;
  const { oauth } = integration;
  const { user, session } = login;
  const earlier = (await readRows(caller.auth, user.id, query.client_id)).find(({ referenceId }) => !referenceId);
  // The endpoint replaces the whole row, and only scopes can be carried over.
  if (earlier?.resources?.length || earlier?.requestedUserInfoClaims?.length) return false;

  const scope = [...new Set([...(earlier?.scopes ?? []), ...agreed])].join(" ");
  // The dialog names no organization, so it cannot speak for one.
  for (const scopes of [query.scope!.split(" "), scope.split(" ")]) {
    if (await oauth.postLogin?.consentReferenceId?.({ user, session, scopes })) return false;
  }
  const page = await authorizeAs(caller, login, { ...query, scope, prompt: "consent" });
  if ("error" in page || page.pathname !== new URL(oauth.consentPage, caller.auth.baseURL).pathname) return false;
  const answer = await askAs(caller, login, "/oauth2/consent", { accept: true, oauth_query: page.search.slice(1) });
  await readRows(caller.auth, user.id, query.client_id);
  if (!answer.ok) return false;

  // It answers with a code, for scopes that the site may not have asked for.
  const { url = "" } = (await answer.json().catch(() => ({}))) as { url?: string };
  const code = new URL(url, caller.auth.baseURL).searchParams.get("code");
  const unused = code && (await findIssued(integration, caller.auth, code, query.client_id!, [login]));
  if (unused) await caller.auth.internalAdapter.consumeVerificationValue(unused.id);
  return true;
}

/** A client that skips consent has no row, and its button would never be personal. It gets one that shares nothing. */
export async function rememberSignIn(auth: AuthContext, userId: string, clientId: string): Promise<void> {
  if ((await readRows(auth, userId, clientId)).length) return;
  const data = { clientId, userId, scopes: [], createdAt: new Date(), updatedAt: new Date() };
  await auth.adapter.create({ model, data });
  await readRows(auth, userId, clientId);
}

export async function withdrawConsent({ adapter }: AuthContext, userId: string, clientId: string): Promise<void> {
  await adapter.deleteMany({ model, where: whereOf(userId, clientId) });
}
