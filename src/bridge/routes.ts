// The routes that the bridge answers itself. The server's two handlers answer the rest.
import type { ErrorHook, Handler } from "../server/index.js";
import { answerOwnFrame, createHandler, jsonReply, READ, reporter } from "../server/internal.js";
import { BRIDGE_INFO_PATH, CALLBACK_PATH, CLICK_PATH, CLIENT_PATH } from "../server/internal.js";
import { DEAD_END_PATH, ENTER_PATH, USER_INFO_PATH } from "../server/internal.js";
import type { Incoming, Reply, Route } from "../server/internal.js";
import { answerClick } from "./click.js";
import { clientRoute } from "./client-info.js";
import { CONFIRM_PATH, confirmChoice } from "./confirm.js";
import { accountsRoute } from "./fedcm.js";
import { callbackForFrame, callbackForPage, frameClientOf } from "./login/callback.js";
import { answerFrame, noteDeadEnd } from "./login/frame.js";
import { pageReplies, type PageResult } from "./login/page.js";
import { openPopup } from "./login/popup.js";
import { enter } from "./login/redirect.js";
import type { FrameLogin } from "./provider.js";
import { receive, type Bridge, type BridgeRequest } from "./request.js";
import { LOGIN_PATH } from "./settings.js";

/** What the doctor may know of a bridge's config. A browser's requests show all of it. */
export interface BridgeInfo {
  sessionCookie?: string | undefined;
  sessionCookieSameSite?: string | undefined;
  tokenCheck?: string | undefined;
  cookiePath?: string | undefined;
  /** Left out unless the config has all else that the frame's login needs. */
  frameLogin?: FrameLogin | undefined;
  hasLoginApp?: boolean | undefined;
}

type Step<Result> = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;
type Answer = (request: BridgeRequest, query: URLSearchParams, incoming: Incoming) => Promise<Reply>;

function infoRoute({ config, provider }: Bridge): Route {
  const { sessionCookie, sessionCookieSameSite, tokenCheck } = config.bridge;
  const { cookiePath, frameLogin, hasLoginApp } = provider;
  const info: BridgeInfo = {
    sessionCookie,
    sessionCookieSameSite,
    tokenCheck,
    cookiePath,
    ...(config.personalizeWithCookies && sessionCookie && { frameLogin, hasLoginApp }),
  };
  return { methods: READ, reply: () => jsonReply(200, info) };
}

export function createRoutes(bridge: Bridge, onError: ErrorHook | undefined): Handler {
  const { config } = bridge;
  const report = reporter({ onError });
  const pageReply = pageReplies(config);

  const forPage =
    (step: Step<PageResult>): Answer =>
    async (request, query) =>
      pageReply(await step(request, query), request.http);

  const forOwnFrame =
    (step: Step<Reply>): Answer =>
    (request, query, incoming) =>
      answerOwnFrame({ report }, incoming, () => step(request, query));

  const callback: Answer = (request, query, incoming) => {
    const clientId = frameClientOf(request, query);
    const answer = clientId ? forOwnFrame(() => callbackForFrame(request, query, clientId)) : forPage(callbackForPage);
    return answer(request, query, incoming);
  };

  const route = (method: string, answer: Answer): Route => ({
    methods: [method],
    async reply(incoming) {
      const request = receive(bridge, incoming);
      const reply = await answer(request, new URLSearchParams(incoming.search), incoming);
      return { ...reply, cookies: request.cookies.finish() };
    },
  });

  const below: Record<string, Route> = {
    "/fedcm/accounts": accountsRoute(bridge, report),
    [CLIENT_PATH]: clientRoute(bridge),
    [BRIDGE_INFO_PATH]: infoRoute(bridge),
    [LOGIN_PATH]: route("GET", forPage(openPopup)),
    [CONFIRM_PATH]: route("GET", forPage(confirmChoice)),
    [ENTER_PATH]: route("GET", forPage(enter)),
    [CALLBACK_PATH]: route("GET", callback),
    ...(config.personalizeWithCookies && {
      [USER_INFO_PATH]: route("GET", forOwnFrame(answerFrame)),
      [DEAD_END_PATH]: route("POST", forOwnFrame(noteDeadEnd)),
      [CLICK_PATH]: route("POST", forOwnFrame(answerClick)),
    }),
  };
  const routes = new Map(Object.entries(below).map(([path, each]) => [config.basePath + path, each]));
  // A config that was released with this name for its FedCM config file keeps it.
  routes.delete(new URL(config.configURL).pathname);
  return createHandler((path) => routes.get(path));
}
