// What the bridge and the integrations share with the server. The package does not export this module.
// It holds no browser bundle, so the command line can import it from the sources.
export { clientInfo } from "./button/client-info.js";
export { cachingFor, DATA_HEADERS } from "./button/headers.js";
export { UNKNOWN_CLIENT_INFO } from "./button/refusals.js";
export { now } from "./clock.js";
export { isLoopback, urlProblem } from "./config/urls.js";
export { providerOrigin } from "./config/config.js";
export { domainHints, publicAccount } from "./fedcm/accounts.js";
export { answerInJson, SIGNED_OUT } from "./fedcm/endpoints.js";
export { requireFedcm } from "./fedcm/checks.js";
export { UNKNOWN_CLIENT } from "./fedcm/refusal.js";
export { answerOwnFrame, USER_INFO_HEADERS, userInfoReply } from "./fedcm/user-info.js";
export { jsonReply, READ, type HeaderMap, type Incoming, type Reply, type Route } from "./http/exchange.js";
export { createHandler, mayReadEnvironment, Notice, reporter, reportError, type Report } from "./http/handler.js";
export { isPageRequest } from "./http/lax-cookies.js";
export type { ClientInfo } from "../common/protocol/client-info.js";
export { HAND_OFF_TOKEN } from "../common/protocol/hand-off.js";
export * from "../common/protocol/routes.js";
export { redirectTarget, webUrl } from "../common/web-url.js";
