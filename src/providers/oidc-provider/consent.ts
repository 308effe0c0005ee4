// Consent is the provider's own grant. The account's approvals bring it back after a logout, and never after a revocation.
import type Provider from "oidc-provider";
import { now } from "../../server/internal.js";
import { approvalsIn, consentOf, noteOf, type Approval, type Approvals, type EditApprovals } from "./approvals.js";
import { LOGIN_CLIENT, routePath, type Context, type Grant, type Middleware, type Session } from "./integration.js";

type Owner = { accountId?: string | undefined; clientId?: string | undefined };

const siteIn = ({ sites }: Approvals, clientId: string | undefined): Approval | undefined =>
  sites.find((site) => site.clientId === clientId);

function drop(record: Approvals, clientId: string | undefined): void {
  record.sites = record.sites.filter((site) => site.clientId !== clientId);
}

const isApproved = (site: Approval | undefined): boolean => !!site?.scopes.length;

/** `notes`, with the grant and session of the request `ctx` among them. */
function withGrantOf({ oidc }: Context, notes: Approval["grants"]): Approval["grants"] {
  const note = noteOf(oidc.entities.Grant!, oidc.session!.uid);
  const isKnown = notes.some(({ id, sessionUid }) => id === note.id && sessionUid === note.sessionUid);
  return isKnown || !note.id ? notes : [...notes, note];
}

export class Consent {
  readonly #provider: Provider;
  readonly #edit: EditApprovals;

  constructor(provider: Provider) {
    this.#provider = provider;
    this.#edit = approvalsIn(provider);
  }

