// The provider's session cookie is SameSite=Lax, which FedCM does not send. The FedCM cookie, which only the FedCM endpoints
// get, holds the same session id, and so ends with the session.
import { ServerResponse } from "node:http";
import { appOf } from "./internal-request.js";
import { routing, type Context, type Integration, type Session } from "./integration.js";

const nameOf = (pair: string): string => pair.split("=")[0]!;
const mainName = ({ provider }: Integration): string => routing(provider).cookieName("session");
/** Version 8 keeps a copy of the cookie under `.legacy`, and either may have a `.sig`. */
const isMain = (integration: Integration, pair: string): boolean =>
  nameOf(pair).replace(/(\.legacy)?(\.sig)?$/, "") === mainName(integration);
const cookiePairs = (ctx: Context): string[] => ctx.get("Cookie").split(/;\s*/).filter(Boolean);
// A __Host- cookie could have no path.
const ownName = (integration: Integration, suffix: string): string =>
  `${mainName(integration).replace(/^__Host-/, "__Secure-")}_${suffix}`;
const fedcmCookieName = (integration: Integration): string => ownName(integration, "fedcm");

/** Not by `ctx.app`, which under koa-mount is the outer app. */
const isSigned = ({ provider }: Integration): boolean => !!appOf(provider).keys;

/** Cookies that may be Secure on loopback too, signed if the provider has keys. */
function jar({ provider }: Integration, ctx: Context, response: ServerResponse = ctx.res): Context["cookies"] {
  return Object.assign(appOf(provider).createContext(ctx.req, response).cookies, { secure: true });
}

const expiryOf = ({ transient, exp }: Session): Date | undefined => (transient ? undefined : new Date(exp * 1000));

export const hasMainCookie = (integration: Integration, ctx: Context): boolean =>
  cookiePairs(ctx).some((pair) => isMain(integration, pair));

/** Its path is that of the interaction's page. */
export const hasInteractionCookie = ({ provider }: Integration, ctx: Context): boolean =>
  cookiePairs(ctx).some((pair) => nameOf(pair) === routing(provider).cookieName("interaction"));

export const readFedcmCookie = (integration: Integration, ctx: Context): string | undefined =>
  jar(integration, ctx).get(fedcmCookieName(integration), { signed: isSigned(integration) });

/** With no session, it takes the cookie away. */
export function setFedcmCookie(integration: Integration, ctx: Context, session: Session | undefined): void {
  jar(integration, ctx).set(fedcmCookieName(integration), session?.jti ?? null, {
    path: `${integration.config.basePath}/fedcm`,
    sameSite: "none",
    secure: true,
    httpOnly: true,
    overwrite: true,
    signed: isSigned(integration),
    expires: session && expiryOf(session),
  });
}

const CHOOSER_MS = 600_000;
const chooserCookieName = (integration: Integration): string => ownName(integration, "chooser");

/**
 * The browser opens the same login URL for "Use another account" as for a session that it does not know of. Only the
 * first comes after a dialog that was given an account, so a brief cookie notes that.
 */
export function noteChooser(integration: Integration, ctx: Context, hasAccount: boolean): void {
  jar(integration, ctx).set(chooserCookieName(integration), hasAccount ? "1" : null, {
    path: `${integration.config.basePath}/login`,
    sameSite: "none",
    secure: true,
    httpOnly: true,
    signed: false,
    maxAge: hasAccount ? CHOOSER_MS : undefined,
  });
}

export const followsChooser = (integration: Integration, ctx: Context): boolean =>
  cookiePairs(ctx).some((pair) => nameOf(pair) === chooserCookieName(integration));

/** The Cookie header that the provider's own routes would get from this session. */
export function cookieHeaderFor(integration: Integration, ctx: Context, session: Session): string {
  const scratch = new ServerResponse(ctx.req);
  jar(integration, ctx, scratch).set(mainName(integration), session.jti, { signed: isSigned(integration) });
  const own = (scratch.getHeader("Set-Cookie") as string[]).map((line) => line.split(";")[0]!);
  const others = cookiePairs(ctx).filter((pair) => !isMain(integration, pair));
  return [...own, ...others].join("; ");
}

/** Makes the main cookie last as long as its session. Its settings are private, so they are read off the provider's answers. */
export class MainCookie {
  readonly #attributes = new Map<string, string[]>();

  constructor(private readonly integration: Integration) {}

  learnFrom(ctx: Context): void {
    // A request that has gone round the TLS proxy gets a cookie that is not Secure.
    if (ctx.secure !== this.integration.provider.issuer.startsWith("https:")) return;
    for (const line of [ctx.res.getHeader("Set-Cookie") ?? []].flat()) {
      const [pair, ...attributes] = String(line).split(/;\s*/);
      if (!isMain(this.integration, pair!)) continue;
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
