// Whether a bridge's `frameLogin` suits its provider.
import type { BridgeInfo } from "../../bridge/routes.js";
import { findFrameLogin } from "../frame-login.js";
import { AS_PAGE, ask, locationOf } from "./ask.js";
import type { Examination } from "./examination.js";

const CHECK = "bridge.frame-login";

/** `request` is the bridge's authorization request. */
export async function checkFrameLogin(exam: Examination, info: BridgeInfo, request: URL): Promise<void> {
  const { frameLogin, hasLoginApp = false } = info;
  // Without a login app, no request shows whether a plain login is safe.
  if (!frameLogin || (frameLogin === "plain" && !hasLoginApp)) return;
  const redirectOf = (url: URL): Promise<URL | undefined> =>
    ask(exam, "bridge", url, { headers: AS_PAGE }).then((answer) => answer && locationOf(answer));
  const { suits, reason } = await findFrameLogin({ request, hasLoginApp, redirectOf });
  if (frameLogin !== "off") {
    const fault = suits !== frameLogin && `bridge.frameLogin is "${frameLogin}", which does not suit. ${reason}`;
    exam.lenient.check(CHECK, fault, `Set it to "${suits}".`);
  } else if (suits === "off") {
    exam.note(CHECK, `${reason} Leave bridge.frameLogin off.`);
  } else {
    exam.note(CHECK, `${reason} To show the name with no dialog, you can set bridge.frameLogin to "${suits}".`);
  }
}
