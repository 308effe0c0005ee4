import type { Accepted } from "../shared/sign-in.js";
import type { Consent } from "./consent.js";
import { isInternal } from "./internal-request.js";
import { issueIdToken } from "./id-token.js";
import type { Context, Middleware, Integration } from "./integration.js";

/** What can be done with the authorization request `ctx`, which the provider has accepted. */
export const acceptedIn = (integration: Integration, consent: Consent, ctx: Context): Accepted => ({
  code: ctx.oidc.entities.AuthorizationCode?.jti,
  redeem: (verifier, fields) => issueIdToken(integration, ctx, verifier, fields),
  discard: async () => ctx.oidc.entities.AuthorizationCode?.destroy(),
  remember: () => consent.remember(ctx),
});

export const followCodeFlows =
  (integration: Integration, consent: Consent): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    if (isInternal(ctx) || !integration.verdict(ctx).accepted) return;
    if (await integration.findSite(ctx.oidc.client!.clientId)) await consent.noteOrdinaryLogin(ctx);
  };
