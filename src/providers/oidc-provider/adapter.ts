import type { Account as ProviderAccount, Client } from "oidc-provider";
import type { Account, Adapter, TokenRequest, TokenResult } from "../../server/index.js";
import { domainHints } from "../../server/internal.js";
import { FIELD_SCOPES } from "../shared/fields.js";
import { randomText, type Query } from "../shared/query.js";
import { createQueue } from "../shared/queue.js";
import type { Site } from "../shared/settings.js";
import { signIn } from "../shared/sign-in.js";
import { acceptedIn } from "./accepted.js";
import { authorizeAs } from "./authorization.js";
import type { Consent } from "./consent.js";
import { storePending } from "./continuation.js";
import { authorizationUrl, type Context, type Integration, type Session } from "./integration.js";
import { findAccountOf, findSession } from "./session.js";

type SessionAccount = Account & { session: Session };

const ATTEMPTS = 3;

async function profileOf(account: ProviderAccount, id: string): Promise<Account> {
  const claims = (await account.claims("userinfo", FIELD_SCOPES.join(" "), {}, [])) as Record<string, string>;
  const { name, given_name, email, picture, preferred_username, phone_number } = claims;
  // A browser must have something to show.
  const username = preferred_username ?? (name || email || phone_number ? undefined : id);
  return { id, name, given_name, email, picture, username, tel: phone_number, domain_hints: domainHints(email) };
}

/** For an ID token, a client that has no plain code flow is asked for in a flow that it has. Those need a nonce. */
function inClientsFlow({ responseTypes = [] }: Client, query: Query): Query {
  const type =
    ["code", "id_token", "code id_token"].find((name) => (responseTypes as string[]).includes(name)) ?? "code";
  return type === "code" ? query : { nonce: randomText(22), ...query, response_type: type };
}

/** The provider drops this scope from any request that does not show its consent page. */
const wantsRefresh = ({ scope }: Query): boolean => scope!.split(" ").includes("offline_access");

/** Resolves with the result, and with the id of the grant that it gave the session, if it did. */
async function attemptSignIn(
  integration: Integration,
  consent: Consent,
  request: TokenRequest<SessionAccount, Context>,
): Promise<{ result: TokenResult; grantId: string | undefined }> {
  const { provider, discovery } = integration;
  const client = (request.client as Site<Client>).registered;
  const inFlow = (query: Query): Query => ("code_challenge" in request.params ? query : inClientsFlow(client, query));
  let latest: Context;
  let grantId: string | undefined;

  const result = await signIn(request, {
    takesDialogConsent: integration.takesDialogConsent,
    allows: (scope) => discovery.scopes_supported.includes(scope) && (client.scope?.split(" ").includes(scope) ?? true),
    maxAge: client.defaultMaxAge,
    acrValues: client.defaultAcrValues,
    async authorize(query) {
      const { ctx, error } = await authorizeAs(integration, request.context, request.account.session, inFlow(query));
      latest = ctx;
      // Within its clock tolerance the provider loads an expired grant, which its token endpoint then refuses.
      if (!error && !wantsRefresh(query) && !ctx.oidc.entities.Grant!.isExpired)
        return acceptedIn(integration, consent, ctx);
      await ctx.oidc?.entities.AuthorizationCode?.destroy();
      return { error: error ?? "consent_required" };
    },
    consent: async (_, scopes) => !!(grantId = await consent.grant(latest, scopes)),
    async defer(query, pending) {
      await storePending(provider, query.state, pending);
      const prompt = [query.prompt, wantsRefresh(query) && "consent"].filter(Boolean).join(" ");
      return authorizationUrl(provider, { ...inFlow(query), ...(prompt && { prompt }) });
    },
  });
  return { result, grantId };
}

export function createAdapter(integration: Integration, consent: Consent): Adapter<SessionAccount, Context> {
  // Each authorization request saves the whole session, and so undoes what another has put in it meanwhile.
  const inTurn = createQueue();
  return {
    async accounts(_, ctx) {
      const session = await findSession(integration, ctx);
      const account = session && (await findAccountOf(integration, ctx, session));
      if (!account) return [];
      const profile = await profileOf(account, session.accountId!);
      return [{ ...profile, approved_clients: await consent.approvedClients(session), session }];
    },

    issueToken: (request) =>
      inTurn(request.account.id, async () => {
        for (let attempt = 1; ; attempt++) {
          const { result, grantId } = await attemptSignIn(integration, consent, request);
          if (("token" in result && !request.handOff) || !grantId || attempt === ATTEMPTS) return result;
          // Another replica does not wait its turn.
          const session = await integration.provider.Session.find(request.account.session.jti);
          if (session?.authorizations?.[request.client.id]?.grantId) return result;
        }
      }),

    // The hint may be a pairwise subject, which matches nothing here. The session has only one account anyway.
    async disconnect({ context, client }) {
      const session = await findSession(integration, context);
      const id = session?.accountId;
      if (id) await inTurn(id, () => consent.withdraw(id, client.id, session));
      return id;
    },
  };
}
