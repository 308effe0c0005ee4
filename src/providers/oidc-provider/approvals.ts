// The provider finds a grant through the session, and revokes it at logout. What must outlive that is in one record for
// each account: the sites that it has approved.
import { createHash } from "node:crypto";
import type Provider from "oidc-provider";
import { now } from "../../server/internal.js";
import { FIELD_SCOPES } from "../shared/fields.js";
import { createQueue } from "../shared/queue.js";
import { LOGIN_CLIENT, type Grant } from "./integration.js";
import { readRecord, removeRecord, writeRecord } from "./records.js";

export interface GrantNote {
  id: string;
  exp: number;
  sessionUid?: string | undefined;
}

export interface Approval {
  clientId: string;
  /** Only those that a dialog can show. None if the account has used only the site's own login. */
  scopes: string[];
  rejected: Grant["rejected"];
  exp: number;
  /** The provider's grants that rest on it. One that is gone before its time has been revoked. */
  grants: GrantNote[];
}

export interface Approvals {
  /** The one that was used last is last. */
  sites: Approval[];
  /** Grants that a session may still name. */
  revoked: GrantNote[];
}

const digest = (...texts: string[]): string =>
  createHash("sha256")
    .update(JSON.stringify(["fedcm-button", ...texts]))
    .digest("base64url");

export const consentOf = (grant: Grant): Pick<Approval, "scopes" | "rejected"> => ({
  scopes: grant
    .getOIDCScope()
    .split(" ")
    .filter((scope) => FIELD_SCOPES.includes(scope)),
  rejected: grant.rejected,
});

/** In version 8, a grant that has just been made has no `exp`. */
export const noteOf = (grant: Grant, sessionUid?: string): GrantNote => ({
  id: grant.jti,
  exp: grant.exp ?? now() + grant.remainingTTL,
  sessionUid,
});

/**
 * Version 0.1 kept a grant for each account and site, and listed them in a grant of our own client.
 * Resolves with the same as a record, and with the grants that it replaces.
 */
async function readFormerGrants({ Grant }: Provider, accountId: string): Promise<[Approvals, Grant[]]> {
  const list = await Grant.find(digest(accountId, LOGIN_CLIENT));
  const [sites, replaced]: [Approval[], Grant[]] = [[], []];
  for (const [resource, ids] of Object.entries(list?.resources ?? {})) {
    const clientId = resource.slice("urn:fedcm-button:client:".length);
    const lasting = await Grant.find(digest(accountId, clientId));
    if (!lasting) continue;
    // A loadExistingGrant may have given it to the site's own login, which then made it its own.
    const isOnlyOurs = !lasting.resources && lasting.getOIDCScope() === consentOf(lasting).scopes.join(" ");
    if (isOnlyOurs) replaced.push(lasting);
    const others = ids.split(" ").filter((id) => !isOnlyOurs || id !== lasting.jti);
    const grants = (await Promise.all(others.map((id) => Grant.find(id)))).filter((grant) => grant !== undefined);
    sites.push({ clientId, ...consentOf(lasting), exp: lasting.exp!, grants: grants.map((grant) => noteOf(grant)) });
  }
  return [{ sites, revoked: [] }, list ? [...replaced, list] : []];
}

const isCurrent = ({ exp }: { exp: number }): boolean => exp > now();

/** Lets `edit` change an account's record, saves it if that did, and resolves with it. */
export type EditApprovals = (accountId: string, edit: (record: Approvals) => unknown) => Promise<Approvals>;

export function approvalsIn(provider: Provider): EditApprovals {
  const inTurn = createQueue();
  return (accountId, edit) =>
    inTurn(accountId, async () => {
      const id = digest(accountId);
      const stored = await readRecord<Approvals>(provider, id);
      const [{ sites, revoked }, replaced] = stored ? [stored, []] : await readFormerGrants(provider, accountId);
      const record = {
        sites: sites.filter(isCurrent).map((site) => ({ ...site, grants: site.grants.filter(isCurrent) })),
        revoked: revoked.filter(isCurrent),
      };
      const before = JSON.stringify(record);
      await edit(record);
      if (JSON.stringify(record) === before && !replaced.length) return record;

      const exp = Math.max(...[...record.sites, ...record.revoked].map((each) => each.exp));
      await (exp > now() ? writeRecord(provider, id, record, exp) : removeRecord(provider, id));
      // Not by destroy(), whose event would be taken for a revocation.
      for (const grant of replaced) await grant.adapter.destroy(grant.jti);
      return record;
    });
}
