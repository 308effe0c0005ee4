import type { AuthContext } from "better-auth";
import type { Account, Adapter } from "../../server/index.js";
import { domainHints, scopesFor } from "../shared/fields.js";
import type { Site } from "../shared/settings.js";
import { signIn } from "../shared/sign-in.js";
import { askForCode, issueIdToken, takeCode, withAcrDemanded } from "./authorization.js";
import { addConsent, approvedClients, withdrawConsent } from "./consent.js";
import { storePending } from "./continuation.js";
import { metadataOf, type OAuthClient, type Parts } from "./parts.js";
import { findLogins, type Login } from "./session.js";

type LoginAccount = Account & { login: Login };

async function accountOf(auth: AuthContext, login: Login): Promise<LoginAccount> {
  const { id, name, email, image } = login.user;
  return {
    id,
    name,
    // As the provider's userinfo has it: all but the last word.
    given_name: /^(.+) \S+$/.exec(name?.trim() ?? "")?.[1],
    email,
    picture: image ?? undefined,
    domain_hints: domainHints(email),
    approved_clients: await approvedClients(auth, id),
    login,
  };
}

export const createAdapter = (parts: Parts): Adapter<LoginAccount, AuthContext> => ({
  accounts: async ({ headers }, auth) =>
    Promise.all((await findLogins(auth, headers)).map((login) => accountOf(auth, login))),

  issueToken(request) {
    const { context: auth, account, fields } = request;
    const client = (request.client as Site<OAuthClient>).registered;
    const { default_max_age, default_acr_values } = metadataOf(client);
    const allows = (scope: string): boolean => (client.scopes ?? parts.oauth.scopes!).includes(scope);
    const consent = (agreed: string[]): Promise<void> =>
      addConsent(parts, auth, account.login, client.clientId, { requested: scopesFor(fields).filter(allows), agreed });

    return signIn(request, {
      allows,
      defaults: { maxAge: default_max_age, acrValues: default_acr_values },
      async authorize(query) {
        const answer = await askForCode(auth, request.request, account.login, withAcrDemanded(query));
        if ("error" in answer) return answer;
        const taken = await takeCode(parts, auth, answer.code, client.clientId, [account.login]);
        return taken ? issueIdToken(parts, auth, client, taken, fields) : { error: "access_denied" };
      },
      grant: consent,
      // A client that skips consent has no row yet, and its button would never be personal.
      approve: consent,
      defer: (query, pending) => storePending(parts, auth, withAcrDemanded(query), pending),
    });
  },

  // The hint may be a pairwise subject, which matches nothing here. The browser then forgets every account, and so do we.
  async disconnect({ request, context: auth, client, account }) {
    const logins = account ? [account.login] : await findLogins(auth, request.headers);
    for (const { user } of logins) await withdrawConsent(auth, user.id, client.id);
  },
});
