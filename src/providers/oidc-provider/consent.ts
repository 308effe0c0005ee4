// Consent, as grants in the provider's own store. The provider finds a grant through the session, and revokes it at
// logout. So each sign-in also leaves a lasting grant, under an id that follows from the account and the client, and one
// more for each account lists those clients.
import { createHash } from "node:crypto";
import type Provider from "oidc-provider";
import { ALL_FIELDS, scopesFor } from "../shared/fields.js";
import type { Session } from "./parts.js";

type Grant = InstanceType<Provider["Grant"]>;

const LIST_CLIENT = "fedcm-button";
const LIST_PREFIX = "urn:fedcm-button:client:";

const lastingId = (...names: string[]): string =>
  createHash("sha256")
    .update(JSON.stringify(["fedcm-button", ...names]))
    .digest("base64url");

const scopesOf = (grant: Grant | undefined): string[] => grant?.getOIDCScope().split(" ").filter(Boolean) ?? [];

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
    const ids = [...new Set([...(await this.#listed()), ...Object.keys(this.#session.authorizations ?? {})])];
    const grants = await Promise.all(ids.map((id) => this.#standing(id)));
    return ids.filter((_, index) => scopesOf(grants[index]).includes("openid"));
  }

  /** Gives the session a grant of these scopes, and of those that the account granted before. */
  async grant(clientId: string, scopes: string[]): Promise<void> {
    const all = [...scopes, ...scopesOf(await this.#standing(clientId))];
    if (!all.length) return;
    const grant = (await this.#inSession(clientId)) ?? new this.#Grant({ accountId: this.#accountId, clientId });
    grant.addOIDCScope(all.join(" "));
    this.#session.grantIdFor(clientId, await grant.save());
    await this.#session.persist();
  }

  /** Keeps the session's grant of FedCM's fields beyond logout. Saving it anew starts its lifetime again. */
  async keep(clientId: string): Promise<void> {
    const granted = scopesOf(await this.#inSession(clientId)).filter((scope) => scopesFor(ALL_FIELDS).includes(scope));
    const grant = this.#lasting(clientId, lastingId(this.#accountId, clientId));
    grant.addOIDCScope(["openid", ...granted].join(" "));
    await grant.save();
    await this.#list([...(await this.#listed()), clientId]);
  }

  async withdraw(clientId: string): Promise<void> {
    await (await this.#Grant.find(lastingId(this.#accountId, clientId)))?.destroy();
    await (await this.#inSession(clientId))?.destroy();
    await this.#list((await this.#listed()).filter((id) => id !== clientId));
  }

  async #inSession(clientId: string): Promise<Grant | undefined> {
    const id = this.#session.authorizations?.[clientId]?.grantId;
    return id ? this.#Grant.find(id) : undefined;
  }

  /** Once the session has had a grant, that one counts. If the provider has revoked it, nothing stands. */
  #standing(clientId: string): Promise<Grant | undefined> {
    return this.#Grant.find(this.#session.authorizations?.[clientId]?.grantId ?? lastingId(this.#accountId, clientId));
  }

  #lasting(clientId: string, jti: string): Grant {
    return Object.assign(new this.#Grant({ accountId: this.#accountId, clientId }), { jti });
  }

  async #listed(): Promise<string[]> {
    const list = await this.#Grant.find(lastingId(this.#accountId));
    return Object.keys(list?.resources ?? {}).map((resource) => resource.slice(LIST_PREFIX.length));
  }

  async #list(clientIds: string[]): Promise<void> {
    const list = this.#lasting(LIST_CLIENT, lastingId(this.#accountId));
    for (const id of clientIds) list.addResourceScope(LIST_PREFIX + id, "openid");
    await list.save();
  }
}
