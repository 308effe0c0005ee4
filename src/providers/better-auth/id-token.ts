// Turns the provider's code into an ID token. The library keeps only a hash of a client's secret, so its token endpoint
// cannot be passed. The request goes as far as that endpoint, and the library's API for issuing tokens does the rest.
import * as oauthProvider from "@better-auth/oauth-provider";
import type { VerificationValue } from "@better-auth/oauth-provider";
import type { AuthContext, GenericEndpointContext } from "better-auth";
import { claimsFor, claimsWithheld } from "../shared/fields.js";
import { randomText } from "../shared/query.js";
import type { Outcome } from "../shared/sign-in.js";
import { askProvider, refusalFor } from "./internal-request.js";
import { asEndpoint, isAhead, type Caller, type OAuthClient, type Integration } from "./integration.js";
import { isBanned, type Login } from "./session.js";

/** A code, and what the provider has stored under it. */
export interface Issued {
  code: string;
  /** The identifier of that record. */
  id: string;
  value: VerificationValue;
  login: Login;
}

/** Finds a code that was issued to this client for one of these logins. */
export async function findIssued(
  { oauth }: Integration,
  auth: AuthContext,
  code: string,
  clientId: string,
  logins: Login[],
): Promise<Issued | undefined> {
  const id = await oauthProvider.getOAuthProviderApi(asEndpoint(auth), oauth).hashToken(code, "authorization_code");
  const record = await auth.internalAdapter.findVerificationValue(id);
  if (!record || !isAhead(record.expiresAt)) return undefined;
  const value = JSON.parse(record.value) as VerificationValue;
  const login = logins.find(({ session }) => session.id === value.sessionId);
  return login && value.type === "authorization_code" && value.query.client_id === clientId
    ? { code, id, value, login }
    : undefined;
}

/** No access token comes with it, so it also holds what userinfo says of `fields`. */
async function issue(
  { oauth }: Integration,
  caller: Caller,
  ctx: GenericEndpointContext,
  { client, issued, fields }: { client: OAuthClient; issued: Issued; fields: string[] },
): Promise<{ id_token?: string | undefined }> {
  const { internalAdapter, adapter } = caller.auth;
  const { session } = issued.login;
  // As the token endpoint does. A session's copy of its user may be old, and lacks the hidden fields.
  const user = await internalAdapter.findUserById(session.userId);
  if (!user || isBanned(user)) return {};
  const { query, referenceId } = issued.value;
  const grant = {
    client,
    user,
    scopes: query.scope!.split(" "),
    referenceId,
    sessionId: session.id,
    nonce: query.nonce,
    authTime: new Date(session.createdAt),
    verificationValue: issued.value,
  };
  // Under the router, the endpoint's own `json` would wrap the tokens up as an answer.
  const unwrapped = { ...ctx, json: (body: unknown) => body } as GenericEndpointContext;
  const api = (options: Integration["oauth"]) =>
    oauthProvider.getOAuthProviderApi(unwrapped, options, "authorization_code");

  // The provider's own userinfo knows what this client may see, so a first access token is spent on asking it.
  const spent = randomText(32);
  const { access_token } = await api(oauth).issueTokens({ ...grant, authorizationCodeId: spent } as typeof grant);
  const answer = await askProvider(caller, "/oauth2/userinfo", {
    headers: { Authorization: `Bearer ${access_token}` },
  });
  await adapter.deleteMany({ model: "oauthAccessToken", where: [{ field: "authorizationCodeId", value: spent }] });
  // With disabledPaths there may be no such endpoint.
  if (!answer.ok && answer.status !== 404) return {};
  const info = (answer.ok ? await answer.json() : {}) as Record<string, unknown>;

  // The second goes to nobody, and stays because back-channel logout finds the client by it.
  const { id_token } = await api({
    ...oauth,
    customIdTokenClaims: async (details) => ({
      ...Object.fromEntries(claimsFor(fields).map((claim) => [claim, info[claim]])),
      ...(await oauth.customIdTokenClaims?.(details)),
      ...Object.fromEntries(claimsWithheld(fields).map((claim) => [claim, undefined])),
    }),
  }).issueTokens(grant);
  return { id_token };
}

export async function issueIdToken(
  integration: Integration,
  caller: Caller,
  wanted: { client: OAuthClient; issued: Issued; fields: string[]; verifier: string },
): Promise<Outcome> {
  const { client, issued, verifier } = wanted;
  if (!(await caller.auth.internalAdapter.consumeVerificationValue(issued.id))) return { error: "access_denied" };
  const response = await askProvider(caller, "/oauth2/token", {
    body: new URLSearchParams({
      grant_type: "authorization_code",
      client_id: client.clientId,
      code: issued.code,
      code_verifier: verifier,
      redirect_uri: issued.value.query.redirect_uri!,
    }),
    answer: (ctx) => issue(integration, caller, ctx, wanted),
  });
  const { id_token } = (response.ok ? await response.json().catch(() => ({})) : {}) as { id_token?: string };
  return id_token ? { token: id_token } : refusalFor(response);
}
