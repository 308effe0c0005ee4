// The browser's login popup, which the dialog opens when it has no account. Whatever goes wrong, the dialog leads on.
import { now, POPUP_STATE_PREFIX } from "../server/internal.js";
import { tagOf, type Hints } from "./cookies/table.js";
import type { LoginCount } from "./observer.js";
import { EXPIRED, EXPIRED_PAGE, NOT_A_PAGE, PRESS_AGAIN, type PageResult } from "./pages.js";
import { Problem } from "./problems.js";
import { newSecrets } from "./provider/client.js";
import { explainAuthorizationError } from "./provider/explain.js";
import { isOutage } from "./provider/http.js";
import { isPage, type Bridge, type BridgeRequest } from "./request.js";
import { ask, LOGIN_FAILED, redeemForPopup } from "./session/ask.js";
import { accept, identify } from "./session/identify.js";
import { textWithin } from "./session/profile.js";
import { digestSession, forget, isSameSession, readStored, sessionValues } from "./session/stored.js";

const HINT_BYTES = 255;
/** A proxy refuses a request whose cookies are too large. Past this many unfinished logins, the oldest give way. */
const MAX_LOGINS = 8;
/** The `state` holds the site's hints, encrypted, so that they outlive the login's cookie. */
const STATE = { kind: "state", seconds: 86_400 };

const FAILED = { error: "server_error", reason: PRESS_AGAIN };
/** Any site can open this page, and a way back would tell it that the bridge knows the visitor. */
const DONE: PageResult = { ending: { returnTo: undefined } };

/** The popup closes all the same, and the dialog offers a way on that names nobody. Only an ordinary tab shows the text. */
const withoutName = (problem: Error | undefined, ending = FAILED): PageResult => ({
  ending: { ...ending, closesPopup: true },
  status: ending === EXPIRED ? 400 : 200,
  problem,
});

/** Counts and logs a login that has ended before any code. Visitors cause some, so those are logged seldom. */
function noteFailure({ bridge, http }: BridgeRequest, result: LoginCount, problem: Error): Error {
  bridge.observer.login("popup", result);
  const topic = result === "failed" ? undefined : `login ${result}`;
  bridge.log.warn({ effect: LOGIN_FAILED, problem, topic }, http);
  return problem;
}

const loginIdOf = (state: string): string => tagOf(state, 22);

/** Nothing but the popup's code then ties a name to the session cookie: a token says nothing of cookies. */
const trustsPopupsCode = ({ provider }: Bridge): boolean =>
  provider.frameLogin === "off" && provider.check.by === "token" && !!provider.sessionCookie;

async function requireAuthorizationPage({ oidc, memory }: Bridge): Promise<void> {
  const problem = await memory.probePage("authorization", () => oidc.tryAuthorization());
  if (problem) throw problem;
}

async function startLogin(request: BridgeRequest, hints: Hints, isRepeat?: true): Promise<URL> {
  const { bridge, cookies } = request;
  const { oidc, cipher } = bridge;
  // The bridge would never hear of a visitor whom it sent to a provider that is down, has moved, or shows an error page.
  const outage = await oidc.findOutage();
  if (outage && (!oidc.metadata || isOutage(outage))) throw outage;
  oidc.transport.requireNoPause("login");
  const unfinished = cookies.ids("login");
  if (unfinished.length && !isRepeat) await requireAuthorizationPage(bridge);

  const secrets = newSecrets(POPUP_STATE_PREFIX + (await cipher.encrypt(STATE.kind, hints, now() + STATE.seconds)));
  for (const id of unfinished.slice(0, 1 - MAX_LOGINS)) cookies.remove("login", id);
  const session = trustsPopupsCode(bridge) ? digestSession(sessionValues(request)) : undefined;
  cookies.write(
    "login",
    { nonce: secrets.nonce, verifier: secrets.verifier, session, isRepeat },
    { id: loginIdOf(secrets.state) },
  );
  return oidc.authorizationUrl(secrets, hints.loginHint ? { login_hint: hints.loginHint } : {});
}

