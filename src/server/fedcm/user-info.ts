// The frame's question in browsers without getUserInfo. No browser stands between here and the site, so every guard is ours.
import type { UserInfo } from "../../common/fedcm/api.js";
import { OTHER_ACCOUNTS_HEADER } from "../../common/protocol/routes.js";
import { jsonReply, type HeaderMap, type Incoming, type Reply, type Route } from "../http/exchange.js";
import { hasApproved, publicAccount, sessionAccounts } from "./accounts.js";
import type { Account } from "./adapter.js";
import type { FedcmService } from "./service.js";
import { asRefusal, errorReply, Refusal, UNKNOWN_CLIENT } from "./refusal.js";

/** Beside these, a JSON reply is not stored and has no CORS. */
export const USER_INFO_HEADERS: HeaderMap = {
  "Cross-Origin-Resource-Policy": "same-origin",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
};

const userInfoOf = ({ name, given_name, email, picture }: Account): UserInfo => ({
  name,
  givenName: given_name,
  email,
  picture,
});

/** `accounts` have been through `publicAccount`. */
export const userInfoReply = (accounts: Account[], headers?: HeaderMap): Reply =>
  jsonReply(200, { accounts: accounts.map(userInfoOf) }, { ...USER_INFO_HEADERS, ...headers });

/** Only the provider's own frame gets past this, so neither an answer nor its time tells another origin anything. */
export async function answerOwnFrame(
  service: Pick<FedcmService, "report">,
  incoming: Incoming,
  answer: () => Promise<Reply>,
): Promise<Reply> {
  try {
    if (incoming.header("sec-fetch-site") !== "same-origin") {
      throw new Refusal(403, "invalid_request", "Sec-Fetch-Site must be same-origin.");
    }
    return await answer();
  } catch (thrown) {
    return errorReply(asRefusal(thrown, service, incoming), USER_INFO_HEADERS);
  }
}

async function userInfo(service: FedcmService, incoming: Incoming): Promise<Reply> {
  const client = await service.findClient(new URLSearchParams(incoming.search).get("client_id"), incoming.context);
  if (!client) throw UNKNOWN_CLIENT;
  const accounts = await sessionAccounts(service, incoming);
  const approved = accounts.filter((account) => hasApproved(account, client.id));
  const hasOthers = approved.length > 0 && accounts.length > approved.length;
  const listed = approved.map((account) => publicAccount(account, service.origin));
  return userInfoReply(listed, hasOthers ? { [OTHER_ACCOUNTS_HEADER]: "1" } : undefined);
}

export const userInfoRoute = (service: FedcmService): Route => ({
  methods: ["GET"],
  reply: (incoming) => answerOwnFrame(service, incoming, () => userInfo(service, incoming)),
});
