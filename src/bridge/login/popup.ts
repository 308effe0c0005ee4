// The browser's login popup, which the dialog opens when it has no account. Whatever goes wrong, the dialog leads on.
import { isPageRequest } from "../../server/internal.js";
import type { Hints } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import { identify } from "../visitor/identify.js";
import { textWithin } from "../visitor/profile.js";
import { leavePopupResult } from "../visitor/store.js";
import { startLogin, type Outcome } from "./flow.js";
import { EXPIRED, statusAfterCancel, type PageResult } from "./page.js";

const HINT_BYTES = 255;

/** With no `id` the bridge does not know who is there. The site's own login does not need it to. */
function backToDialog(request: BridgeRequest, hints: Hints | undefined, id?: string): PageResult {
  leavePopupResult(request, { ...hints, id });
  return { ending: { returnTo: undefined }, loginStatus: "logged-in" };
}

export async function endPopup(
  request: BridgeRequest,
  hints: Hints | undefined,
  outcome: Outcome,
): Promise<PageResult> {
  if (outcome.is === "started") return { location: outcome.url.href };
  if (outcome.is === "cancelled")
    return { ending: { isCancelled: true }, loginStatus: await statusAfterCancel(request) };
  const result = backToDialog(request, hints, outcome.is === "known" ? outcome.visitor.profile.id : undefined);
  const expired = outcome.is === "expired" && { ending: { ...EXPIRED, closesPopup: true }, status: 400 };
  return { ...result, ...expired, problems: outcome.problems };
}

export async function openPopup(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  // Where a fetch or a frame ended would tell its maker whether the visitor is logged in.
  if (!isPageRequest(request.http)) return { ending: { error: "invalid_request" }, status: 400 };
  const [loginHint, domainHint] = ["login_hint", "domain_hint"].map((name) => textWithin(query.get(name), HINT_BYTES));
  const hints = { loginHint, domainHint };
  const { account } = await identify(request, "click");
  if (account) return backToDialog(request, hints, account.id);
  if (loginHint || domainHint) request.cookies.write("hints", hints);
  return endPopup(request, hints, await startLogin(request, { flow: "popup" }, hints));
}
