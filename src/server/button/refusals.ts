import type { ClientInfo } from "../../common/protocol/client-info.js";
import { jsonReply, textReply } from "../http/exchange.js";
import { ANY_ORIGIN } from "./headers.js";

export const UNKNOWN_CLIENT_FRAME = textReply(404, "Unknown client_id. The provider must list it under clients.");
export const NO_ATTACH_RULE = textReply(404, "No rule for this client_id. Add one with: fedcm-button attach");
export const UNKNOWN_CLIENT_INFO = jsonReply(404, { origins: [] } satisfies ClientInfo, ANY_ORIGIN);
/** The element's `other-account` control has no label, and does not show. */
export const NO_OTHER_ACCOUNT = jsonReply(200, {}, ANY_ORIGIN);
