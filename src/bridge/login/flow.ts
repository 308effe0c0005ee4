// The bridge's own code flow: one start and one finish, for the popup, the redirect and the frame.
import { digestSession, isSameSession, sessionValues } from "../cookies/session.js";
import type { Hints, LoginRecord, Purpose, StoredVisitor } from "../cookies/table.js";
import type { Warning } from "../log.js";
import { Problem, type ProblemCode } from "../problems.js";
import type { BridgeRequest, ReadOnlyRequest } from "../request.js";
import { visitorOfLogin } from "../visitor/from-login.js";
import { forgetVisitor, rememberVisitor } from "../visitor/store.js";
import { clearAttempts } from "./attempts.js";
import { newRecord, removeRecord, storeRecord } from "./record.js";

/** How a step of the flow has ended. `problems` have been logged, and the doctor is told of them. */
export type Outcome = { problems?: ProblemCode[] } & (
  | { is: "started"; url: URL }
  | { is: "known"; visitor: StoredVisitor }
  /** The visitor said no at the provider. */
  | { is: "cancelled" }
  /** The callback's cookie has expired, has given way to newer ones, or was used. */
  | { is: "expired" }
  | { is: "failed" }
);

function logged({ bridge, http }: ReadOnlyRequest, warnings: Warning[]): ProblemCode[] {
  for (const warning of warnings) bridge.log.warn(warning, http);
  return warnings.flatMap(({ problem }) => (problem instanceof Problem ? problem.code : []));
}

function failure({ flow }: Purpose, problem: Error): Warning {
  const { code } = problem as Problem;
  // No visitor waits for the frame's login, and every page view could repeat it.
  if (flow === "frame") {
    return {
      effect: "The frame's login failed, so the button stays generic until a click",
      problem,
      topic: `frame ${code}`,
    };
  }
  const effect = "The bridge's login failed, so the visitor went on to the site's without a name";
  return { effect, problem, topic: code === "login_cookie" ? code : undefined };
}

const failed = (request: ReadOnlyRequest, purpose: Purpose, problem: unknown): Outcome => ({
  is: "failed",
  problems: logged(request, [failure(purpose, problem as Error)]),
});

export async function startLogin(request: BridgeRequest, purpose: Purpose, hints: Hints = {}): Promise<Outcome> {
  const { cookies, bridge } = request;
  const { oidc, provider } = bridge;
  const isPageView = purpose.flow === "frame";
  const record = newRecord(purpose);
  if (isPageView) record.session = digestSession(sessionValues(cookies, provider));
  const params = {
    ...(hints.loginHint && { login_hint: hints.loginHint }),
    // It also leaves a login in another tab alone.
    ...(isPageView && provider.handlesPromptNone && { prompt: "none" }),
  };
  try {
    const url = await oidc.authorizationUrl(record, params, { isPageView });
    storeRecord(cookies, record);
    return { is: "started", url };
  } catch (problem) {
    return failed(request, purpose, problem);
  }
}

function denied(request: BridgeRequest, purpose: Purpose): Outcome {
  if (request.cookies.read("denied")) {
    return failed(request, purpose, new Problem("access_denied", "the provider answers access_denied again"));
  }
  request.cookies.write("denied", true);
  return { is: "cancelled" };
}

export function withoutRecord(request: ReadOnlyRequest, purpose: Purpose): Outcome {
  if (purpose.flow === "frame") return { is: "expired" };
  const problem = new Problem("login_cookie", "a callback came without its cookie");
  return { is: "expired", problems: logged(request, [failure(purpose, problem)]) };
}

export async function finishLogin(
  request: BridgeRequest,
  record: LoginRecord,
  query: URLSearchParams,
): Promise<Outcome> {
  const { cookies, bridge } = request;
  const { purpose, session } = record;
  removeRecord(cookies, record.state);
  const error = query.get("error");
  if (purpose.flow !== "frame" && error === "access_denied") return denied(request, purpose);
  if (purpose.flow === "frame" && error === "login_required") return { is: "failed" };
  // Someone else may have logged in since the provider issued this code.
  if (session && !isSameSession(sessionValues(cookies, bridge.provider), session)) return { is: "failed" };

  try {
    const { visitor, warnings } = visitorOfLogin(request, await bridge.oidc.redeem(`?${query}`, record));
    rememberVisitor(request, visitor);
    cookies.remove("denied");
    clearAttempts(request);
    return { is: "known", visitor, problems: logged(request, warnings) };
  } catch (problem) {
    // Someone else may have just logged in.
    forgetVisitor(request);
    return failed(request, purpose, problem);
  }
}
