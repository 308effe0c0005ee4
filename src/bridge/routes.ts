// The routes that the bridge answers itself. The server's two handlers answer the rest.
import type { ErrorHook, Handler } from "../server/index.js";
import { answerOwnFrame, createHandler, jsonReply, READ, reporter } from "../server/internal.js";
import { BRIDGE_INFO_PATH, CALLBACK_PATH, CLICK_PATH, CLIENT_PATH, USER_INFO_PATH } from "../server/internal.js";
import { AUTO_SIGN_IN_PATH, OTHER_ACCOUNT_PATH, SPEND_PATH } from "../server/internal.js";
import type { Incoming, Reply, Route } from "../server/internal.js";
import { answerAutoSignIn, answerSpend } from "./auto-sign-in.js";
import { answerAccounts, CONFIRM_PATH, confirmChoice } from "./dialog.js";
import { answerClick, answerClientInfo, answerFrame } from "./frame.js";
import { confirmLogout, finishLogout, LOGOUT_STATE_PREFIX, openLogout } from "./logout.js";
import { pageReplies, type PageResult } from "./pages.js";
import { answerCallback, openPopup } from "./popup.js";
import { noCheckMessage } from "./provider/describe.js";
import type { Logout, NoLogout } from "./provider/logout.js";
import { receive, type Bridge, type BridgeRequest } from "./request.js";
import { LOGIN_PATH, type FrameLogin } from "./settings.js";

/** What the doctor may know of a bridge. It holds no secret. */
export interface BridgeInfo {
  sessionCookie?: string | undefined;
  sessionCookieSameSite?: string | undefined;
  cookiePath?: string | undefined;
  /** Why no name can show, if there is no check. */
  problem?: string | undefined;
  /** Left out unless the bridge could send its own authorization request, if the config let it. */
  frameLogin?: FrameLogin | undefined;
  hasLoginApp?: boolean | undefined;
  logout?: Logout | NoLogout;
}

function infoOf({ provider, oidc }: Bridge): BridgeInfo {
  const { preset, sessionCookie, cookieSameSite, cookiePath, check, frameLogin, logout } = provider;
  return {
    sessionCookie,
    sessionCookieSameSite: sessionCookie && cookieSameSite,
    cookiePath,
    logout,
    problem: oidc.metadata && check.by === "nothing" ? noCheckMessage(provider, check.why) : undefined,
    ...(sessionCookie && !preset?.mustGetNoCookies && { frameLogin, hasLoginApp: preset?.hasLoginApp }),
  };
}

type Step<Result> = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;
type Answer = (request: BridgeRequest, incoming: Incoming) => Promise<Reply>;

const callback: Step<PageResult> = (request, query) =>
  (query.get("state")?.startsWith(LOGOUT_STATE_PREFIX) ? finishLogout : answerCallback)(request, query);

const otherAccount: Step<PageResult> = (request, query) =>
  (request.http.method === "POST" ? confirmLogout : openLogout)(request, query);

export function createRoutes(bridge: Bridge, onError: ErrorHook | undefined): Handler {
  const { config } = bridge;
  const report = reporter({ onError });
  const pageReply = pageReplies(config);

  const forPage =
    (step: Step<PageResult>): Answer =>
    async (request, { search }) =>
      pageReply(await step(request, new URLSearchParams(search)), request.http);

  const forOwnFrame =
    (step: Step<Reply>): Answer =>
    (request, incoming) =>
      answerOwnFrame({ report }, incoming, () => step(request, new URLSearchParams(incoming.search)));

  const withCookies = (method: string | string[], answer: Answer): Route => ({
    methods: [method].flat(),
    async reply(incoming) {
      const request = receive(bridge, incoming);
      return Object.assign(await answer(request, incoming), { cookies: await request.cookies.finish() });
    },
  });

  const below: Record<string, Route> = {
    "/fedcm/accounts": withCookies("GET", (request, incoming) => answerAccounts(request, incoming, report)),
    [CLIENT_PATH]: { methods: READ, reply: (incoming) => answerClientInfo(bridge, incoming) },
    [BRIDGE_INFO_PATH]: { methods: READ, reply: () => jsonReply(200, infoOf(bridge)) },
    [LOGIN_PATH]: withCookies("GET", forPage(openPopup)),
    [CALLBACK_PATH]: withCookies("GET", forPage(callback)),
    [OTHER_ACCOUNT_PATH]: withCookies(["GET", "POST"], forPage(otherAccount)),
    [SPEND_PATH]: withCookies("POST", (request, { search }) => answerSpend(request, new URLSearchParams(search))),
    [CONFIRM_PATH]: withCookies("GET", forPage(confirmChoice)),
    ...(config.personalizeWithCookies && {
      [USER_INFO_PATH]: withCookies("GET", forOwnFrame(answerFrame)),
      [CLICK_PATH]: withCookies("POST", forOwnFrame(answerClick)),
      [AUTO_SIGN_IN_PATH]: withCookies("POST", forOwnFrame(answerAutoSignIn)),
    }),
  };
  const routes = new Map(Object.entries(below).map(([path, each]) => [config.basePath + path, each]));
  // A config that was released with this name for its FedCM config file keeps it.
  routes.delete(new URL(config.configURL).pathname);
  return createHandler((path) => routes.get(path));
}
