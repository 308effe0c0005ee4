// Where the provider wants more from the visitor, the client's own authorization request runs in the popup. Its end is
// caught here, and becomes a page that hands the token over.
import type Provider from "oidc-provider";
import { CLOSING_HEADERS, continuationPage, failurePage } from "../shared/closing-page.js";
import { isPendingState, meetsDemands, PENDING_SECONDS, type Outcome, type Pending } from "../shared/sign-in.js";
import { issueIdToken, reachesSite } from "./authorization.js";
import { Consent } from "./consent.js";
import { showPage, type Context, type Middleware, type Parts } from "./parts.js";

/** An interaction with no parameters, so the provider itself can do nothing with it. */
export async function storePending({ Interaction }: Provider, state: string, pending: Pending): Promise<void> {
  const Model = Interaction as unknown as new (id: string, payload: object) => InstanceType<typeof Interaction>;
  await new Model(state, { lastSubmission: { pending } }).save(PENDING_SECONDS);
}

async function takePending({ Interaction }: Provider, state: string): Promise<Pending | undefined> {
  const record = await Interaction.find(state);
  await record?.destroy();
  return record?.lastSubmission?.pending as Pending | undefined;
}

async function finish(parts: Parts, ctx: Context, pending: Pending): Promise<Outcome> {
  const { clientId, accountId, fields } = pending;
  const { client, session } = ctx.oidc;
  // The window may have been the site's to steer.
  const isSame = client!.clientId === clientId && session!.accountId === accountId;
  if (!isSame || !(await parts.findSite(clientId))) return { error: "access_denied" };
  if (!meetsDemands(pending, session!.loginTs!, session!.acr)) return { error: "unmet_authentication_requirements" };
  const outcome = await issueIdToken(parts, ctx, fields);
  if ("token" in outcome) await new Consent(parts.provider, session!).keep(clientId);
  return outcome;
}

export const finishContinuation =
  (parts: Parts): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    const verdict = parts.verdict(ctx);
    const state = verdict && ctx.oidc.params?.state;
    if (!verdict || !isPendingState(state) || (verdict === "accepted" && !reachesSite(ctx))) return;

    const pending = await takePending(parts.provider, state);
    if (!pending) return showPage(ctx, CLOSING_HEADERS, failurePage(parts.config, "expired"));
    const outcome = verdict === "accepted" ? await finish(parts, ctx, pending) : verdict;
    showPage(ctx, CLOSING_HEADERS, continuationPage(parts.config, pending.clientId, outcome));
  };