  /** At a cost that does not grow with their number. So only the latest is checked here, and each other at its sign-in. */
  async approvedClients({ accountId, authorizations = {} }: Session): Promise<string[]> {
    const record = await this.#edit(accountId!, (each) => this.#dropIfRevoked(each, each.sites.at(-1)));
    const grantOf = (clientId: string): string => authorizations[clientId]!.grantId!;
    // These have consent from the site's own login alone.
    const others = Object.keys(authorizations).filter(
      (clientId) =>
        grantOf(clientId) &&
        clientId !== LOGIN_CLIENT &&
        !isApproved(siteIn(record, clientId)) &&
        !record.revoked.some(({ id }) => id === grantOf(clientId)),
    );
    if (others.length && !(await this.#provider.Grant.find(grantOf(others.at(-1)!)))) others.pop();
    return [...record.sites.filter(isApproved).map(({ clientId }) => clientId), ...others];
  }

  /** Adds to the grant that the provider loaded for the request `ctx`, or else gives the session one. Resolves with its id. */
  async grant(ctx: Context, agreed: string[]): Promise<string | undefined> {
    const loaded = ctx.oidc.entities.Grant!;
    const { accountId, clientId } = loaded;
    const grant = loaded.isExpired ? new this.#provider.Grant({ accountId, clientId }) : loaded;
    const check = (record: Approvals): Promise<void> => this.#dropIfRevoked(record, siteIn(record, clientId));
    const earlier = grant.jti ? undefined : siteIn(await this.#edit(accountId!, check), clientId);
    const scopes = [...agreed, ...(earlier?.scopes ?? [])];
    if (!scopes.length) return undefined;

    grant.addOIDCScope(scopes.join(" "));
    if (!grant.jti) Object.assign(grant, { rejected: earlier?.rejected, expiresIn: this.#lifetime(ctx) });
    const id = await grant.save();
    const session = await this.#provider.Session.find(ctx.oidc.session!.jti);
    session?.grantIdFor(clientId!, id);
    await session?.persist();
    return id;
  }

  /** Notes the sign-in that the provider accepted in `ctx`. The approval's lifetime starts again; the grant's does not. */
  async remember(ctx: Context): Promise<void> {
    const grant = ctx.oidc.entities.Grant!;
    await this.#edit(grant.accountId!, async (record) => {
      const grants = withGrantOf(ctx, await this.#standing(siteIn(record, grant.clientId)?.grants ?? []));
      drop(record, grant.clientId);
      record.sites.push({ clientId: grant.clientId!, ...consentOf(grant), exp: now() + this.#lifetime(ctx), grants });
    });
  }

  /** Notes a site's own login. It approves nothing, but its grant can now be withdrawn, and overrules an older approval. */
  async noteOrdinaryLogin(ctx: Context): Promise<void> {
    const grant = ctx.oidc.entities.Grant!;
    await this.#edit(grant.accountId!, (record) => {
      const site = siteIn(record, grant.clientId) ?? {
        clientId: grant.clientId!,
        scopes: [],
        rejected: undefined,
        exp: 0,
        grants: [],
      };
      if (!site.exp) record.sites.unshift(site);
      site.grants = withGrantOf(ctx, site.grants);
      if (isApproved(site)) Object.assign(site, consentOf(grant));
      else site.exp = Math.max(...site.grants.map(({ exp }) => exp));
    });
  }

  /** In `session`, and in every browser in which the account has signed in to the client. */
  async withdraw(accountId: string, clientId: string, session?: Session): Promise<void> {
    const { Grant, Session } = this.#provider;
    const notes = [{ id: session?.authorizations?.[clientId]?.grantId, sessionUid: session?.uid }];
    await this.#edit(accountId, (record) => {
      notes.push(...(siteIn(record, clientId)?.grants.map(({ id, sessionUid }) => ({ id, sessionUid })) ?? []));
      drop(record, clientId);
    });
    for (const { id, sessionUid } of notes) {
      await (await Grant.find(id!))?.destroy();
      // While a session names a grant, the usual loadExistingGrant makes no new one for a client that skips consent.
      const holder = sessionUid ? await Session.findByUid(sessionUid) : undefined;
      const entry = holder?.authorizations?.[clientId];
      if (!entry || entry.grantId !== id) continue;
      delete entry.grantId;
      await holder.persist();
    }
  }

  /** What the provider does to a grant, other than at logout, also happens to the approval. */
  followGrants(report: (error: unknown) => void): void {
    const change = ({ accountId, clientId }: Owner, edit: (record: Approvals) => void): void => {
      if (!accountId || clientId === LOGIN_CLIENT) return;
      this.#edit(accountId, edit).catch(report);
    };
    const revoke = (owner: Owner & { exp?: number | undefined }, id: string): void =>
      change(owner, (record) => {
        record.revoked.push({ id, exp: Math.max(owner.exp ?? 0, siteIn(record, owner.clientId)?.exp ?? 0) });
        drop(record, owner.clientId);
      });

    this.#provider.on("grant.destroyed", (grant) => revoke(grant, grant.jti));
    this.#provider.on("grant.revoked", ({ oidc: { entities } }, id) => {
      // At logout the request has no token.
      const token = entities.RefreshToken ?? entities.AccessToken;
      if (token) revoke(token, id);
    });
    this.#provider.on("grant.saved", (grant) =>
      change(grant, (record) => {
        const site = siteIn(record, grant.clientId);
        if (isApproved(site) && site!.grants.some(({ id }) => id === grant.jti)) Object.assign(site!, consentOf(grant));
      }),
    );
  }

  /** Tells the grants that a logout ends from those that were revoked before it. */
  readonly followLogout: Middleware = async (koa, next) => {
    const ctx = koa as Context;
    const isLogout = ctx.method === "POST" && ctx.path === routePath(this.#provider, "end_session_confirm");
    const { accountId, authorizations = {} } = isLogout ? await this.#provider.Session.get(ctx) : ({} as Session);
    if (!accountId) return next();
    const affected = ({ sites }: Approvals): Approval[] => sites.filter(({ clientId }) => authorizations[clientId]);

    await this.#edit(accountId, async (record) => {
      for (const site of affected(record)) await this.#dropIfRevoked(record, site);
    });
    await next();
    return this.#edit(accountId, async (record) => {
      for (const site of affected(record)) site.grants = await this.#standing(site.grants);
    });
  };

  /** An operator may delete a grant straight from the store, which no event tells of. */
  async #dropIfRevoked(record: Approvals, site: Approval | undefined): Promise<void> {
    const standing = await this.#standing(site?.grants ?? []);
    const gone = site?.grants.filter((note) => !standing.includes(note)) ?? [];
    record.revoked.push(...gone);
    if (gone.length) drop(record, site!.clientId);
  }

  async #standing(notes: Approval["grants"]): Promise<Approval["grants"]> {
    const grants = await Promise.all(notes.map(({ id }) => this.#provider.Grant.find(id)));
    return notes.filter((_, index) => grants[index]);
  }

  /** `ttl.Grant`, which may be a function of the request. */
  #lifetime(ctx: Context): number {
    const model = this.#provider.Grant as unknown as {
      expiresIn(ctx: Context, grant?: Grant, client?: unknown): number;
    };
    return model.expiresIn(ctx, ctx.oidc.entities.Grant, ctx.oidc.client);
  }
}
