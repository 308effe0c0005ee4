// Where a request that the visitor sees as a page ends.
import { createClosingPage, loginStatusHeaders, type Ending, type LoginStatus } from "../../server/index.js";
import { PROBLEMS_HEADER, type Reply } from "../../server/internal.js";
import type { Http } from "../log.js";
import type { ProblemCode } from "../problems.js";
import type { BridgeConfig } from "../settings.js";

export type PageResult = ({ location: string } | { ending: Ending; status?: number }) & {
  /** What the browser is told of the visitor. */
  loginStatus?: LoginStatus | undefined;
  problems?: ProblemCode[] | undefined;
};

const PRESS_AGAIN = "Go back to the site and press its button again.";

export const EXPIRED = { error: "expired", reason: `This page is old or has been used. ${PRESS_AGAIN}` };

export const FAILED = { error: "server_error", reason: PRESS_AGAIN };

export const START_AGAIN: PageResult = { ending: EXPIRED, status: 400 };

/** Where a fetch or a frame ended would tell its maker whether the visitor is logged in. */
export const NOT_A_PAGE: PageResult = { ending: { error: "invalid_request" }, status: 400 };

export function pageReplies(config: BridgeConfig): (result: PageResult, http: Http) => Reply {
  const closingPage = createClosingPage(config);
  return (result, http) => {
    const page = "ending" in result ? closingPage(result.ending, http.header("accept-language")) : undefined;
    const headers = {
      ...page?.headers,
      ...("location" in result && { Location: result.location }),
      ...(result.loginStatus && loginStatusHeaders(result.loginStatus, config)),
      ...(result.problems?.length && { [PROBLEMS_HEADER]: result.problems.join(", ") }),
      "Cache-Control": "no-store",
      // The callback's URL has a code in it, and the page before it may name the visitor.
      "Referrer-Policy": "no-referrer",
    };
    const status = "location" in result ? 303 : (result.status ?? 200);
    return { status, headers, body: page?.body };
  };
}
