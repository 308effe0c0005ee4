// The routes that the bridge answers itself. The server's two handlers answer the rest.
import type { ErrorHook, Handler } from "../server/index.js";
import { answerOwnFrame, createHandler, jsonReply, READ, reporter } from "../server/internal.js";
import { BRIDGE_INFO_PATH, CALLBACK_PATH, CLICK_PATH, CLIENT_PATH, USER_INFO_PATH } from "../server/internal.js";
import type { Incoming, Reply, Route } from "../server/internal.js";
import { answerAccounts, CONFIRM_PATH, confirmChoice } from "./dialog.js";
import { answerClick, answerClientInfo, answerFrame } from "./frame.js";
import { answerCallback, openPopup, pageReplies, type PageResult } from "./popup.js";
import { noCheckMessage } from "./provider/describe.js";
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
}

function infoOf({ provider, oidc }: Bridge): BridgeInfo {
  const { preset, sessionCookie, cookieSameSite, cookiePath, check, frameLogin } = provider;
  return {
    sessionCookie,
    sessionCookieSameSite: sessionCookie && cookieSameSite,
    cookiePath,
    problem: oidc.metadata && check.by === "nothing" ? noCheckMessage(provider, check.why) : undefined,
    ...(sessionCookie && !preset?.mustGetNoCookies && { frameLogin, hasLoginApp: preset?.hasLoginApp }),
  };
}

type Step<Result> = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;
type Answer = (request: BridgeRequest, incoming: Incoming) => Promise<Reply>;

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

  const withCookies = (method: string, answer: Answer): Route => ({
    methods: [method],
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
    [CALLBACK_PATH]: withCookies("GET", forPage(answerCallback)),
    [CONFIRM_PATH]: withCookies("GET", forPage(confirmChoice)),
    ...(config.personalizeWithCookies && {
      [USER_INFO_PATH]: withCookies("GET", forOwnFrame(answerFrame)),
      [CLICK_PATH]: withCookies("POST", forOwnFrame(answerClick)),
    }),
  };
  const routes = new Map(Object.entries(below).map(([path, each]) => [config.basePath + path, each]));
  // A config that was released with this name for its FedCM config file keeps it.
  routes.delete(new URL(config.configURL).pathname);
  return createHandler((path) => routes.get(path));
}
