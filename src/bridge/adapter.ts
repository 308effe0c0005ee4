import type { Account, Adapter } from "../server/index.js";
import { takePass } from "./pass.js";
import { domainsOf } from "./profile.js";
import { findVisitor, type Visit } from "./visitor.js";

/** The id of an account that has only the provider's name, and so names nobody. */
const NOBODY = "fedcm-button-nobody";

async function accountsFor(visit: Visit): Promise<Account[]> {
  const { request, jar, approvals, config } = visit;
  const found = await findVisitor(visit);
  const approved_clients = await approvals.list(jar, found?.profile.id);
  const known = found && { ...found.profile, domain_hints: domainsOf(found.profile), approved_clients };
  const nobody: Account = { id: NOBODY, name: config.brand.name, approved_clients: [] };

  // This follows a choice in the dialog, or is a disconnect, which must also work after a logout.
  if (request.method === "POST") return known ? [known, nobody] : [nobody];
  // The frame asks. A failed answer would make the browser stop asking, so that the name could not come back by itself.
  if (request.headers.get("sec-fetch-site") === "same-origin") return known ? [found.isSure ? known : nobody] : [];

  // The dialog asks. With no account, the browser opens the login popup.
  const pass = await takePass(jar);
  if (!pass) return found?.isSure ? [known!] : [];
  const account = pass.id ? known : nobody;
  if (!account || (pass.id && pass.id !== account.id)) return [];
  const { loginHint, domainHint } = pass;
  return [
    { ...account, ...(loginHint && { login_hints: [loginHint] }), ...(domainHint && { domain_hints: [domainHint] }) },
  ];
}

export function createAdapter(visitFor: (request: Request) => Visit): Adapter {
  const visits = new WeakMap<Request, Visit>();
  return {
    accounts(request) {
      const visit = visitFor(request);
      visits.set(request, visit);
      return accountsFor(visit);
    },

    async issueToken({ request, account, client, isAutoSelected }) {
      const { approvals, jar } = visits.get(request)!;
      if (!isAutoSelected && account.id !== NOBODY) await approvals.add(jar, account.id, client.id);
      // Browsers want a token. This one is worth nothing.
      return { token: "hand-off" };
    },

    // The hint may be a pairwise subject, or someone who has logged out. The browser then forgets every account, and so do we.
    async disconnect({ request, client, account }) {
      const { approvals, jar } = visits.get(request)!;
      await approvals.remove(jar, account?.id, client.id);
    },

    cookies: (request) => visits.get(request)?.jar.lines,
  };
}
