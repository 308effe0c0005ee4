// Who is logged in, and keeping the browser's cookies and login status in step with that.
import type { Account } from "oidc-provider";
import { carriesLaxCookies, loginStatusHeaders, type Visit } from "../../server/index.js";
import { isPage, usesSession } from "../shared/requests.js";
import { hasMainCookie, MainCookie, readSecondCookie, setSecondCookie } from "./cookies.js";
import { isInternal } from "./front-door.js";
import type { Context, Middleware, Parts, Session } from "./parts.js";
import { publicPath } from "./paths.js";
import { isLoggedIn } from "./unfinished-login.js";

const visitOf = (ctx: Context): Visit => ({
  method: ctx.method,
  path: publicPath(ctx),
  header: (name) => ctx.get(name),
});

/** The request's session, if someone is logged in to it. The second cookie counts only where the first cannot come. */
export async function findSession(parts: Parts, ctx: Context): Promise<Session | undefined> {
  const { Session } = parts.provider;
  const byMain = hasMainCookie(parts, ctx) || carriesLaxCookies(visitOf(ctx), parts.config);
  const session = byMain ? await Session.get(ctx) : await Session.find(readSecondCookie(parts, ctx)!);
  return isLoggedIn(session) ? session : undefined;
}

/** The session's account, unless the provider no longer knows it. */
export async function findAccountOf(parts: Parts, ctx: Context, session: Session): Promise<Account | undefined> {
  // Outside its own routes the provider adds no ctx.oidc, which findAccount may read. No site is known yet.
  const oidc = new parts.provider.OIDCContext(ctx);
  oidc.entity("Client", parts.loginClient);
  Object.assign(oidc, { session, params: {} }).entity("Session", session);
  return parts.findAccount(Object.create(ctx, { oidc: { value: oidc } }) as Context, session.accountId!);
}

export function followSession(parts: Parts): Middleware {
  const mainCookie = new MainCookie(parts);

  function tell(ctx: Context, session: Session | undefined, withStatus = true): void {
    setSecondCookie(parts, ctx, session);
    ctx.set("Cache-Control", "no-store");
    if (withStatus) ctx.set(loginStatusHeaders(session ? "logged-in" : "logged-out", parts.config));
  }

  async function follow(ctx: Context): Promise<void> {
    const visit = visitOf(ctx);
    const hadMain = hasMainCookie(parts, ctx);
    const loaded = ctx.oidc?.session;
    if (loaded && (hadMain || loaded.accountId)) return tell(ctx, isLoggedIn(loaded) ? loaded : undefined);
    // The app has cleared the main cookie. A script may also have left it out, which the status would not survive.
    if (!hadMain && carriesLaxCookies(visit, parts.config)) return tell(ctx, undefined, isPage(visit));

    const isOurs = usesSession(visit, parts.config) && ctx.status === 200;
    if (!(hadMain ? isOurs || isPage(visit) : isOurs && ctx.method === "POST")) return;
    const session = await findSession(parts, ctx);
    if (session && isOurs) mainCookie.renew(ctx, session);
    if (session || hadMain) tell(ctx, session);
  }

  return async (koa, next) => {
    const ctx = koa as Context;
    await next();
    if (ctx.oidc?.session) mainCookie.learnFrom(ctx);
    if (!isInternal(ctx) && !ctx.headerSent && !ctx.response.get("Cache-Control")?.includes("public"))
      await follow(ctx);
  };
}
