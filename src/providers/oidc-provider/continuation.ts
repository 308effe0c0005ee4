// Where the provider wants more from the visitor, the client's own authorization request runs in the popup. Its end is
// caught here, and becomes a page that hands the token over.
import type Provider from "oidc-provider";
import { now } from "../../server/internal.js";
import { isPendingState, meetsDemands, PENDING_SECONDS, type Pending } from "../shared/pending.js";
import { deliver, type Outcome } from "../shared/sign-in.js";
import { acceptedIn } from "./accepted.js";
import { reachesSite } from "./authorization.js";
import type { Consent } from "./consent.js";
import { showEnding, type Context, type Middleware, type Integration } from "./integration.js";
import { readRecord, removeRecord, writeRecord } from "./records.js";

export const storePending = (provider: Provider, state: string, pending: Pending): Promise<void> =>
  writeRecord(provider, state, pending, now() + PENDING_SECONDS);

async function finish(integration: Integration, consent: Consent, ctx: Context, pending: Pending): Promise<Outcome> {
  const { clientId, accountId } = pending;
  const { client, session } = ctx.oidc;
  const accepted = acceptedIn(integration, consent, ctx);
  // The window may have been the site's to steer.
  const isSame = client!.clientId === clientId && session!.accountId === accountId;
  if (!isSame || !(await integration.findSite(clientId))) return { error: "access_denied" };
  if (!meetsDemands(pending, session!.loginTs!, session!.acr)) return { error: "unmet_authentication_requirements" };
  return pending.verifier || accepted.code ? deliver(accepted, pending) : { error: "invalid_request" };
}

export const finishContinuation =
  (integration: Integration, consent: Consent): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    const { accepted, error } = integration.verdict(ctx);
    const state = ctx.oidc?.params?.state;
    if (!isPendingState(state) || !(error || (accepted && reachesSite(ctx)))) return;

    const pending = await readRecord<Pending>(integration.provider, state);
    if (!pending) return showEnding(integration, ctx, { error: "expired" });
    await removeRecord(integration.provider, state);
    const outcome = error ? { error } : await finish(integration, consent, ctx, pending);
    showEnding(integration, ctx, { ...outcome, clientId: pending.clientId });
  };
