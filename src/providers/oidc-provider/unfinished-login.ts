// A session has its account as soon as the password is right, although the policy may want a second factor next. Such a
// session is marked, and counts as logged out here, until the provider has accepted a request of it.
import { authorizeAs } from "./authorization.js";
import { isInternal } from "./internal-request.js";
import { loginGrant, loginQuery } from "./login-client.js";
import { LOGIN_CLIENT, type Context, type Middleware, type Integration, type Session } from "./integration.js";

/** The mark is in the session's entry for our own client, so it lasts exactly as long as the session. */
const entriesOf = (session: Session): Record<string, { unfinished?: boolean }> =>
  (session.authorizations ??= {}) as Record<string, object>;

const isUnfinished = (session: Session): boolean =>
  !!(session.authorizations?.[LOGIN_CLIENT] as { unfinished?: boolean } | undefined)?.unfinished;

export const isLoggedIn = (session: Session | undefined): session is Session =>
  !!session?.accountId && !(session as { destroyed?: boolean }).destroyed && !isUnfinished(session);

/** Asks whether the policy wants anything of this session beyond consent. A second factor may come after that prompt. */
async function wantsOnlyConsent(integration: Integration, ctx: Context, session: Session): Promise<boolean> {
  const grant = await loginGrant(integration, session);
  Object.assign(entriesOf(session), { [LOGIN_CLIENT]: { unfinished: true, grantId: grant.jti } });
  await session.persist();
  const answer = await authorizeAs(integration, ctx, session, { ...loginQuery(integration), prompt: "none" });
  await answer.ctx.oidc?.entities.AuthorizationCode?.destroy();
  await grant.destroy();
  return !answer.error;
}

export const markUnfinishedLogins =
  (integration: Integration): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    const { accepted, error, prompt } = integration.verdict(ctx);
    if (isInternal(ctx) || !(accepted || error || prompt)) return;
    const { session, result } = ctx.oidc;
    if (!session?.accountId || !(isUnfinished(session) || (result?.login && !accepted))) return;

    const isInDoubt = prompt === "consent" || (error && result?.login);
    if (accepted || (isInDoubt && (await wantsOnlyConsent(integration, ctx, session))))
      delete entriesOf(session)[LOGIN_CLIENT];
    else entriesOf(session)[LOGIN_CLIENT] = { unfinished: true };
    await session.persist();
  };
