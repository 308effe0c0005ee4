// The provider's session cookie is SameSite=Lax, which FedCM does not send. A second one, which only the FedCM endpoints
// get, holds the same session id, and so ends with the session.
import { ServerResponse } from "node:http";
import { appOf } from "./front-door.js";
import { routing, type Context, type Parts, type Session } from "./parts.js";

const nameOf = (pair: string): string => pair.split("=")[0]!;
const mainName = ({ provider }: Parts): string => routing(provider).cookieName("session");
/** Version 8 keeps a copy of the cookie under `.legacy`, and either may have a `.sig`. */
const isMain = (parts: Parts, pair: string): boolean =>
  nameOf(pair).replace(/(\.legacy)?(\.sig)?$/, "") === mainName(parts);
const cookiePairs = (ctx: Context): string[] => ctx.get("Cookie").split(/;\s*/).filter(Boolean);
// A __Host- cookie could have no path.
const secondName = (parts: Parts): string => `${mainName(parts).replace(/^__Host-/, "__Secure-")}_fedcm`;

/** Not by `ctx.app`, which under koa-mount is the outer app. */
const isSigned = ({ provider }: Parts): boolean => !!appOf(provider).keys;

/** Cookies that may be Secure on loopback too, signed if the provider has keys. */
function jar({ provider }: Parts, ctx: Context, response: ServerResponse = ctx.res): Context["cookies"] {
  return Object.assign(appOf(provider).createContext(ctx.req, response).cookies, { secure: true });
}

const expiryOf = ({ transient, exp }: Session): Date | undefined => (transient ? undefined : new Date(exp * 1000));

export const hasMainCookie = (parts: Parts, ctx: Context): boolean =>
  cookiePairs(ctx).some((pair) => isMain(parts, pair));

export const readSecondCookie = (parts: Parts, ctx: Context): string | undefined =>
  jar(parts, ctx).get(secondName(parts), { signed: isSigned(parts) });

/** With no session, it takes the cookie away. */
export function setSecondCookie(parts: Parts, ctx: Context, session: Session | undefined): void {
  jar(parts, ctx).set(secondName(parts), session?.jti ?? null, {
    path: `${parts.config.basePath}/fedcm`,
    sameSite: "none",
    secure: true,
    httpOnly: true,
    overwrite: true,
    signed: isSigned(parts),
    expires: session && expiryOf(session),
  });
}

/** The Cookie header that the provider's own routes would get from this session. */
export function cookieHeaderFor(parts: Parts, ctx: Context, session: Session): string {
  const scratch = new ServerResponse(ctx.req);
  jar(parts, ctx, scratch).set(mainName(parts), session.jti, { signed: isSigned(parts) });
  const own = (scratch.getHeader("Set-Cookie") as string[]).map((line) => line.split(";")[0]!);
  const others = cookiePairs(ctx).filter((pair) => !isMain(parts, pair));
  return [...own, ...others].join("; ");
}

/** Makes the main cookie last as long as its session. Its settings are private, so they are read off the provider's answers. */
export class MainCookie {
  readonly #attributes = new Map<string, string[]>();

  constructor(private readonly parts: Parts) {}

  learnFrom(ctx: Context): void {
    // A request that has gone round the TLS proxy gets a cookie that is not Secure.
    if (ctx.secure !== this.parts.provider.issuer.startsWith("https:")) return;
    for (const line of [ctx.res.getHeader("Set-Cookie") ?? []].flat()) {
      const [pair, ...attributes] = String(line).split(/;\s*/);
      if (!isMain(this.parts, pair!)) continue;
      this.#attributes.set(
        nameOf(pair!),
        attributes.filter((each) => !/^(expires|max-age)=/i.test(each)),
      );
    }
  }

  renew(ctx: Context, session: Session): void {
    const expires = expiryOf(session)?.toUTCString();
    for (const pair of cookiePairs(ctx)) {
      const attributes = this.#attributes.get(nameOf(pair));
      if (attributes && expires) ctx.append("Set-Cookie", [pair, ...attributes, `expires=${expires}`].join("; "));
    }
  }
}
