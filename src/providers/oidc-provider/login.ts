// FedCM's login_url. It starts an authorization request of our own client, which ends as soon as the login has.
import { followsChooser } from "./cookies.js";
import { loginGrant, loginQuery } from "./login-client.js";
import {
  authorizationUrl,
  LOGIN_CLIENT,
  showEnding,
  type Context,
  type Middleware,
  type Integration,
} from "./integration.js";
import { publicPath } from "./paths.js";
import { findAccountOf } from "./session.js";
import { isLoggedIn } from "./unfinished-login.js";

/** Only the popup's own address is followed. */
function finish(integration: Integration, ctx: Context, returnTo?: unknown): void {
  const isPopup = typeof returnTo === "string" && returnTo.startsWith(`${integration.config.basePath}/popup?`);
  showEnding(integration, ctx, { returnTo: isPopup ? returnTo : undefined });
}

async function start(integration: Integration, ctx: Context): Promise<void> {
  const { provider } = integration;
  const { return_to, login_hint, domain_hint } = Object.fromEntries(new URLSearchParams(ctx.querystring));
  const session = await provider.Session.get(ctx);
  const hasAccount = !!session.accountId;
  // Each of these comes here only when it cannot use the session's account. A session holds one, so another takes its place.
  const wantsAnother = return_to || login_hint || domain_hint || followsChooser(integration, ctx);
  if (!wantsAnother && isLoggedIn(session) && (await findAccountOf(integration, ctx, session)))
    return finish(integration, ctx);

  ctx.set("Cache-Control", "no-store");
  ctx.redirect(
    authorizationUrl(provider, {
      ...loginQuery(integration),
      ...(hasAccount && { prompt: "login" }),
      ...(return_to && { state: return_to }),
      ...(login_hint && { login_hint }),
    }),
  );
}

/** Answers the consent prompt, so that the provider goes on to the step that its policy has after it. */
async function skipConsent(integration: Integration, ctx: Context): Promise<void> {
  const interaction = ctx.oidc.entities.Interaction!;
  const grant = await loginGrant(integration, ctx.oidc.session!);
  interaction.result = { ...interaction.lastSubmission, consent: { grantId: grant.jti } };
  await interaction.persist();
  ctx.redirect(interaction.returnTo);
}

export const loginRoute =
  (integration: Integration): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    const isStart = publicPath(ctx) === `${integration.config.basePath}/login` && ["GET", "HEAD"].includes(ctx.method);
    if (isStart) return start(integration, ctx);
    await next();
    if (ctx.oidc?.client?.clientId !== LOGIN_CLIENT || ctx.oidc.params?.prompt === "none") return;

    const { accepted, error, prompt } = integration.verdict(ctx);
    const { session, result, params } = ctx.oidc;
    // With no consent prompt in its policy, the provider refuses this client after a good login.
    const hasEnded = accepted || prompt === "consent" || (error && result?.login);
    if (hasEnded && isLoggedIn(session)) finish(integration, ctx, params?.state);
    else if (error) showEnding(integration, ctx, error === "access_denied" ? { isCancelled: true } : { error });
    else if (prompt === "consent" && !result?.consent) await skipConsent(integration, ctx);
  };
