import type { Client } from "oidc-provider";
import type { Account, Adapter } from "../../server/index.js";
import { ALL_FIELDS, domainHints, scopesFor } from "../shared/fields.js";
import type { Site } from "../shared/settings.js";
import { randomText, signIn, type Query } from "../shared/sign-in.js";
import { authorizeAs } from "./authorization.js";
import { Consent } from "./consent.js";
import { storePending } from "./continuation.js";
import { authorizationUrl, type Context, type Parts, type Session } from "./parts.js";
import { findAccountOf, findSession } from "./session.js";

type SessionAccount = Account & { session: Session };

/** A client that has no plain code flow is asked for in a flow that it has. Those need a nonce. */
function inClientsFlow({ responseTypes = [] }: Client, query: Query): Query {
  const type =
    ["code", "id_token", "code id_token"].find((name) => (responseTypes as string[]).includes(name)) ?? "code";
  return type === "code" ? query : { nonce: randomText(22), ...query, response_type: type };
}

export function createAdapter(parts: Parts): Adapter<SessionAccount, Context> {
  const { provider, discovery } = parts;
  return {
    async accounts(_, ctx) {
      const session = await findSession(parts, ctx);
      const account = session && (await findAccountOf(parts, ctx, session));
      if (!account) return [];
      const claims = (await account.claims("userinfo", scopesFor(ALL_FIELDS).join(" "), {}, [])) as Record<
        string,
        string
      >;
      const { name, given_name, email, picture, preferred_username, phone_number } = claims;
      const id = session.accountId!;
      return [
        {
          id,
          name,
          given_name,
          email,
          picture,
          // A browser must have something to show.
          username: preferred_username ?? (name || email || phone_number ? undefined : id),
          tel: phone_number,
          domain_hints: domainHints(email),
          approved_clients: await new Consent(provider, session).approvedClients(),
          session,
        },
      ];
    },

    issueToken(request) {
      const { context, account, fields } = request;
      const client = (request.client as Site<Client>).registered;
      // Each authorization request saves the session, so it is read again before it is changed.
      async function withConsent(change: (consent: Consent) => Promise<void>): Promise<void> {
        const session = await provider.Session.find(account.session.jti);
        if (session) await change(new Consent(provider, session));
      }
      return signIn(request, {
        allows: (scope) =>
          discovery.scopes_supported.includes(scope) && (client.scope?.split(" ").includes(scope) ?? true),
        defaults: { maxAge: client.defaultMaxAge, acrValues: client.defaultAcrValues },
        authorize: (query) => authorizeAs(parts, context, account.session, inClientsFlow(client, query), fields),
        grant: (scopes) => withConsent((consent) => consent.grant(client.clientId, scopes)),
        approve: () => withConsent((consent) => consent.keep(client.clientId)),
        async defer(query, pending) {
          await storePending(provider, query.state, pending);
          return authorizationUrl(provider, inClientsFlow(client, query));
        },
      });
    },

    // The hint may be a pairwise subject, which matches nothing here. The session has only one account anyway.
    async disconnect({ context, client }) {
      const session = await findSession(parts, context);
      if (session) await new Consent(provider, session).withdraw(client.id);
      return session?.accountId;
    },
  };
}
