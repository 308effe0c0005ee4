import type { AuthContext } from "better-auth";
import type { Account, Adapter } from "../../server/index.js";
import { domainHints } from "../../server/internal.js";
import { createQueue } from "../shared/queue.js";
import type { Site } from "../shared/settings.js";
import { signIn, type Authorizer } from "../shared/sign-in.js";
import { acceptedWith } from "./accepted.js";
import { askForCode, withAcrDemanded } from "./authorization.js";
import { noteChoice } from "./choice.js";
import { approvedClients, giveConsent, withdrawConsent } from "./consent.js";
import { storePending } from "./continuation.js";
import { findIssued } from "./id-token.js";
import { metadataOf, type Caller, type OAuthClient, type Integration } from "./integration.js";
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

function authorizerFor(integration: Integration, caller: Caller, client: OAuthClient, login: Login): Authorizer {
  const { default_max_age, default_acr_values } = metadataOf(client);
  return {
    takesDialogConsent: integration.takesDialogConsent,
    allows: (scope) => (client.scopes ?? integration.oauth.scopes!).includes(scope),
    maxAge: default_max_age,
    acrValues: default_acr_values,
    async authorize(query) {
      const answer = await askForCode(caller, login, withAcrDemanded(query));
      if ("error" in answer) return answer;
      const issued = await findIssued(integration, caller.auth, answer.code, client.clientId, [login]);
      return issued ? acceptedWith(integration, caller, client, issued) : { error: "access_denied" };
    },
    consent: (query, scopes) => giveConsent(integration, caller, login, query, scopes),
    defer: (query, pending) => storePending(integration, caller.auth, withAcrDemanded(query), pending),
  };
}

export function createAdapter(integration: Integration): Adapter<LoginAccount, AuthContext> {
  const inTurn = createQueue();
  return {
    accounts: async (request, auth) =>
      Promise.all((await findLogins(integration, { auth, request })).map((login) => accountOf(auth, login))),

    async issueToken(asked) {
      const { context: auth, request, account } = asked;
      const client = (asked.client as Site<OAuthClient>).registered;
      if (asked.handOff) await noteChoice(integration, { auth, request }, account.login, client.clientId);
      return inTurn(account.id, () =>
        signIn(asked, authorizerFor(integration, { auth, request }, client, account.login)),
      );
    },

    // The hint may be a pairwise subject, which matches nothing here. The browser then forgets every account, and so do we.
    async disconnect({ request, context: auth, client, account }) {
      const logins = account ? [account.login] : await findLogins(integration, { auth, request });
      for (const { user } of logins) await inTurn(user.id, () => withdrawConsent(auth, user.id, client.id));
    },
  };
}
