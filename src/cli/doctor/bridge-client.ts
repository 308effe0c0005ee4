// Whether the bridge can see the provider's session, and whether its client there has the settings that it needs.
import { parseSetCookie } from "cookie";
import { isOwnCookie } from "../../bridge/cookies/table.js";
import { cookiePathFix, FIXES, type ProblemCode } from "../../bridge/problems.js";
import type { BridgeInfo } from "../../bridge/routes.js";
import { CALLBACK_PATH, PROBLEMS_HEADER } from "../../common/protocol/routes.js";
import { AS_PAGE, ask, locationOf, type Answer } from "./ask.js";
import { buttonUrl } from "./button.js";
import type { Examination } from "./examination.js";

const MAX_REDIRECTS = 8;

const cookiesSetBy = ({ headers }: Answer): ReturnType<typeof parseSetCookie>[] =>
  headers.getSetCookie().map((line) => parseSetCookie(line, { decode: (text) => text }));

/** The bridge knows some providers' cookie paths. Another shows its own if it sets the cookie on its login page. */
export function checkCookiePath(exam: Examination, info: BridgeInfo, providerPage: Answer | undefined): void {
  if (!info.sessionCookie) return;
  const { basePath } = exam.deployment;
  const seen = providerPage && cookiesSetBy(providerPage).find(({ name }) => name === info.sessionCookie)?.path;
  const path = (seen ?? info.cookiePath)?.replace(/\/?$/, "/");
  if (!path) return;
  const fault =
    !`${basePath}/`.startsWith(path) &&
    `The cookie ${info.sessionCookie} has the path ${path}, so it does not reach ${basePath}/ and no name can show.`;
  exam.check("bridge.cookie-path", fault, cookiePathFix(path));
}

const sameSiteOf = ({ sameSite = "lax" }: { sameSite?: unknown }): string => `${sameSite}`.toLowerCase();

/** `loginAnswer` has started a login, and so sets one of the bridge's cookies. */
export function checkSameSite(
  exam: Examination,
  info: BridgeInfo,
  loginAnswer: Answer,
  providerPage: Answer | undefined,
): void {
  const changed = cookiesSetBy(loginAnswer).find((cookie) => isOwnCookie(cookie.name) && sameSiteOf(cookie) !== "none");
  (exam.isOneSite ? exam.lenient : exam).check(
    "bridge.cookie-same-site",
    changed &&
      "The bridge's cookies arrive without SameSite=None, so on other domains no name shows and the dialog fails.",
    `Keep your proxy from changing cookies under ${exam.deployment.basePath}/, as nginx's proxy_cookie_flags does.`,
  );

  const seen = providerPage && cookiesSetBy(providerPage).find(({ name }) => name === info.sessionCookie);
  if (!seen || !info.sessionCookieSameSite) return;
  const isNone = sameSiteOf(seen) === "none";
  exam.lenient.check(
    "bridge.session-same-site",
    isNone !== (info.sessionCookieSameSite === "None") &&
      `The cookie ${seen.name} is ${isNone ? "" : "not "}SameSite=None, and the config says ${info.sessionCookieSameSite}.`,
    `Set bridge.sessionCookieSameSite to "${isNone ? "None" : "Lax"}".`,
  );
}

/** Follows the bridge's login with the visitor's cookies, on the bridge's origin alone. Resolves with the callback's answer. */
async function logIn(exam: Examination, loginUrl: URL): Promise<Answer | undefined> {
  const pairs = exam.deployment.cookie!.split(/;\s*/).filter((pair) => !isOwnCookie(pair));
  const cookies = new Map(pairs.map((pair) => [pair.split("=")[0]!, pair]));
  let url: URL | undefined = loginUrl;
  for (let redirects = 0; url?.origin === loginUrl.origin && redirects < MAX_REDIRECTS; redirects++) {
    const answer = await ask(exam, "bridge", url, {
      headers: { ...AS_PAGE, Cookie: [...cookies.values()].join("; ") },
    });
    if (!answer || url.pathname === buttonUrl(exam, CALLBACK_PATH).pathname) return answer;
    for (const { name, value } of cookiesSetBy(answer)) cookies.set(name, `${name}=${value}`);
    url = locationOf(answer);
  }
  return undefined;
}

export async function checkClientSettings(exam: Examination, loginUrl: URL): Promise<void> {
  const check = "bridge.login";
  if (!exam.deployment.cookie) return exam.skip(check, "Give a cookie to try the bridge's login and its check.");
  const callback = await logIn(exam, loginUrl);
  if (!callback) return exam.skip(check, "The provider showed a page, or is on another origin, so no login was tried.");
  const code = callback.headers.get(PROBLEMS_HEADER) ?? "";
  if (!Object.hasOwn(FIXES, code)) return exam.note(check, "A login through the bridge worked.");
  exam.check(check, `The bridge's login met the problem ${code}. Its log has the cause.`, FIXES[code as ProblemCode]);
}
