// How the routes end that the visitor sees as a page: those of the login popup, and those of a logout.
import { createLogoutPage, type LogoutQuestion } from "../server/for-bridge.js";
import { createClosingPage, loginStatusHeaders, type Ending } from "../server/index.js";
import { PROBLEMS_HEADER, type Reply } from "../server/internal.js";
import type { Http } from "./log.js";
import { Problem } from "./problems.js";
import type { BridgeConfig } from "./settings.js";

/** Where a request that the visitor sees as a page ends. The doctor is told of the `problem`. */
export type PageResult = ({ location: string } | { ending: Ending; status?: number } | { question: LogoutQuestion }) & {
  problem?: Error | undefined;
};

export const PRESS_AGAIN = "Go back to the site and press its button again.";
export const EXPIRED = { error: "expired", reason: `This page is old or has been used. ${PRESS_AGAIN}` };
export const EXPIRED_PAGE: PageResult = { ending: EXPIRED, status: 400 };

/** Where a fetch or a frame ended would tell its maker whether the visitor is logged in. */
export const NOT_A_PAGE: PageResult = { ending: { error: "invalid_request" }, status: 400 };

export function pageReplies(config: BridgeConfig): (result: PageResult, http: Http) => Reply {
  const closingPage = createClosingPage(config);
  const logoutPage = createLogoutPage(config);
  function pageOf(result: PageResult, http: Http): Partial<Reply> {
    if ("location" in result) return { status: 303, headers: { Location: result.location } };
    if ("question" in result) return logoutPage(result.question);
    return { ...closingPage(result.ending, http.header("accept-language")), status: result.status ?? 200 };
  }

  return (result, http) => {
    const page = pageOf(result, http);
    const goesToDialog = "ending" in result && ("returnTo" in result.ending || "closesPopup" in result.ending);
    const headers = {
      ...page.headers,
      // The page's script sets the login status and closes the window. A header would let Chrome sign a returning visitor
      // in before that, and leave the window open. But Chrome 116 to 119 lack the call that the script makes.
      ...(goesToDialog && config.legacyChrome && loginStatusHeaders("logged-in", config)),
      ...(result.problem instanceof Problem && { [PROBLEMS_HEADER]: result.problem.code }),
      "Cache-Control": "no-store",
      // The callback's URL has a code in it, and the page before it may name the visitor.
      "Referrer-Policy": "no-referrer",
    };
    return { status: 200, ...page, headers };
  };
}
