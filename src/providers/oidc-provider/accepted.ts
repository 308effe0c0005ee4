import type { Accepted } from "../shared/sign-in.js";
import type { Consent } from "./consent.js";
import { issueIdToken } from "./id-token.js";
import type { Context, Parts } from "./parts.js";

/** What can be done with the authorization request `ctx`, which the provider has accepted. */
export const acceptedIn = (parts: Parts, consent: Consent, ctx: Context): Accepted => ({
  code: ctx.oidc.entities.AuthorizationCode?.jti,
  redeem: (verifier, fields) => issueIdToken(parts, ctx, verifier, fields),
  remember: () => consent.remember(ctx),
});
