// The browser's login popup opens the app's own login page, and no request tells it from a tab. But every login that
// starts there for no site ends at login.js. A cookie follows such a login through a second factor or a social provider.
import type { GenericEndpointContext } from "better-auth";
import { serialize } from "cookie";
import { webUrl } from "../../server/internal.js";
import { withholdLoggedIn } from "../shared/login-status.js";
import { PENDING_SECONDS } from "../shared/pending.js";
import { jarOf } from "./cookies.js";
import type { Integration } from "./integration.js";

const COOKIE = "fedcm.login_page";
/** Some social providers come back by a POST. */
const ATTRIBUTES = { path: "/", sameSite: "none", secure: true, httpOnly: true } as const;
const BEGUN = serialize(COOKIE, "1", { ...ATTRIBUTES, maxAge: PENDING_SECONDS });
const ENDED = serialize(COOKIE, "", { ...ATTRIBUTES, maxAge: 0 });

function comesFromLoginPage({ config }: Integration, headers: Headers, path: string): boolean {
  const [page, login] = [webUrl(headers.get("Referer")), new URL(config.loginUrl!)];
  // The app keeps the login page's query until login.js, so a query of its own marks every page on the way.
  if (login.search) return [...login.searchParams].every(([name, value]) => page?.searchParams.get(name) === value);
  // A referrer policy hides the page.
  if (!page) return path.startsWith("/sign-in/") && headers.get("Sec-Fetch-Site") === "same-origin";
  // A language may stand before the path, and a step after it.
  const segments = login.pathname.replace(/\/$/, "");
  return segments ? `${page.pathname}/`.includes(`${segments}/`) : page.pathname === "/";
}

/** Sets the cookie on an endpoint's answer, or takes it away. */
export function followLoginPage(integration: Integration, ctx: GenericEndpointContext, answer: Headers): void {
  const { headers, request, path = "" } = ctx;
  // An app's server asks for the session on any page, and may be unable to set a cookie there.
  if (!headers || (!request && path === "/get-session")) return;
  const isForSite = path.startsWith("/oauth2/") || !!(ctx.body as { oauth_query?: unknown } | undefined)?.oauth_query;
  if (isForSite || path === "/sign-out") {
    if (jarOf(headers).has(COOKIE)) answer.append("Set-Cookie", ENDED);
  } else if (comesFromLoginPage(integration, headers, path)) {
    answer.append("Set-Cookie", BEGUN);
  }
}

/** Call it once the answer has its login status. */
export function leaveStatusToScript(request: Headers | undefined, answer: Headers): void {
  const latest = answer.getSetCookie().findLast((line) => line.startsWith(`${COOKIE}=`));
  if (latest ? latest === BEGUN : jarOf(request).has(COOKIE)) withholdLoggedIn(answer);
}
