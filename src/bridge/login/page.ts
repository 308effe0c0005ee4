// Where a request that the visitor sees as a page ends.
import { createClosingPage, loginStatusHeaders, type Ending, type LoginStatus } from "../../server/index.js";
import { PROBLEMS_HEADER, type Reply } from "../../server/internal.js";
import type { Http } from "../log.js";
import type { ProblemCode } from "../problems.js";
import type { BridgeRequest } from "../request.js";
import type { BridgeConfig } from "../settings.js";
import { identify } from "../visitor/identify.js";

export type PageResult = ({ location: string } | { ending: Ending; status?: number }) & {
  /** What the browser is told of the visitor. */
  loginStatus?: LoginStatus | undefined;
  problems?: ProblemCode[] | undefined;
};

export const EXPIRED = {
  error: "expired",
  reason: "This page is old or has been used. Go back to the site and press its button again.",
};

/** After a cancel, the status that the next page view would find. Another tab may have logged in meanwhile. */
export async function statusAfterCancel(request: BridgeRequest): Promise<LoginStatus | undefined> {
  const { show } = await identify(request, "getUserInfo");
  return show === "nobody" ? "logged-out" : undefined;
}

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
