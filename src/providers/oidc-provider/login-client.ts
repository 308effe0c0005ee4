// The provider logs in only inside an authorization request, and the browser names no client. So one stands in.
import type Provider from "oidc-provider";
import type { Client, ClientMetadata } from "oidc-provider";
import { PENDING_SECONDS } from "../shared/pending.js";
import { randomText, type Query } from "../shared/query.js";
import { setUpError, type DerivedConfig } from "../shared/settings.js";
import { LOGIN_CLIENT, type Discovery, type Grant, type Integration, type Session } from "./integration.js";

export const loginUrlOf = ({ basePath, configURL }: DerivedConfig): string =>
  URL.canParse(configURL) ? new URL(`${basePath}/login`, configURL).href : configURL;

function createClient(provider: Provider, config: DerivedConfig, discovery: Discovery): Client {
  const firstOf = (wanted: string[], offered: string[]): string | undefined =>
    wanted.find((name) => offered.includes(name));
  const type = firstOf(["none", "code", "id_token"], discovery.response_types_supported) ?? "code id_token";
  const metadata = {
    client_id: LOGIN_CLIENT,
    client_name: config.brand.name,
    // Nobody is told it.
    client_secret: randomText(64),
    redirect_uris: [loginUrlOf(config)],
    response_types: [type],
    grant_types: [
      ...(type.includes("code") ? ["authorization_code"] : []),
      ...(type.includes("id_token") ? ["implicit"] : []),
    ],
    token_endpoint_auth_method: firstOf(
      ["client_secret_basic", "client_secret_post", "none"],
      discovery.token_endpoint_auth_methods_supported,
    ),
    id_token_signed_response_alg: discovery.id_token_signing_alg_values_supported[0],
    require_pushed_authorization_requests: false,
    require_signed_request_object: false,
  } as ClientMetadata;
  try {
    return new (provider.Client as unknown as new (metadata: ClientMetadata) => Client)(metadata);
  } catch (error) {
    const { error_description: cause = String(error) } = error as { error_description?: string };
    throw setUpError(
      `the provider refuses the client "${LOGIN_CLIENT}", which shows its login page: ${cause}. ` +
        "Let that client through in clientDefaults, clientAuthMethods or extraClientMetadata.",
    );
  }
}

/** The provider's own client of that id. Failing that, one that exists only in this process. */
export async function findLoginClient(
  provider: Provider,
  config: DerivedConfig,
  discovery: Discovery,
): Promise<Client> {
  // The store may not be up yet.
  const registered = await provider.Client.find(LOGIN_CLIENT).catch(() => undefined);
  if (registered?.redirectUriAllowed(loginUrlOf(config))) return registered;
  if (registered)
    throw setUpError(`the client "${LOGIN_CLIENT}" needs ${loginUrlOf(config)} in its redirect_uris. Add it.`);

  const client = createClient(provider, config, discovery);
  const find = provider.Client.find.bind(provider.Client);
  // The provider has no way to add a client after it is made, and its store may be read-only.
  provider.Client.find = async (id) => (id === LOGIN_CLIENT ? client : find(id));
  return client;
}

/** Nobody knows this challenge's verifier, so a code is of no use. */
export const loginQuery = ({ config, loginClient }: Integration): Query => ({
  client_id: LOGIN_CLIENT,
  redirect_uri: loginUrlOf(config),
  response_type: loginClient.responseTypes![0]!,
  scope: "openid",
  nonce: randomText(22),
  code_challenge: randomText(43),
  code_challenge_method: "S256",
});

/** Takes this client past the consent prompt, since it is given nothing. */
export async function loginGrant({ provider }: Integration, { accountId }: Session): Promise<Grant> {
  const grant = Object.assign(new provider.Grant({ accountId, clientId: LOGIN_CLIENT }), {
    expiresIn: PENDING_SECONDS,
  });
  grant.addOIDCScope("openid");
  await grant.save();
  return grant;
}
