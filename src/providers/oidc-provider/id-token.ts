// Turns the provider's code into an ID token. No access token goes with it, so it also holds what userinfo says of the
// fields. Both come from the provider's own endpoints, and are signed again as one.
import type Provider from "oidc-provider";
import type { Client } from "oidc-provider";
import { now } from "../../server/internal.js";
import { claimsFor, claimsWithheld } from "../shared/fields.js";
import type { Outcome } from "../shared/sign-in.js";
import { askProvider } from "./internal-request.js";
import { isKoaApp, routePath, type Context, type Integration } from "./integration.js";

type Claims = Record<string, unknown>;
type ClaimsResult = { idToken: Claims; userInfo: Claims } | { error: string };

const payloadOf = (jwt: string): Claims =>
  JSON.parse(Buffer.from(jwt.split(".")[1]!, "base64url").toString()) as Claims;

/** The client's proof at the token endpoint, unless only the client can give it or read the answers. */
async function credentialsOf(client: Client): Promise<{ headers?: Claims; form?: Claims } | undefined> {
  const { clientId, clientSecret, clientAuthMethod } = client;
  if (client.idTokenEncryptedResponseAlg || client.userinfoEncryptedResponseAlg) return undefined;
  if (client.dpopBoundAccessTokens || client.tlsClientCertificateBoundAccessTokens) return undefined;
  if (clientAuthMethod === "none") return { form: { client_id: clientId } };
  // The store may hold a hash in the secret's place.
  if (!clientSecret || !(await client.compareClientSecret(clientSecret))) return undefined;
  if (clientAuthMethod === "client_secret_post") return { form: { client_id: clientId, client_secret: clientSecret } };
  const basic = btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`);
  return clientAuthMethod === "client_secret_basic" ? { headers: { authorization: `Basic ${basic}` } } : undefined;
}

async function askEndpoints(
  { provider, discovery }: Integration,
  visitor: Context,
  verifier: string,
): Promise<ClaimsResult | undefined> {
  const { client, params, entities } = visitor.oidc;
  const credentials = entities.AuthorizationCode && (await credentialsOf(client!));
  if (!credentials) return undefined;
  const answer = await askProvider(provider, routePath(provider, "token"), {
    visitor,
    headers: { ...credentials.headers, accept: "application/json" },
    form: {
      ...credentials.form,
      grant_type: "authorization_code",
      code: entities.AuthorizationCode!.jti,
      code_verifier: verifier,
      redirect_uri: String(params!.redirect_uri),
    },
  });
  try {
    const { id_token, access_token } = (answer.body ?? {}) as Record<string, string | undefined>;
    if (answer.status !== 200 || !id_token) return { error: answer.status >= 500 ? "server_error" : "access_denied" };
    const headers = { authorization: `Bearer ${access_token}` };
    const info =
      discovery.userinfo_endpoint &&
      (await askProvider(provider, routePath(provider, "userinfo"), { visitor, headers }));
    const body = info && (info as Context).status === 200 ? (info as Context).body : {};
    return { idToken: payloadOf(id_token), userInfo: typeof body === "string" ? payloadOf(body) : (body as Claims) };
  } finally {
    for (const unused of [answer.oidc?.entities.AccessToken, answer.oidc?.entities.RefreshToken])
      await unused?.destroy();
  }
}

/** For a client that the token endpoint cannot be asked for. This is a copy of that endpoint's default rules. */
async function askModels({ provider, findAccount }: Integration, ctx: Context): Promise<ClaimsResult> {
  const { client, session, params, claims, grant, entities } = ctx.oidc as Context["oidc"] & {
    grant: Context["oidc"]["entities"]["Grant"];
  };
  const account = await findAccount(ctx, session!.accountId!, entities.AuthorizationCode);
  if (!account) return { error: "access_denied" };
  const scope = grant!.getOIDCScopeFiltered(ctx.oidc.requestParamScopes);
  const rejected = grant!.rejected?.openid?.claims ?? [];

  async function filtered(use: string, filter: { scope: string; mask?: object }): Promise<Claims> {
    const given = await account!.claims(use, scope, {}, rejected);
    const sub = isKoaApp(provider) ? account!.accountId : given.sub;
    const available = { ...given, sub, acr: session!.acr, auth_time: session!.loginTs };
    // The token filters `available` by these, and makes the subject pairwise.
    return Object.assign(new provider.IdToken(available, { ctx }), { ...filter, rejected }).payload();
  }
  const ofRequest = { nonce: params!.nonce, sid: client!.includeSid() ? session!.sidFor(client!.clientId) : undefined };
  return {
    idToken: { ...(await filtered("id_token", { scope: "openid", mask: claims.id_token ?? {} })), ...ofRequest },
    userInfo: await filtered("userinfo", { scope }),
  };
}

const hasExpiredSecret = ({ clientAuthMethod, clientSecretExpiresAt: end }: Client): boolean =>
  !!clientAuthMethod?.startsWith("client_secret_") && !!end && end <= now();

/** Tokens that last as long as this one. The library's `expiresAt` would take off the time that has passed since. */
function lastingLike({ IdToken }: Provider, { exp, iat }: Claims): Provider["IdToken"] {
  if (typeof exp !== "number" || typeof iat !== "number") return IdToken;
  const lifetime = exp - iat;
  return class extends IdToken {
    static expiresIn = (): number => lifetime;
  };
}

/** `ctx` is that of an authorization request that the provider has accepted. */
export async function issueIdToken(
  integration: Integration,
  ctx: Context,
  verifier: string,
  fields: string[],
): Promise<Outcome> {
  const said = hasExpiredSecret(ctx.oidc.client!)
    ? { error: "unauthorized_client" }
    : ((await askEndpoints(integration, ctx, verifier)) ?? (await askModels(integration, ctx)));
  await ctx.oidc.entities.AuthorizationCode?.destroy();
  if ("error" in said) return said;

  const asked = Object.entries(said.userInfo).filter(([claim]) => claimsFor(fields).includes(claim));
  const leftOut = ["at_hash", "iss", "aud", "iat", "exp", ...claimsWithheld(fields)];
  const IdToken = lastingLike(integration.provider, said.idToken);
  const token = new IdToken({}, { ctx });
  for (const [claim, value] of [...asked, ...Object.entries(said.idToken)]) {
    if (!leftOut.includes(claim)) token.set(claim, value);
  }
  return { token: await token.issue({ use: "idtoken" }) };
}
