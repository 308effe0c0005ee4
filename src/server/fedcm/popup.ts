// The popup for browsers without FedCM. All of its state is in its URL, so any replica can take any step.
import { RETURN_TO } from "../../common/protocol/routes.js";
import { CORS_HEADERS, type Incoming, type Reply, type Route } from "../http/exchange.js";
import { loginHints, publicAccount, requireAccount, sessionAccounts } from "./accounts.js";
import type { Account } from "./adapter.js";
import { DEFAULT_FIELDS, readForm, readList, readParams, requireClient } from "./checks.js";
import { disclosedFields, popupHeaders, popupPages } from "./popup-page.js";
import type { FedcmService } from "./service.js";
import { asRefusal, Refusal } from "./refusal.js";
import { issueToken } from "./token.js";

const HINTS = ["login_hint", "domain_hint"];

/** The same matching as the browser's dialog. */
function matchesHints(account: Account, query: URLSearchParams): boolean {
  const [login, domain] = HINTS.map((name) => query.get(name));
  const domains = account.domain_hints ?? [];
  return (
    (!login || loginHints(account).includes(login)) &&
    (!domain || (domain === "any" ? domains.length > 0 : domains.includes(domain)))
  );
}

/** The login page gets the hints. The way back drops them, or a visitor with no such account would loop. */
function loginPageUrl(service: FedcmService, incoming: Incoming): string {
  const url = new URL(service.loginUrl);
  const back = new URLSearchParams(incoming.search);
  for (const name of HINTS) {
    if (back.get(name)) url.searchParams.set(name, back.get(name)!);
    back.delete(name);
  }
  url.searchParams.set(RETURN_TO, `${incoming.path}?${back}`);
  return url.href;
}

/** Only the chooser's own form passes: no other site can send this Origin, and the chooser cannot be framed. */
function requireOwnForm(service: FedcmService, incoming: Incoming): void {
  const fromHere = incoming.header("origin") === service.origin;
  const sameOrigin = (incoming.header("sec-fetch-site") ?? "same-origin") === "same-origin";
  if (!fromHere || !sameOrigin) throw new Refusal(403, "invalid_request", "The form came from another page.");
}

export function popupRoute(service: FedcmService): Route {
  const headers = popupHeaders(service.config);
  const pagesFor = popupPages(service.config);
  const page = (body: string, status = 200): Reply => ({ status, headers, without: CORS_HEADERS, body });

  async function reply(incoming: Incoming): Promise<Reply> {
    const query = new URLSearchParams(incoming.search);
    const pages = pagesFor(query);
    let registeredOrigin: string | undefined;
    try {
      const submitted = incoming.method === "POST";
      if (submitted) requireOwnForm(service, incoming);
      const { client, origin } = await requireClient(service, incoming, query.get("client_id"), query.get("origin"));
      registeredOrigin = origin;
      const params = readParams(query.get("params"));
      const fields = readList(query.get("fields") ?? DEFAULT_FIELDS);

      if (!submitted) {
        const login = loginPageUrl(service, incoming);
        const accounts = (await sessionAccounts(service, incoming))
          .map((account) => publicAccount(account, service.origin))
          .filter((account) => matchesHints(account, query));
        // A page and not a redirect, so that the site hears that the popup is still linked to it.
        if (!accounts.length) return page(pages.handOver({ origin, login }));
        const otherAccountUrl = service.config.useOtherAccount ? login : undefined;
        return page(pages.chooser({ accounts, client, origin, fields, otherAccountUrl }));
      }

      const form = await readForm(incoming);
      const account = requireAccount(await sessionAccounts(service, incoming), form.get("account_id"));
      const result = await issueToken(service, {
        request: incoming.request(),
        context: incoming.context,
        account,
        client,
        origin,
        nonce: params.nonce as string | undefined,
        params,
        fields,
        disclosureShownFor: disclosedFields(fields),
        isAutoSelected: false,
        handOff: params.hand_off === true,
        via: "popup",
      });
      if ("token" in result) return page(pages.handOver({ origin, result }));
      return page(pages.handOver({ continuation: { origin, clientId: client.id, url: result.continueOn } }));
    } catch (thrown) {
      const refusal = asRefusal(thrown, service, incoming);
      return page(pages.failure(refusal, registeredOrigin), refusal.status);
    }
  }

  return { methods: ["GET", "POST"], reply };
}
