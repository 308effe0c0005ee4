// The last page of a login or a continuation. Its script closes the popup, so it is seen only in an ordinary tab or
// after a failure.
import Negotiator from "negotiator";
import { LOGIN_SCRIPT_PATH } from "../../common/protocol/routes.js";
import login from "../../login/script.ts?bundle";
import { checkConfig, type Config } from "../config/config.js";
import { checksum } from "../http/digest.js";
import { markup, scriptElement, type Html } from "../http/html.js";
import { layoutHeaders, popupLayouts } from "./popup-layout.js";

export type Ending =
  /** A login. `returnTo` is the `return_to` parameter that it started with, if it had one. */
  | { returnTo: string | undefined }
  /** A continuation. */
  | { token: string; clientId: string }
  /** A login that the visitor gave up. */
  | { isCancelled: true }
  /** A failure. With `closesPopup`, the browser's login popup closes all the same, so only a tab shows the text. */
  | { error: string; reason?: string | undefined; closesPopup?: boolean | undefined };

export type ClosingPage = (
  ending: Ending,
  acceptLanguage?: string | null,
) => { headers: Record<string, string>; body: string };

/** Returns a function that writes that page, with the popup's look and labels. */
export function createClosingPage<Context>(input: Config<Context>): ClosingPage {
  const config = checkConfig(input);
  const headers = layoutHeaders(config, "'self'");
  const layoutFor = popupLayouts(config);
  // The query keeps the browser from running another version of the script, which it may have in its cache.
  const src = `${config.basePath + LOGIN_SCRIPT_PATH}?v=${checksum(login.code)}`;
  const script = (data: Html): Html => scriptElement({ attributes: markup`src="${src}" ${data}` });
  // Anyone can put a `return_to` in the page's URL, so the script is always told whether there is a way back.
  const afterLogin = (returnTo?: string): Html =>
    script(returnTo ? markup`data-return-to="${returnTo}"` : markup`data-no-return`);

  return (ending, acceptLanguage) => {
    const layout = layoutFor(new Negotiator({ headers: { "accept-language": acceptLanguage ?? "" } }).languages());
    if ("error" in ending) {
      const failure = layout.failure({ code: ending.error, reason: ending.reason });
      return { headers, body: layout.page(ending.closesPopup ? afterLogin() : undefined, failure) };
    }
    if ("isCancelled" in ending) {
      return { headers, body: layout.page(script(markup`data-cancelled`), layout.failure({ code: "access_denied" })) };
    }
    const last =
      "token" in ending
        ? script(markup`data-token="${ending.token}" data-client-id="${ending.clientId}"`)
        : afterLogin(ending.returnTo);
    return {
      headers,
      body: layout.page(last, markup`<main><p role="status">${layout.text("done")}</p></main>`),
    };
  };
}
