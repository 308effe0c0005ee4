// What the bridge and the integrations share with the server. The package does not export this module.
export { now } from "./clock.js";
export { providerOrigin } from "./config/config.js";
export { domainHints, publicAccount } from "./fedcm/accounts.js";
export { answerInJson, SIGNED_OUT } from "./fedcm/endpoints.js";
export { requireFedcm } from "./fedcm/checks.js";
export { jsonReply, READ, type HeaderMap, type Incoming, type Reply, type Route } from "./http/exchange.js";
export { createHandler, reporter } from "./http/handler.js";
export { isPageRequest } from "./http/lax-cookies.js";
export { readText } from "./http/read-text.js";
export { BRIDGE_INFO_PATH, CALLBACK_PATH, ENTER_PATH, PROBLEMS_HEADER } from "../common/protocol/routes.js";
export { webUrl } from "../common/web-url.js";
