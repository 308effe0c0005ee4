// Consent, in the provider's own table.
import type { OAuthConsent, Scope } from "@better-auth/oauth-provider";
import type { AuthContext } from "better-auth";
import type { Parts } from "./parts.js";
import type { Login } from "./session.js";

type Row = OAuthConsent<Scope[]>;

const model = "oauthConsent";
/** The library's default would stop at 100. */
const limit = 10_000;

const whereOf = (userId: string, clientId?: string) => [
  { field: "userId", value: userId },
  ...(clientId === undefined ? [] : [{ field: "clientId", value: clientId }]),
];

export async function approvedClients({ adapter }: AuthContext, userId: string): Promise<string[]> {
  const rows = await adapter.findMany<Row>({ model, where: whereOf(userId), limit });
  return [...new Set(rows.map(({ clientId }) => clientId))];
}

/** Adds to the consent that the provider would look for in a request for `requested`. */
export async function addConsent(
  { oauth }: Parts,
  { adapter }: AuthContext,
  login: Login,
  clientId: string,
  { requested, agreed }: { requested: string[]; agreed: string[] },
): Promise<void> {
  const userId = login.user.id;
  const referenceId = (await oauth.postLogin?.consentReferenceId?.({ ...login, scopes: requested })) || undefined;
  const rows = await adapter.findMany<Row>({ model, where: whereOf(userId, clientId), limit });
  const row = rows.find((each) => (each.referenceId || undefined) === referenceId);
  if (agreed.every((scope) => row?.scopes.includes(scope))) return;

  const update = { scopes: [...new Set([...(row?.scopes ?? []), ...agreed])], updatedAt: new Date() };
  if (row) await adapter.update({ model, where: [{ field: "id", value: row.id }], update });
  else await adapter.create({ model, data: { clientId, userId, referenceId, createdAt: new Date(), ...update } });
}

export async function withdrawConsent({ adapter }: AuthContext, userId: string, clientId: string): Promise<void> {
  await adapter.deleteMany({ model, where: whereOf(userId, clientId) });
}
