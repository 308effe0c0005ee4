// The browser's login popup, which the dialog opens when it has no account. Whatever goes wrong, the dialog leads on.
import { NO_RETURN } from "../../server/internal.js";
import type { Hints } from "../cookies/table.js";
import { isPage } from "../fetch-metadata.js";
import type { BridgeRequest } from "../request.js";
import { identify } from "../visitor/identify.js";
import { textWithin } from "../visitor/profile.js";
import { leavePopupResult } from "../visitor/store.js";
import { startLogin, type Outcome } from "./flow.js";
import { EXPIRED, FAILED, NOT_A_PAGE, type PageResult } from "./page.js";

const HINT_BYTES = 255;

/** The browser's popup closes all the same, and the dialog leads on. Only an ordinary tab shows these. */
const WITHOUT_NAME = {
  expired: { ending: { ...EXPIRED, closesPopup: true }, status: 400 },
  failed: { ending: { ...FAILED, closesPopup: true } },
};

const hintsOf = (loginHint: unknown, domainHint: unknown): Hints => ({
  loginHint: textWithin(loginHint, HINT_BYTES),
  domainHint: textWithin(domainHint, HINT_BYTES),
});

/**
 * With no `id` the bridge does not know who is there. The site's own login does not need it to.
 * The page's script sets the login status and closes the window. A Set-Login header would let Chrome sign a returning
 * visitor in before that script has run, and the window could then no longer be closed.
 */
function backToDialog(request: BridgeRequest, { loginHint, domainHint }: Hints, id?: string): PageResult {
  leavePopupResult(request, { ...hintsOf(loginHint, domainHint), id });
  // Chrome 116 to 119 lack the call that the script makes.
  const loginStatus = request.bridge.config.legacyChrome ? "logged-in" : undefined;
  // Any site can open this page, and a way back would tell it that the bridge knows the visitor.
  return { ending: { returnTo: NO_RETURN }, loginStatus };
}

/** It leaves the status that the next page view would find. Another tab may have logged in meanwhile. */
async function cancel(request: BridgeRequest): Promise<PageResult> {
  const { show } = await identify(request, "getUserInfo");
  return { ending: { isCancelled: true }, loginStatus: show === "nobody" ? "logged-out" : undefined };
}

export async function endPopup(request: BridgeRequest, hints: Hints, outcome: Outcome): Promise<PageResult> {
  const { problems } = outcome;
  if (outcome.is === "started") return { location: outcome.url.href };
  if (outcome.is === "cancelled") return { ...(await cancel(request)), problems };
  const result = backToDialog(request, hints, outcome.is === "known" ? outcome.visitor.profile.id : undefined);
  return { ...result, ...(outcome.is !== "known" && WITHOUT_NAME[outcome.is]), problems };
}

export async function openPopup(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  if (!isPage(request.http)) return NOT_A_PAGE;
  const hints = hintsOf(query.get("login_hint"), query.get("domain_hint"));
  const { account } = await identify(request, "click");
  if (account) return backToDialog(request, hints, account.id);
  return endPopup(request, hints, await startLogin(request, { flow: "popup", ...hints }));
}
