// Who is logged in, and keeping the browser's cookies and login status in step with that.
import type { Account } from "oidc-provider";
import { carriesLaxCookies, loginStatusHeaders, type Visit } from "../../server/index.js";
import { isPageRequest } from "../../server/internal.js";
import { withholdLoggedIn } from "../shared/login-status.js";
import { usesSession } from "../shared/requests.js";
import {
  hasInteractionCookie,
  hasMainCookie,
  MainCookie,
  noteChooser,
  readFedcmCookie,
  setFedcmCookie,
} from "./cookies.js";
import { isInternal } from "./internal-request.js";
import { LOGIN_CLIENT, type Context, type Middleware, type Integration, type Session } from "./integration.js";
import { publicPath } from "./paths.js";
import { isLoggedIn } from "./unfinished-login.js";

const visitOf = (ctx: Context): Visit => ({
  method: ctx.method,
  path: publicPath(ctx),
  header: (name) => ctx.get(name),
});

/** The request's session, if someone is logged in to it. The FedCM cookie counts only where the session cookie cannot come. */
export async function findSession(integration: Integration, ctx: Context): Promise<Session | undefined> {
  const { Session } = integration.provider;
  const byMain = hasMainCookie(integration, ctx) || carriesLaxCookies(visitOf(ctx), integration.config);
  const session = byMain ? await Session.get(ctx) : await Session.find(readFedcmCookie(integration, ctx)!);
  return isLoggedIn(session) ? session : undefined;
}

/** The session's account, unless the provider no longer knows it. */
export async function findAccountOf(
  integration: Integration,
  ctx: Context,
  session: Session,
): Promise<Account | undefined> {
  // Outside its own routes the provider adds no ctx.oidc, which findAccount may read. No site is known yet.
  const oidc = new integration.provider.OIDCContext(ctx);
  oidc.entity("Client", integration.loginClient);
  Object.assign(oidc, { session, params: {} }).entity("Session", session);
  return integration.findAccount(Object.create(ctx, { oidc: { value: oidc } }) as Context, session.accountId!);
}

/** An interaction's page cannot tell, but a site's login ends at a route that can. */
const mayBeInLoginPopup = (integration: Integration, ctx: Context): boolean =>
  ctx.oidc?.client
    ? ctx.oidc.client.clientId === LOGIN_CLIENT
    : publicPath(ctx) === `${integration.config.basePath}/login` || hasInteractionCookie(integration, ctx);

export function followSession(integration: Integration): Middleware {
  const mainCookie = new MainCookie(integration);

  function setFedcmCookieAndStatus(ctx: Context, session: Session | undefined, withStatus = true): void {
    setFedcmCookie(integration, ctx, session);
    ctx.set("Cache-Control", "no-store");
    if (withStatus) ctx.set(loginStatusHeaders(session ? "logged-in" : "logged-out", integration.config));
    if (mayBeInLoginPopup(integration, ctx))
      withholdLoggedIn({ get: (name) => ctx.response.get(name), delete: (name) => ctx.remove(name) });
  }

  async function follow(ctx: Context): Promise<void> {
    const visit = visitOf(ctx);
    const { basePath, useOtherAccount } = integration.config;
    const isDialogsList = visit.path === `${basePath}/fedcm/accounts` && ctx.get("Sec-Fetch-Site") !== "same-origin";
    if (useOtherAccount !== false && isDialogsList) noteChooser(integration, ctx, ctx.status === 200);
    const hadMain = hasMainCookie(integration, ctx);
    const loaded = ctx.oidc?.session;
    if (loaded && (hadMain || loaded.accountId))
      return setFedcmCookieAndStatus(ctx, isLoggedIn(loaded) ? loaded : undefined);
    // The app has cleared the main cookie. A script may also have left it out, which the status would not survive.
    if (!hadMain && carriesLaxCookies(visit, integration.config))
      return setFedcmCookieAndStatus(ctx, undefined, isPageRequest(visit));

    const isOurs = usesSession(visit, integration.config) && ctx.status === 200;
    if (!(hadMain ? isOurs || isPageRequest(visit) : isOurs && ctx.method === "POST")) return;
    const session = await findSession(integration, ctx);
    if (session && isOurs) mainCookie.renew(ctx, session);
    if (session || hadMain) setFedcmCookieAndStatus(ctx, session);
  }

  return async (koa, next) => {
    const ctx = koa as Context;
    await next();
    if (ctx.oidc?.session) mainCookie.learnFrom(ctx);
    if (!isInternal(ctx) && !ctx.headerSent && !ctx.response.get("Cache-Control")?.includes("public"))
      await follow(ctx);
  };
}
