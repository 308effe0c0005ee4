// Consent, as grants in the provider's own store. The provider finds a grant through the session, and revokes it at
// logout. So each sign-in also leaves a lasting grant, under an id that follows from the account and the client. One more
// for each account lists those clients, each with the ids of its grants in the account's sessions.
import { createHash } from "node:crypto";
import type Provider from "oidc-provider";
import { ALL_FIELDS, scopesFor } from "../shared/fields.js";
import { LOGIN_CLIENT, type Session } from "./parts.js";

type Grant = InstanceType<Provider["Grant"]>;
type Owner = { accountId?: string | undefined; clientId?: string | undefined };

/** No site can have this id. */
const LIST_CLIENT = LOGIN_CLIENT;
const LIST_PREFIX = "urn:fedcm-button:client:";

const lastingId = ({ accountId, clientId }: Owner): string =>
  createHash("sha256")
    .update(JSON.stringify(["fedcm-button", accountId, clientId]))
    .digest("base64url");

const scopesOf = (grant: Grant | undefined): string[] => grant?.getOIDCScope().split(" ").filter(Boolean) ?? [];

/** What the provider does to a grant, other than at logout, also happens to the lasting one. */
export function followGrants(provider: Provider): void {
  function change(owner: Owner & { jti?: string }, act: (lasting: Grant) => Promise<unknown>): void {
    if (owner.jti === lastingId(owner)) return;
    const done = provider.Grant.find(lastingId(owner)).then((lasting) => lasting && act(lasting));
    done.catch((error: unknown) => console.error("fedcm-button:", error));
  }
  provider.on("grant.destroyed", (grant) => change(grant, (lasting) => lasting.destroy()));
  provider.on("grant.saved", (grant) => {
    if (grant.rejected) change(grant, (lasting) => Object.assign(lasting, { rejected: grant.rejected }).save());
  });
  // At logout the request has no token.
  provider.on("grant.revoked", ({ oidc: { entities } }) => {
    const token = entities.RefreshToken ?? entities.AccessToken;
    if (token) change(token, (lasting) => lasting.destroy());
  });
}

/** The consent of one session's account. */
export class Consent {
  readonly #Grant: Provider["Grant"];
  readonly #session: Session;
  readonly #accountId: string;

  constructor({ Grant }: Provider, session: Session) {
    this.#Grant = Grant;
    this.#session = session;
    this.#accountId = session.accountId!;
  }

  async approvedClients(): Promise<string[]> {
    const ids = [...new Set([...(await this.#readList()).keys(), ...Object.keys(this.#session.authorizations ?? {})])];
    const grants = await Promise.all(ids.map((id) => this.#standing(id)));
    return ids.filter((_, index) => scopesOf(grants[index]).includes("openid"));
  }

  /** Gives the session a grant of these scopes, and of those that the account granted before. */
  async grant(clientId: string, scopes: string[]): Promise<void> {
    const standing = await this.#standing(clientId);
    const all = [...scopes, ...scopesOf(standing)];
    if (!all.length) return;
    const grant = (await this.#inSession(clientId)) ?? this.#create(clientId, standing);
    grant.addOIDCScope(all.join(" "));
    this.#session.grantIdFor(clientId, await grant.save());
    await this.#session.persist();
  }

  /** Keeps the session's grant of FedCM's fields beyond logout. Saving it anew starts its lifetime again. */
  async keep(clientId: string): Promise<void> {
    const current = await this.#inSession(clientId);
    const lasting = Object.assign(this.#create(clientId, current), { jti: this.#lastingId(clientId) });
    const kept = scopesFor(ALL_FIELDS).filter((scope) => scope === "openid" || scopesOf(current).includes(scope));
    lasting.addOIDCScope(kept.join(" "));
    await lasting.save();

    const list = await this.#readList();
    const live = await this.#findAll([lasting.jti, current?.jti, ...(list.get(clientId) ?? [])]);
    await this.#writeList(
      list.set(
        clientId,
        live.map(({ jti }) => jti),
      ),
    );
  }

  /** In every browser in which the account has used the button. */
  async withdraw(clientId: string): Promise<void> {
    const list = await this.#readList();
    const ids = [this.#lastingId(clientId), this.#idInSession(clientId), ...(list.get(clientId) ?? [])];
    for (const grant of await this.#findAll(ids)) await grant.destroy();
    if (list.delete(clientId)) await this.#writeList(list);
  }

  /** Once the session has had a grant, that one counts. If the provider has revoked it, nothing stands. */
  async #standing(clientId: string): Promise<Grant | undefined> {
    const lasting = (): Promise<Grant | undefined> => this.#Grant.find(this.#lastingId(clientId));
    if (!this.#idInSession(clientId)) return lasting();
    const current = await this.#inSession(clientId);
    if (!current) await (await lasting())?.destroy();
    return current;
  }

  #idInSession(clientId: string): string | undefined {
    return this.#session.authorizations?.[clientId]?.grantId;
  }

  async #inSession(clientId: string): Promise<Grant | undefined> {
    return (await this.#findAll([this.#idInSession(clientId)]))[0];
  }

  async #findAll(ids: (string | undefined)[]): Promise<Grant[]> {
    const grants = await Promise.all([...new Set(ids)].map((id) => (id ? this.#Grant.find(id) : undefined)));
    return grants.filter((grant) => grant !== undefined);
  }

  #lastingId(clientId: string): string {
    return lastingId({ accountId: this.#accountId, clientId });
  }

  /** What the visitor has rejected in `earlier` stays rejected. */
  #create(clientId: string, earlier?: Grant): Grant {
    return Object.assign(new this.#Grant({ accountId: this.#accountId, clientId }), { rejected: earlier?.rejected });
  }

  async #readList(): Promise<Map<string, string[]>> {
    const entries = Object.entries((await this.#Grant.find(this.#lastingId(LIST_CLIENT)))?.resources ?? {});
    return new Map(entries.map(([resource, ids]) => [resource.slice(LIST_PREFIX.length), ids.split(" ")]));
  }

  async #writeList(list: Map<string, string[]>): Promise<void> {
    const grant = Object.assign(this.#create(LIST_CLIENT), { jti: this.#lastingId(LIST_CLIENT) });
    for (const [clientId, ids] of list) grant.addResourceScope(LIST_PREFIX + clientId, ids.join(" "));
    await grant.save();
  }
}
