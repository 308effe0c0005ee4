// The three ways into the bridge's login, and their one callback: the browser's popup, a redirect from a site, and the frame.
import { answerOwnFrame, CALLBACK_PATH, ENTER_PATH, USER_INFO_PATH } from "../../server/internal.js";
import type { Incoming, Reply, Report, Route } from "../../server/internal.js";
import { receive, type Bridge, type BridgeRequest } from "../request.js";
import { LOGIN_PATH } from "../settings.js";
import { finishLogin, withoutRecord, type Outcome } from "./flow.js";
import { answerFrame, endFrameLogin } from "./frame.js";
import { EXPIRED, pageReplies, type PageResult } from "./page.js";
import { endPopup, openPopup } from "./popup.js";
import { purposeInState, readRecord } from "./record.js";
import { endRedirect, enter } from "./redirect.js";

type Step<Result> = (request: BridgeRequest, query: URLSearchParams) => Promise<Result>;
type Answer = (request: BridgeRequest, query: URLSearchParams, incoming: Incoming) => Promise<Reply>;

/** By their paths below `basePath`. */
export function loginRoutes(bridge: Bridge, report: Report): Record<string, Route> {
  const pageReply = pageReplies(bridge.config);

  const forPage =
    (step: Step<PageResult>): Answer =>
    async (request, query) =>
      pageReply(await step(request, query), request.http);

  const forFrame =
    (step: Step<Reply>): Answer =>
    (request, query, incoming) =>
      answerOwnFrame({ report }, incoming, () => step(request, query));

  const callback: Answer = async (request, query, incoming) => {
    const state = query.get("state") ?? "";
    const record = readRecord(request.cookies, state);
    const purpose = record?.purpose ?? purposeInState(state, bridge.config.clients);
    if (!purpose) return pageReply({ ending: EXPIRED, status: 400 }, incoming);
    const finish = async (): Promise<Outcome> =>
      record ? finishLogin(request, record, query) : withoutRecord(request, purpose);
    switch (purpose.flow) {
      case "popup":
        return pageReply(await endPopup(request, request.cookies.read("hints"), await finish()), incoming);
      case "redirect":
        return pageReply(await endRedirect(request, purpose, await finish()), incoming);
      case "frame":
        return answerOwnFrame({ report }, incoming, async () =>
          endFrameLogin(request, purpose.clientId, await finish(), query.get("error")),
        );
    }
  };

  const route = (answer: Answer): Route => ({
    methods: ["GET"],
    async reply(incoming) {
      const request = receive(bridge, incoming);
      const reply = await answer(request, new URLSearchParams(incoming.search), incoming);
      return { ...reply, cookies: request.cookies.finish() };
    },
  });

  return {
    [LOGIN_PATH]: route(forPage(openPopup)),
    [ENTER_PATH]: route(forPage(enter)),
    [CALLBACK_PATH]: route(callback),
    ...(bridge.config.personalizeWithCookies && { [USER_INFO_PATH]: route(forFrame(answerFrame)) }),
  };
}
