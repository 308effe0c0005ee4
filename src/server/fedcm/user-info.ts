// The frame's question in browsers without getUserInfo. No browser stands between here and the site, so every guard is ours.
import type { UserInfo } from "../../common/fedcm/api.js";
import { jsonReply, type HeaderMap, type Incoming, type Route } from "../http/exchange.js";
import { hasApproved, publicAccount, sessionAccounts } from "./accounts.js";
import type { Provider } from "./provider.js";
import { asRefusal, errorReply, Refusal } from "./refusal.js";

/** Beside these, a JSON reply is not stored and has no CORS. */
const NOT_EMBEDDABLE: HeaderMap = {
  "Cross-Origin-Resource-Policy": "same-origin",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
};

async function userInfo(provider: Provider, incoming: Incoming): Promise<UserInfo[]> {
  // Before the session is read, so that neither the answer nor its time tells another origin anything.
  if (incoming.header("sec-fetch-site") !== "same-origin") {
    throw new Refusal(403, "invalid_request", "Sec-Fetch-Site must be same-origin.");
  }
  const client = await provider.findClient(new URLSearchParams(incoming.search).get("client_id"), incoming.context);
  if (!client) throw new Refusal(404, "unauthorized_client", "Unknown client_id.");

  const accounts = await sessionAccounts(provider, incoming);
  const approved = accounts.filter((account) => hasApproved(account, client.id));
  return approved.map((account) => {
    const { name, given_name, email, picture } = publicAccount(account, provider.origin);
    return { name, givenName: given_name, email, picture };
  });
}

export const userInfoRoute = (provider: Provider): Route => ({
  methods: ["GET"],
  async reply(incoming) {
    try {
      return jsonReply(200, { accounts: await userInfo(provider, incoming) }, NOT_EMBEDDABLE);
    } catch (thrown) {
      return errorReply(asRefusal(thrown, provider, incoming), NOT_EMBEDDABLE);
    }
  },
});
