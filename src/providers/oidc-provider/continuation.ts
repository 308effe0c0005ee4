// Where the provider wants more from the visitor, the client's own authorization request runs in the popup. Its end is
// caught here, and becomes a page that hands the token over.
import type Provider from "oidc-provider";
import { isPendingState, meetsDemands, now, PENDING_SECONDS, type Pending } from "../shared/pending.js";
import { deliver, type Outcome } from "../shared/sign-in.js";
import { acceptedIn } from "./accepted.js";
import { reachesSite } from "./authorization.js";
import type { Consent } from "./consent.js";
import { showEnding, type Context, type Middleware, type Parts } from "./parts.js";
import { readRecord, removeRecord, writeRecord } from "./records.js";

export const storePending = (provider: Provider, state: string, pending: Pending): Promise<void> =>
  writeRecord(provider, state, pending, now() + PENDING_SECONDS);

async function finish(parts: Parts, consent: Consent, ctx: Context, pending: Pending): Promise<Outcome> {
  const { clientId, accountId } = pending;
  const { client, session } = ctx.oidc;
  const accepted = acceptedIn(parts, consent, ctx);
  // The window may have been the site's to steer.
  const isSame = client!.clientId === clientId && session!.accountId === accountId;
  if (!isSame || !(await parts.findSite(clientId))) return { error: "access_denied" };
  if (!meetsDemands(pending, session!.loginTs!, session!.acr)) return { error: "unmet_authentication_requirements" };
  return pending.verifier || accepted.code ? deliver(accepted, pending) : { error: "invalid_request" };
}

export const finishContinuation =
  (parts: Parts, consent: Consent): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    const { accepted, error } = parts.verdict(ctx);
    const state = ctx.oidc?.params?.state;
    if (!isPendingState(state) || !(error || (accepted && reachesSite(ctx)))) return;

    const pending = await readRecord<Pending>(parts.provider, state);
    if (!pending) return showEnding(parts, ctx, { error: "expired" });
    await removeRecord(parts.provider, state);
    const outcome = error ? { error } : await finish(parts, consent, ctx, pending);
    showEnding(parts, ctx, { ...outcome, clientId: pending.clientId });
  };
