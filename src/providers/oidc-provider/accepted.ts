import type { Accepted } from "../shared/sign-in.js";
import type { Consent } from "./consent.js";
import { isInternal } from "./front-door.js";
import { issueIdToken } from "./id-token.js";
import type { Context, Middleware, Parts } from "./parts.js";

/** What can be done with the authorization request `ctx`, which the provider has accepted. */
export const acceptedIn = (parts: Parts, consent: Consent, ctx: Context): Accepted => ({
  code: ctx.oidc.entities.AuthorizationCode?.jti,
  redeem: (verifier, fields) => issueIdToken(parts, ctx, verifier, fields),
  discard: async () => ctx.oidc.entities.AuthorizationCode?.destroy(),
  remember: () => consent.remember(ctx),
});

export const followOrdinaryLogins =
  (parts: Parts, consent: Consent): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    if (isInternal(ctx) || !parts.verdict(ctx).accepted) return;
    if (await parts.findSite(ctx.oidc.client!.clientId)) await consent.noteOrdinaryLogin(ctx);
  };
