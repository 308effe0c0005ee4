// A bridge's own routes, and its client at the provider.
import { randomUUID } from "node:crypto";
import type { BridgeInfo } from "../../bridge/routes.js";
import { BRIDGE_INFO_PATH, CALLBACK_PATH, POPUP_STATE_PREFIX } from "../../common/protocol/routes.js";
import { AS_PAGE, ask, locationOf, redirectOf, type Answer } from "./ask.js";
import { buttonUrl } from "./button.js";
import { checkClientSettings, checkCookiePath, checkSameSite } from "./bridge-client.js";
import type { Examination } from "./examination.js";
import { checkFrameLogin } from "./frame-login.js";
import { checkOpenerPolicy } from "./login.js";
import { checkLogout } from "./logout.js";

async function checkRoutes(exam: Examination): Promise<void> {
  const { basePath } = exam.deployment;
  // Without a login under way, this is what the bridge's callback says.
  const callback = await ask(exam, "bridge", buttonUrl(exam, CALLBACK_PATH));
  const elsewhere =
    callback && !callback.bytes.includes("<code>expired") && `${callback.url} is not the bridge's callback.`;
  exam.check("bridge.routes", elsewhere, `Have your proxy send all of ${basePath}/ to the bridge.`);
  if (callback) checkOpenerPolicy(exam, "bridge", callback);
}

/** `inPopup` is the answer to the bridge's own authorization request. */
async function checkLoginStatus(exam: Examination, { frameLogin = "off" }: BridgeInfo, inPopup: Answer): Promise<void> {
  const { pathname } = inPopup.url;
  const where = "init writes the rule in nginx-login-status.conf, Caddyfile and traefik.yml.";
  const tooSoon =
    inPopup.headers.has("set-login") &&
    `${pathname} sends Set-Login to the bridge's own login, so Chromium gives up on its popup.`;
  const leaveOut = `Leave the header out where the state starts with ${POPUP_STATE_PREFIX}. ${where}`;
  // Where every click opens the dialog, that sets the status itself.
  if (!exam.check("bridge.login-status", tooSoon, leaveOut) || frameLogin === "off") return;

  const asSite = new URL(inPopup.url);
  asSite.searchParams.set("state", randomUUID());
  const answer = await ask(exam, "bridge", asSite, { headers: AS_PAGE });
  const fault =
    answer &&
    answer.headers.get("set-login") !== "logged-in" &&
    `${pathname} answers without Set-Login: logged-in. After one 502 from the bridge, or a prompt while logged out, Chromium may show that visitor no name on other domains.`;
  exam.lenient.check("bridge.login-status", fault, `Have your proxy add that header there. ${where}`);
}

/** A provider refuses a redirect URI with a page of its own. Some look at it only once the visitor is logged in. */
async function checkRedirectUri(exam: Examination, request: URL): Promise<Answer | void> {
  const { cookie, configURL } = exam.deployment;
  const redirectUri = request.searchParams.get("redirect_uri")!;
  if (!exam.isProvider(request)) {
    return exam.skip(
      "bridge.redirect-uri",
      `The doctor does not ask ${request.origin}. Check that it has ${redirectUri}.`,
    );
  }
  const headers = { ...AS_PAGE, ...(cookie && request.origin === configURL.origin && { Cookie: cookie }) };
  const madeUp = new URL(request);
  madeUp.searchParams.set("redirect_uri", `${redirectUri}-unregistered`);
  const [real, control] = [
    await ask(exam, "bridge", request, { headers }),
    await ask(exam, "bridge", madeUp, { headers }),
  ];
  if (!real || !control) return;

  const clientId = request.searchParams.get("client_id");
  const error = locationOf(real)?.searchParams.get("error");
  const refused =
    (real.status >= 400 || error) &&
    `The provider refuses the bridge's authorization request, with ${/^\w+$/.exec(error ?? "")?.[0] ?? real.status}.`;
  if (refused || control.status !== real.status || redirectOf(control) !== redirectOf(real)) {
    exam.check(
      "bridge.redirect-uri",
      refused,
      `Register the client "${clientId}" with ${redirectUri}, the code flow and the bridge's scope.`,
    );
  } else {
    exam.skip(
      "bridge.redirect-uri",
      "The provider answers any redirect URI alike before a login. Give a cookie to be sure.",
    );
  }
  return real;
}

export async function checkBridge(exam: Examination, loginUrl: URL): Promise<void> {
  await checkRoutes(exam);
  const infoAnswer = await ask(exam, "bridge", buttonUrl(exam, BRIDGE_INFO_PATH));
  const info: BridgeInfo = (infoAnswer?.ok && infoAnswer.json) || {};
  const noCheck = info.problem && `The bridge says: ${JSON.stringify(info.problem).slice(0, 500)}`;
  if (!exam.check("bridge.check", noCheck, "Choose a check that is right at this provider: see docs/bridge.md."))
    return;

  const answer = await ask(exam, "bridge", loginUrl);
  if (!answer) return;
  const request = locationOf(answer);
  const isStarted = request?.searchParams.has("redirect_uri");
  const fault = !isStarted && `${loginUrl} answers ${answer.status}, and starts no login at the provider.`;
  const fix = "The bridge must be able to read the provider's discovery document. Its log says why it cannot.";
  checkOpenerPolicy(exam, "login", answer);
  const isStartable = exam.check("bridge.discovery", fault, fix);
  const providerPage = (isStartable && (await checkRedirectUri(exam, request!))) || undefined;
  if (providerPage) checkOpenerPolicy(exam, "bridge", providerPage);

  checkCookiePath(exam, info, providerPage);
  checkSameSite(exam, info, answer, providerPage);
  if (providerPage) await checkLoginStatus(exam, info, providerPage);
  if (providerPage) await checkFrameLogin(exam, info, request!);
  if (isStartable) await checkClientSettings(exam, loginUrl);
  // A client that is refused altogether has had its line.
  const isRefused = exam.findings.some(({ check, status }) => check === "bridge.redirect-uri" && status === "fail");
  if (isStartable && !isRefused) await checkLogout(exam, info);
}
