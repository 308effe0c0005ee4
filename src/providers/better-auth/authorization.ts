// Asks the provider's authorization endpoint, with all its hooks, and turns its code into an ID token.
import * as oauthProvider from "@better-auth/oauth-provider";
import type { VerificationValue } from "@better-auth/oauth-provider";
import type { AuthContext, GenericEndpointContext } from "better-auth";
import * as library from "better-auth/api";
import { claimsFor, claimsWithheld } from "../shared/fields.js";
import { randomText, type Outcome, type Query } from "../shared/sign-in.js";
import { asEndpoint, type OAuthClient, type Parts } from "./parts.js";
import { headersFor, isBanned, type Login } from "./session.js";

type Claims = Record<string, unknown>;

/** The part of `auth.api` that is used. */
interface Api {
  oauth2Authorize(input: { query: Query; headers: Headers; request: Request; asResponse: true }): Promise<Response>;
  oauth2UserInfo(input: { headers: Headers }): Promise<Claims>;
  setActiveSession(input: { body: { sessionToken: string }; headers: Headers; asResponse: true }): Promise<Response>;
}

export const apiOf = (auth: AuthContext): Api => library.getEndpoints(auth, auth.options).api as unknown as Api;

/** The library and the provider's hooks refuse by throwing. Anything else is a fault. */
function asRefusal(error: unknown): { error: string } {
  if (!library.isAPIError(error) || error.statusCode >= 500) throw error;
  return { error: "access_denied" };
}

/** Uses up a code that was issued to this client for one of these logins. */
export async function takeCode(
  { oauth }: Parts,
  auth: AuthContext,
  code: string,
  clientId: string,
  logins: Login[],
): Promise<{ issued: VerificationValue; login: Login } | undefined> {
  const id = await oauthProvider.getOAuthProviderApi(asEndpoint(auth), oauth).hashToken(code, "authorization_code");
  const record = await auth.internalAdapter.consumeVerificationValue(id);
  if (!record || new Date(record.expiresAt).getTime() < Date.now()) return undefined;
  const issued = JSON.parse(record.value) as VerificationValue;
  const login = logins.find(({ session }) => session.id === issued.sessionId);
  return login && issued.type === "authorization_code" && issued.query.client_id === clientId
    ? { issued, login }
    : undefined;
}

/** The token of the code flow. No access token comes with it, so it also holds what userinfo says of `fields`. */
export async function issueIdToken(
  { oauth }: Parts,
  auth: AuthContext,
  client: OAuthClient,
  { issued, login }: { issued: VerificationValue; login: Login },
  fields: string[],
): Promise<Outcome> {
  const { query, referenceId } = issued;
  const scopes = query.scope!.split(" ");
  const { session } = login;
  // As the token endpoint does. A session's copy of its user may be old, and lacks the hidden fields.
  const user = await auth.internalAdapter.findUserById(session.userId);
  if (!user || isBanned(user)) return { error: "access_denied" };
  const grant = {
    client,
    user,
    scopes,
    referenceId,
    sessionId: session.id,
    nonce: query.nonce,
    authTime: new Date(session.createdAt),
    verificationValue: issued,
  };

  async function issue(ctx: GenericEndpointContext): Promise<Outcome> {
    const api = (options: Parts["oauth"]) => oauthProvider.getOAuthProviderApi(ctx, options, "authorization_code");

    // The provider's own userinfo knows what this client may see, so a first access token is spent on asking it.
    const spent = randomText(32);
    const { access_token } = await api(oauth).issueTokens({ ...grant, authorizationCodeId: spent } as typeof grant);
    const info = await apiOf(auth).oauth2UserInfo({
      headers: new Headers({ Authorization: `Bearer ${access_token}` }),
    });
    await auth.adapter.deleteMany({
      model: "oauthAccessToken",
      where: [{ field: "authorizationCodeId", value: spent }],
    });

    // The second goes to nobody, and stays because back-channel logout finds the client by it.
    const { id_token } = await api({
      ...oauth,
      customIdTokenClaims: async (details) => ({
        ...Object.fromEntries(claimsFor(fields).map((claim) => [claim, info[claim]])),
        ...(await oauth.customIdTokenClaims?.(details)),
        ...Object.fromEntries(claimsWithheld(fields).map((claim) => [claim, undefined])),
      }),
    }).issueTokens(grant);
    return id_token ? { token: id_token } : { error: "access_denied" };
  }

  // Issuing needs the context of an endpoint. This one is on no route.
  const endpoint = library.createAuthEndpoint({ method: "POST" }, issue);
  return endpoint({ context: auth } as never).catch(asRefusal) as Promise<Outcome>;
}

/** The provider knows one level of assurance, and passes over a mere wish for another. As a demand, it refuses. */
export const withAcrDemanded = (query: Query): Query =>
  query.acr_values
    ? {
        ...query,
        claims: JSON.stringify({ id_token: { acr: { essential: true, values: query.acr_values.split(" ") } } }),
      }
    : query;

export const authorizationUrl = ({ baseURL }: AuthContext, query: Query): string =>
  `${baseURL}/oauth2/authorize?${new URLSearchParams(query)}`;

/** Resolves with the code, or with why there is none. */
export async function askForCode(
  auth: AuthContext,
  visitor: Request,
  login: Login,
  query: Query,
): Promise<{ code: string } | { error: string }> {
  const headers = await headersFor(auth, visitor.headers, login);
  headers.set("Accept", "text/html");
  const request = new Request(authorizationUrl(auth, query), { headers });
  const response = await apiOf(auth)
    .oauth2Authorize({ query, headers, request, asResponse: true })
    .catch((error: unknown) =>
      // A hook that sends the visitor to a page of its own throws too.
      library.isAPIError(error) && error.statusCode < 400 ? { error: "interaction_required" } : asRefusal(error),
    );
  if ("error" in response) return response;
  if (response.status >= 400) return { error: response.status >= 500 ? "server_error" : "access_denied" };

  const target = new URL(response.headers.get("Location") ?? "", auth.baseURL);
  const [code, error] = ["code", "error"].map((name) => target.searchParams.getAll(name).at(-1));
  if (code && !error && target.origin === new URL(query.redirect_uri!).origin) return { code };
  return { error: error === "client_disabled" ? "unauthorized_client" : (error ?? "interaction_required") };
}
