// The frame's question in browsers without getUserInfo. No browser stands between here and the site, so every guard is ours.
import type { UserInfo } from "../../common/fedcm/api.js";
import { OTHER_ACCOUNTS_HEADER } from "../../common/protocol/routes.js";
import { jsonReply, type HeaderMap, type Incoming, type Reply, type Route } from "../http/exchange.js";
import { hasApproved, publicAccount, sessionAccounts } from "./accounts.js";
import type { Account } from "./adapter.js";
import type { Provider } from "./provider.js";
import { asRefusal, errorReply, Refusal } from "./refusal.js";

/** Beside these, a JSON reply is not stored and has no CORS. */
const NOT_EMBEDDABLE: HeaderMap = {
  "Cross-Origin-Resource-Policy": "same-origin",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
};

const userInfoOf = ({ name, given_name, email, picture }: Account): UserInfo => ({
  name,
  givenName: given_name,
  email,
  picture,
});

async function userInfo(provider: Provider, incoming: Incoming): Promise<Reply> {
  // Before the session is read, so that neither the answer nor its time tells another origin anything.
  if (incoming.header("sec-fetch-site") !== "same-origin") {
    throw new Refusal(403, "invalid_request", "Sec-Fetch-Site must be same-origin.");
  }
  const client = await provider.findClient(new URLSearchParams(incoming.search).get("client_id"), incoming.context);
  if (!client) throw new Refusal(404, "unauthorized_client", "Unknown client_id.");

  const accounts = await sessionAccounts(provider, incoming);
  const approved = accounts.filter((account) => hasApproved(account, client.id));
  const others = approved.length && accounts.length > approved.length && { [OTHER_ACCOUNTS_HEADER]: "1" };
  const listed = approved.map((account) => userInfoOf(publicAccount(account, provider.origin)));
  return jsonReply(200, { accounts: listed }, { ...NOT_EMBEDDABLE, ...others });
}

export const userInfoRoute = (provider: Provider): Route => ({
  methods: ["GET"],
  async reply(incoming) {
    try {
      return await userInfo(provider, incoming);
    } catch (thrown) {
      return errorReply(asRefusal(thrown, provider, incoming), NOT_EMBEDDABLE);
    }
  },
});
