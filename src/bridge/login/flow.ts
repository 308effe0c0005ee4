// The bridge's own code flow: one start and one finish, for the popup, the redirect and the frame.
import { digestSession, isSameSession, sessionValues } from "../cookies/session.js";
import type { LoginRecord, StoredVisitor } from "../cookies/table.js";
import type { Warning } from "../log.js";
import type { LoginCount } from "../observer.js";
import type { FlowSecrets } from "../oidc/client.js";
import { Problem, type ProblemCode } from "../problems.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";
import { tokenIdOf } from "../visitor/evidence.js";
import { visitorOfLogin } from "../visitor/from-login.js";
import { forgetVisitor, rememberVisitor } from "../visitor/store.js";
import { clearAttempts } from "./attempts.js";
import { readRecord, removeRecord, storeRecord, unfinishedLogins } from "./record.js";
import { randomText, stateFor, type Purpose } from "./state.js";

/** How a step of the flow has ended. `problems` have been logged, and the doctor is told of them. */
export type Outcome = { problems?: ProblemCode[] } & (
  | { is: "started"; url: URL }
  | { is: "known"; visitor: StoredVisitor }
  /** The visitor said no at the provider, or may not use the bridge's client. */
  | { is: "cancelled" }
  /** The callback's cookie has expired, has given way to newer ones, or was used. */
  | { is: "expired" }
  | { is: "failed" }
);

/** Visitors cause these too, so they are logged seldom. */
const ORDINARY: (ProblemCode | undefined)[] = ["login_cookie", "access_denied"];

function logged({ bridge, http }: ReadOnlyRequest, warnings: Warning[]): ProblemCode[] {
  for (const warning of warnings) bridge.log.warn(warning, http);
  return warnings.flatMap(({ problem }) => (problem instanceof Problem ? problem.code : []));
}

function failure({ flow }: Purpose, problem: Error): Warning {
  const { code } = problem as Partial<Problem>;
  // Every page view could repeat the frame's login.
  if (flow === "frame")
    return { effect: "The frame's login failed, so the button stays generic", problem, topic: `frame ${code}` };
  const effect = "The bridge's login failed, so the visitor gets no name";
  return { effect, problem, topic: ORDINARY.includes(code) ? code : undefined };
}

const ended = (
  request: ReadOnlyRequest,
  purpose: Purpose,
  is: "cancelled" | "expired" | "failed",
  problem: unknown,
): Outcome => ({
  is,
  problems: logged(request, [failure(purpose, problem as Error)]),
});

const newSecrets = (purpose: Purpose): FlowSecrets => ({
  state: stateFor(purpose),
  nonce: randomText(16),
  verifier: randomText(32),
});

export async function startLogin(request: BridgeRequest, purpose: Purpose): Promise<Outcome> {
  const { cookies, bridge } = request;
  const { oidc, provider } = bridge;
  const { flow } = purpose;
  const isPageView = flow === "frame";
  const params = {
    ...(flow === "popup" && purpose.loginHint && { login_hint: purpose.loginHint }),
    // It also leaves a login in another tab alone.
    ...(isPageView && provider.frameLogin === "prompt-none" && { prompt: "none" }),
  };
  try {
    // The last login may have ended at an error page, and the bridge would never hear of that.
    if (!isPageView && unfinishedLogins(cookies, flow).length) await oidc.tryAuthorization(newSecrets(purpose));
    const secrets = newSecrets(purpose);
    const url = await oidc.authorizationUrl(secrets, params, { isPageView });
    const session = isPageView ? digestSession(sessionValues(cookies, provider)) : undefined;
    storeRecord(cookies, secrets.state, { flow, nonce: secrets.nonce, verifier: secrets.verifier, session });
    return { is: "started", url };
  } catch (problem) {
    bridge.observer.login(flow, "failed");
    return ended(request, purpose, "failed", problem);
  }
}

async function redeem(
  request: BridgeRequest,
  purpose: Purpose,
  record: LoginRecord,
  query: URLSearchParams,
): Promise<Outcome> {
  try {
    const login = await request.bridge.oidc.redeem(`?${query}`, { ...record, state: query.get("state")! });
    const { visitor, warnings } = visitorOfLogin(request, login);
    rememberVisitor(request, visitor);
    // The page's other buttons are about to ask.
    if (visitor.token) request.bridge.oidc.recentChecks.note(tokenIdOf(visitor.token), login.tokenStatus);
    if (!visitor.isPartial) clearAttempts(request);
    return { is: "known", visitor, problems: logged(request, warnings) };
  } catch (problem) {
    // Someone else may have just logged in.
    forgetVisitor(request);
    return ended(request, purpose, "failed", problem);
  }
}

async function readCallback(request: BridgeRequest, purpose: Purpose, query: URLSearchParams): Promise<Outcome> {
  const { cookies, bridge } = request;
  const [state, error] = [query.get("state")!, query.get("error")];
  const record = readRecord(cookies, state);
  removeRecord(cookies, state);

  // Anyone can write this query. Without the record, nothing that follows may ask the provider about the visitor.
  if (!record && purpose.flow === "frame") return { is: "expired" };
  if (!record)
    return ended(request, purpose, "expired", new Problem("login_cookie", "a callback came without its cookie"));
  // Only a client that keeps a cookie after it was removed comes here twice.
  if (bridge.finishedLogins.has(record.nonce)) return { is: "expired" };
  bridge.finishedLogins.set(record.nonce, true);
  if (purpose.flow === "frame") {
    // Someone else may have logged in since the provider issued this code.
    const isSame = isSameSession(sessionValues(cookies, bridge.provider), record.session);
    if (!isSame || error === "login_required") return { is: "failed" };
  }
  if (error === "access_denied") {
    // With no sign of a session this is a cancel at the login page, which is no news for the log.
    if (!sessionValues(cookies, bridge.provider).length) return { is: "cancelled", problems: [error] };
    return ended(request, purpose, "cancelled", new Problem("access_denied", "the provider answers access_denied"));
  }
  return redeem(request, purpose, record, query);
}

/** `purpose` is what the query's state says. */
export async function finishLogin(request: BridgeRequest, purpose: Purpose, query: URLSearchParams): Promise<Outcome> {
  const outcome = await readCallback(request, purpose, query);
  request.bridge.observer.login(purpose.flow, outcome.is === "known" ? "success" : (outcome.is as LoginCount));
  return outcome;
}
