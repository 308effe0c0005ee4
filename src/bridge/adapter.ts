import type { Account, Adapter } from "../server/index.js";
import { domainsOf } from "./profile.js";
import { findVisitor, knownProfile, takePass, type Visit } from "./visitor.js";

/** A failed answer would make the browser stop asking. This one names nobody, and lets the name come back by itself. */
const nobody = (name: string): Account => ({ id: "fedcm-button-nobody", name, approved_clients: [] });

/** The frame asks from the provider's own origin, and the dialog from the site's. */
const isForFrame = ({ headers }: Request): boolean => headers.get("sec-fetch-site") === "same-origin";

export function createAdapter(visitFor: (request: Request) => Visit): Adapter {
  const visits = new WeakMap<Request, Visit>();
  return {
    async accounts(request) {
      const visit = visitFor(request);
      visits.set(request, visit);
      const found = await findVisitor(visit);
      if (!found) return [];
      const { profile, isSure } = found;
      // A POST follows a choice in the dialog or a disconnect, and names nobody.
      if (!isSure && request.method !== "POST") {
        if (isForFrame(request)) return [nobody(visit.config.brand.name)];
        // With no account, the browser opens the login popup.
        if (!(await takePass(visit, profile))) return [];
      }
      const approved_clients = await visit.approvals.list(visit.jar, profile.id);
      return [{ ...profile, domain_hints: domainsOf(profile), approved_clients }];
    },

    async issueToken({ request, account, client, isAutoSelected }) {
      const { approvals, jar } = visits.get(request)!;
      if (!isAutoSelected) await approvals.set(jar, account.id, client.id, true);
      // Browsers want a token. This one is worth nothing.
      return { token: "hand-off" };
    },

    // The hint may be the site's own subject, which matches nothing here. The bridge knows only one account anyway.
    async disconnect({ request, client }) {
      const visit = visits.get(request)!;
      const { id } = (await knownProfile(visit))!;
      await visit.approvals.set(visit.jar, id, client.id, false);
      return id;
    },

    cookies: (request) => visits.get(request)?.jar.lines,
  };
}
