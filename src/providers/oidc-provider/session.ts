// The provider's session cookie is SameSite=Lax, which FedCM does not send. A second one, which only the FedCM endpoints
// get, holds the same session id, and so ends with the session.
import { ServerResponse } from "node:http";
import type { Account } from "oidc-provider";
import { loginStatusHeaders } from "../../server/index.js";
import { appOf, isInternal } from "./internal-request.js";
import { LOGIN_CLIENT, routing, type Context, type Middleware, type Parts, type Session } from "./parts.js";

const mainName = ({ provider }: Parts): string => routing(provider).cookieName("session");
/** Version 8 keeps a copy of the cookie under `.legacy`, and either may have a `.sig`. */
const isMain = (parts: Parts, pair: string): boolean =>
  pair.split("=")[0]!.replace(/(\.legacy)?(\.sig)?$/, "") === mainName(parts);
const cookiePairs = (ctx: Context): string[] => ctx.get("Cookie").split(/;\s*/).filter(Boolean);
// A __Host- cookie could have no path.
const secondName = (parts: Parts): string => `${mainName(parts).replace(/^__Host-/, "__Secure-")}_fedcm`;

/** Not by `ctx.app`, which under koa-mount is the outer app. */
const isSigned = ({ provider }: Parts): boolean => !!appOf(provider).keys;

/** Cookies that may be Secure on loopback too, signed if the provider has keys. */
function jar({ provider }: Parts, ctx: Context, response: ServerResponse = ctx.res): Context["cookies"] {
  return Object.assign(appOf(provider).createContext(ctx.req, response).cookies, { secure: true });
}

/** The request's session, if someone is logged in to it. */
export async function findSession(parts: Parts, ctx: Context): Promise<Session | undefined> {
  const { Session } = parts.provider;
  const main = await Session.get(ctx);
  if (main.accountId) return main;
  const id = jar(parts, ctx).get(secondName(parts), { signed: isSigned(parts) });
  const second = id ? await Session.find(id) : undefined;
  return second?.accountId ? second : undefined;
}

/** The session's account, unless the provider no longer knows it. */
export async function findAccountOf(parts: Parts, ctx: Context, session: Session): Promise<Account | undefined> {
  // Outside its own routes the provider adds no ctx.oidc, which findAccount may read. No site is known yet.
  const oidc = new parts.provider.OIDCContext(ctx);
  oidc.entity("Client", await parts.provider.Client.find(LOGIN_CLIENT));
  Object.assign(oidc, { session, params: {} }).entity("Session", session);
  return parts.findAccount(Object.create(ctx, { oidc: { value: oidc } }) as Context, session.accountId!);
}

/** The Cookie header that the provider's own routes would get from this session. */
export function cookieHeaderFor(parts: Parts, ctx: Context, session: Session): string {
  const scratch = new ServerResponse(ctx.req);
  jar(parts, ctx, scratch).set(mainName(parts), session.jti, { signed: isSigned(parts) });
  const own = (scratch.getHeader("Set-Cookie") as string[]).map((line) => line.split(";")[0]!);
  const others = cookiePairs(ctx).filter((pair) => !isMain(parts, pair));
  return [...own, ...others].join("; ");
}

/** Keeps the second cookie and the browser's login status in step with the session. */
export const followSession =
  (parts: Parts): Middleware =>
  async (koa, next) => {
    const ctx = koa as Context;
    await next();
    if (isInternal(ctx) || ctx.headerSent || ctx.response.get("Cache-Control")?.includes("public")) return;

    // A cross-site request comes without the Lax cookie, and says nothing about the visitor.
    const hadCookie = cookiePairs(ctx).some((pair) => isMain(parts, pair));
    const isVisit = hadCookie && ["", "document"].includes(ctx.get("Sec-Fetch-Dest"));
    const session = ctx.oidc?.session ?? (isVisit ? await parts.provider.Session.get(ctx) : undefined);
    const loggedIn = !!session?.accountId && !(session as { destroyed?: boolean }).destroyed;
    if (!session || (!loggedIn && !hadCookie)) return;

    jar(parts, ctx).set(secondName(parts), loggedIn ? session.jti : null, {
      path: `${parts.config.basePath}/fedcm`,
      sameSite: "none",
      secure: true,
      httpOnly: true,
      signed: isSigned(parts),
      expires: loggedIn && !session.transient && session.exp ? new Date(session.exp * 1000) : undefined,
    });
    ctx.set({
      ...loginStatusHeaders(loggedIn ? "logged-in" : "logged-out", parts.config),
      "Cache-Control": "no-store",
    });
  };