export async function openPopup(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { bridge, cookies, http } = request;
  if (!isPage(http)) return NOT_A_PAGE;
  const [loginHint, domainHint] = ["login_hint", "domain_hint"].map((name) => textWithin(query.get(name), HINT_BYTES));
  const hints = { loginHint, domainHint };
  const backToDialog = (result: PageResult): PageResult => (cookies.write("popup", hints), result);

  if ((await identify(request)).is === "confirmed") return backToDialog(DONE);
  if (bridge.oidc.metadata && bridge.provider.check.by === "nothing") return backToDialog(withoutName(undefined));
  return startLogin(request, hints).then(
    ({ href }) => ({ location: href }),
    (problem: Error) => backToDialog(withoutName(noteFailure(request, "failed", problem))),
  );
}

/** Anyone can write this query. Without the login's cookie, nothing here may ask the provider about the visitor. */
async function finishLogin(
  request: BridgeRequest,
  query: URLSearchParams,
  state: string,
  hints: Hints,
): Promise<PageResult> {
  const { bridge, cookies } = request;
  const { sessionCookie, frameLogin } = bridge.provider;
  const fail = (problem: Error): PageResult => withoutName(noteFailure(request, "failed", problem));
  const login = (await cookies.open("login", loginIdOf(state)))?.value;
  cookies.remove("login", loginIdOf(state));
  if (!login)
    return withoutName(
      noteFailure(request, "expired", new Problem("login_cookie", "a callback came without its cookie")),
      EXPIRED,
    );

  const [error, hasSession] = [query.get("error"), sessionValues(request).length > 0];
  if (error === "access_denied") {
    const problem = new Problem("access_denied", "the provider answers access_denied");
    // With no sign of a session this is a cancel at the login page, which is no news for the log.
    if (hasSession) noteFailure(request, "cancelled", problem);
    else bridge.observer.login("popup", "cancelled");
    return { ending: { isCancelled: true }, problem };
  }
  // Someone else may have just logged in.
  forget(request);
  if (error) return fail(explainAuthorizationError(error));
  if (sessionCookie && !hasSession) {
    const cause = `the cookie ${sessionCookie} does not reach ${bridge.config.basePath}/`;
    return fail(new Problem("session_cookie", cause));
  }
  // The code may be older than the session cookie that came with it. A bridge that can ask leaves it unused.
  // One that cannot sends the visitor round again, unless that cookie was the same before the code as after it.
  if (trustsPopupsCode(bridge) && !isSameSession(sessionValues(request), login.session)) {
    if (login.isRepeat) return fail(new Problem("session_cookie", `the cookie ${sessionCookie} changes at each login`));
    return startLogin(request, hints, true).then(({ href }) => ({ location: href }), fail);
  }
  const finding = await (frameLogin === "off"
    ? redeemForPopup(request, query, { ...login, state })
    : ask(request, { lane: "login", nonce: login.nonce }));
  accept(request, finding, (await readStored(request)).sites);
  if (finding.is === "found") return { ...DONE, problem: finding.problem };
  if (finding.is === "failed") return withoutName(finding.problem);
  return fail(new Problem("needs_page", "the provider shows a page to the bridge's own request, right after a login"));
}

export async function answerCallback(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { bridge, cookies, http } = request;
  const state = query.get("state") ?? "";
  if (state) await bridge.oidc.discoverIfMissing();
  // A login that began as a page goes on, whatever a service worker has made of its headers since.
  if (!isPage(http) && !cookies.text("login", loginIdOf(state))) return NOT_A_PAGE;
  const hints = (await bridge.cipher.decrypt<Hints>(STATE.kind, state.slice(POPUP_STATE_PREFIX.length)))?.value;
  if (!hints) return EXPIRED_PAGE;
  const result = bridge.oidc.metadata ? await finishLogin(request, query, state, hints) : withoutName(undefined);
  if ("ending" in result && !("isCancelled" in result.ending)) cookies.write("popup", hints);
  return result;
}
