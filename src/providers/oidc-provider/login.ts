// FedCM's login_url. The provider logs in only inside an authorization request, and the browser names no client. So the
// request is that of a client that exists only in this process, and it ends as soon as the visitor has logged in.
import type { Client, ClientMetadata } from "oidc-provider";
import { CLOSING_HEADERS, failurePage, loggedInPage } from "../shared/closing-page.js";
import { setUpError, type DerivedConfig } from "../shared/settings.js";
import { randomText } from "../shared/sign-in.js";
import {
  authorizationUrl,
  LOGIN_CLIENT,
  publicPath,
  showPage,
  type Context,
  type Middleware,
  type Parts,
} from "./parts.js";
import { findAccountOf } from "./session.js";

export const loginUrlOf = ({ basePath, configURL }: DerivedConfig): string =>
  URL.canParse(configURL) ? new URL(`${basePath}/login`, configURL).href : configURL;

function createClient({ provider, config, discovery }: Parts): Client {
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

export function loginRoute(parts: Parts): { client: Client; middleware: Middleware } {
  const { provider, config } = parts;
  const client = createClient(parts);
  const find = provider.Client.find.bind(provider.Client);
  // The provider has no way to add a client after it is made, and its store may be read-only.
  provider.Client.find = async (id) => (id === LOGIN_CLIENT ? client : find(id));

  /** Only the popup's own address is followed. */
  function finish(ctx: Context, returnTo: unknown): void {
    const isPopup = typeof returnTo === "string" && returnTo.startsWith(`${config.basePath}/popup?`);
    showPage(ctx, CLOSING_HEADERS, loggedInPage(config, isPopup ? returnTo : ""));
  }

  async function start(ctx: Context): Promise<void> {
    const { return_to, login_hint, domain_hint } = Object.fromEntries(new URLSearchParams(ctx.querystring));
    const session = await provider.Session.get(ctx);
    // The popup, or a browser with a hint, comes here only when it cannot use the session's account.
    const wantsAnother = return_to || login_hint || domain_hint || config.useOtherAccount;
    if (session.accountId && !wantsAnother && (await findAccountOf(parts, ctx, session))) return finish(ctx, "");

    ctx.set("Cache-Control", "no-store");
    ctx.redirect(
      authorizationUrl(provider, {
        client_id: LOGIN_CLIENT,
        redirect_uri: loginUrlOf(config),
        response_type: client.responseTypes![0]!,
        scope: "openid",
        nonce: randomText(22),
        code_challenge: randomText(43),
        code_challenge_method: "S256",
        ...(session.accountId && { prompt: "login" }),
        ...(return_to && { state: return_to }),
        ...(login_hint && { login_hint }),
      }),
    );
  }

  const middleware: Middleware = async (koa, next) => {
    const ctx = koa as Context;
    if (publicPath(ctx) === `${config.basePath}/login` && ["GET", "HEAD"].includes(ctx.method)) return start(ctx);
    await next();
    if (ctx.oidc?.client !== client || !["authorization", "resume"].includes(ctx.oidc.route)) return;

    const verdict = parts.verdict(ctx);
    const { session, entities } = ctx.oidc;
    // With no consent prompt in its policy, the provider refuses this client after a good login.
    const hasLoggedIn = session?.accountId && entities.Interaction?.result?.login;
    if (typeof verdict === "object" && !hasLoggedIn)
      return showPage(ctx, CLOSING_HEADERS, failurePage(config, verdict.error));
    // There is nothing to consent to. A site's own request runs the whole policy again.
    if (verdict || entities.Interaction?.prompt.name === "consent") finish(ctx, ctx.oidc.params?.state);
  };
  return { client, middleware };
}
