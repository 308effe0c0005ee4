// The browser's login popup opens the app's own login page, and no request tells it from a tab. But every login that
// starts there for no site ends at login.js. A cookie follows such a login through a second factor or a social provider.
import type { GenericEndpointContext } from "better-auth";
import { serialize } from "cookie";
import { webUrl } from "../../server/internal.js";
import { PENDING_SECONDS } from "../shared/pending.js";
import { jarOf } from "./cookies.js";
import type { Integration } from "./integration.js";

const COOKIE = "fedcm.login_page";
/** Some social providers come back by a POST. */
const ATTRIBUTES = { path: "/", sameSite: "none", secure: true, httpOnly: true } as const;
const BEGUN = serialize(COOKIE, "1", { ...ATTRIBUTES, maxAge: PENDING_SECONDS });
const ENDED = serialize(COOKIE, "", { ...ATTRIBUTES, maxAge: 0 });

function comesFromLoginPage({ config }: Integration, { headers }: Request, path: string): boolean {
  const [page, login] = [webUrl(headers.get("Referer")), new URL(config.loginUrl!)];
  const hasLoginQuery = [...login.searchParams].every(([name, value]) => page?.searchParams.get(name) === value);
  if (page?.pathname === login.pathname && hasLoginQuery) return true;
  // The page's referrer policy may hide which it is.
  const isHidden = !page || page.href === `${login.origin}/`;
  return isHidden && path.startsWith("/sign-in/") && headers.get("Sec-Fetch-Site") === "same-origin";
}

/** Sets the cookie on an endpoint's answer, or takes it away. */
export function followLoginPage(integration: Integration, ctx: GenericEndpointContext, answer: Headers): void {
  const { request, path } = ctx;
  if (!request) return;
  const isForSite = path.startsWith("/oauth2/") || !!(ctx.body as { oauth_query?: unknown } | undefined)?.oauth_query;
  if (isForSite || path === "/sign-out") {
    if (jarOf(request.headers).has(COOKIE)) answer.append("Set-Cookie", ENDED);
  } else if (comesFromLoginPage(integration, request, path)) {
    answer.append("Set-Cookie", BEGUN);
  }
}

export function mayBeInLoginPopup(request: Request, answer: Headers): boolean {
  const latest = answer.getSetCookie().findLast((line) => line.startsWith(`${COOKIE}=`));
  return latest ? latest === BEGUN : jarOf(request.headers).has(COOKIE);
}
