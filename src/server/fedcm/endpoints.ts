// The endpoints that the browser calls: https://w3c-fedid.github.io/FedCM/#idp-api
import { ACCOUNT_GONE, ASKS_AGAIN, CHOOSE_ACCOUNT_TOKEN } from "../../common/protocol/hand-off.js";
import { webUrl } from "../../common/web-url.js";
import type { Client } from "../config/config.js";
import { jsonReply, type HeaderMap, type Incoming, type Reply, type Route } from "../http/exchange.js";
import { hasApproved, loginHints, publicAccount, requireAccount, sessionAccounts } from "./accounts.js";
import { DEFAULT_FIELDS, readForm, readList, readParams, requireClient, requireFedcm } from "./checks.js";
import type { FedcmService } from "./service.js";
import { asRefusal, errorReply, Refusal, UNKNOWN_CLIENT } from "./refusal.js";
import { issueToken } from "./token.js";

export const SIGNED_OUT = new Refusal(401, "access_denied", "Nobody is signed in.");

/** Replies with what `answer` resolves with, or with the error that it throws. */
export async function answerInJson(
  service: Pick<FedcmService, "report">,
  incoming: Incoming,
  answer: (incoming: Incoming) => Promise<object>,
): Promise<Reply> {
  try {
    return jsonReply(200, await answer(incoming));
  } catch (thrown) {
    return errorReply(asRefusal(thrown, service, incoming));
  }
}

const getEndpoint = (service: FedcmService, answer: (incoming: Incoming) => Promise<object>): Route => ({
  methods: ["GET"],
  reply: (incoming) => answerInJson(service, incoming, answer),
});

type FormAnswer = (
  incoming: Incoming,
  form: URLSearchParams,
  site: { client: Client; origin: string },
) => Promise<object>;

/** An endpoint that acts for a site. Only an origin registered for the client can read its answers. */
function siteEndpoint(service: FedcmService, answer: FormAnswer): Route {
  return {
    methods: ["POST"],
    async reply(incoming) {
      let cors: HeaderMap | undefined;
      try {
        requireFedcm(incoming);
        const form = await readForm(incoming);
        const site = await requireClient(service, incoming, form.get("client_id"), incoming.header("origin"));
        cors = {
          "Access-Control-Allow-Origin": site.origin,
          "Access-Control-Allow-Credentials": "true",
          Vary: "Origin",
        };
        return jsonReply(200, await answer(incoming, form, site), cors);
      } catch (thrown) {
        return errorReply(asRefusal(thrown, service, incoming), cors);
      }
    },
  };
}

export const accountsEndpoint = (service: FedcmService): Route =>
  getEndpoint(service, async (incoming) => {
    requireFedcm(incoming);
    const accounts = await sessionAccounts(service, incoming);
    if (!accounts.length) throw SIGNED_OUT;
    return { accounts: accounts.map((account) => publicAccount(account, service.origin)) };
  });

export const metadataEndpoint = (service: FedcmService): Route =>
  getEndpoint(service, async (incoming) => {
    const query = new URLSearchParams(incoming.search);
    const client = await service.findClient(query.get("client_id"), incoming.context);
    if (!client) throw UNKNOWN_CLIENT;
    // Sent when the site is in another's frame. Unless told otherwise, the dialog names that outer site alone.
    const top = query.get("top_frame_origin");
    return {
      privacy_policy_url: client.privacyPolicyUrl,
      terms_of_service_url: client.termsOfServiceUrl,
      client_is_third_party_to_top_frame_origin: top ? !client.origins.includes(webUrl(top)?.origin ?? top) : undefined,
    };
  });

export const assertionEndpoint = (service: FedcmService): Route =>
  siteEndpoint(service, async (incoming, form, { client, origin }) => {
    const { [ASKS_AGAIN]: asksAgain, ...params } = readParams(form.get("params"));
    const handOff = params.hand_off === true;
    const isAutoSelected = form.get("is_auto_selected") === "true";
    const accounts = await sessionAccounts(service, incoming);
    const account = requireAccount(accounts, form.get("account_id"), handOff ? ACCOUNT_GONE : undefined);
    // A bridge knows one account, and lists a placeholder beside it.
    const isBrowsersChoice = handOff && isAutoSelected && accounts.length > 1 && !service.config.bridge;
    // The visitor may yet close the chooser, so the adapter must not take this account for their choice.
    if (isBrowsersChoice && asksAgain) return { token: CHOOSE_ACCOUNT_TOKEN };
    // Before Chrome 132 there were no `fields`, only this flag for the default three.
    const implied = form.get("disclosure_text_shown") === "true" ? DEFAULT_FIELDS : null;
    const result = await issueToken(service, {
      request: incoming.request(),
      context: incoming.context,
      account,
      client,
      origin,
      nonce: (params.nonce as string | undefined) ?? (form.get("nonce") || undefined),
      params,
      // Browsers that know `fields` send `mode`, and leave `fields` out when the site asks for none.
      fields: readList(form.get("fields") ?? (form.has("mode") ? null : DEFAULT_FIELDS)),
      disclosureShownFor: readList(form.get("disclosure_shown_for") ?? implied),
      isAutoSelected,
      handOff,
      via: "fedcm",
    });
    return "token" in result ? result : { continue_on: result.continueOn };
  });

export const disconnectEndpoint = (service: FedcmService): Route =>
  siteEndpoint(service, async (incoming, form, { client }) => {
    const hint = form.get("account_hint");
    if (!hint) throw new Refusal(400, "invalid_request", "account_hint is missing.");
    const accounts = await sessionAccounts(service, incoming);
    if (!accounts.length) throw SIGNED_OUT;

    // Chromium may send the + of an email unescaped, which a form reads as a space.
    const find = (text: string) =>
      accounts.find((account) => [account.id, account.email, ...loginHints(account)].includes(text));
    const withPlus = hint.replaceAll(" ", "+");
    const accountHint = !find(hint) && find(withPlus) ? withPlus : hint;
    const account = find(accountHint);
    // Read now, as the adapter may change these very objects.
    const wasNeverUsed = accounts.every((each) => each.approved_clients && !hasApproved(each, client.id));

    const chosen = await service.adapter.disconnect!({
      request: incoming.request(),
      context: incoming.context,
      client,
      accountHint,
      account,
    });
    // A site that the visitor has never used must not learn whether they are logged in.
    if (wasNeverUsed) throw SIGNED_OUT;
    // Given an id that it does not know, the browser forgets all of this provider's accounts for the site.
    return { account_id: typeof chosen === "string" ? chosen : (account?.id ?? "*") };
  });
