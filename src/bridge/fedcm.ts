// What the bridge tells FedCM: the accounts endpoint, and the adapter behind the assertion and disconnect endpoints.
import { visitOf, type Account, type Adapter } from "../server/index.js";
import { answerInJson, HAND_OFF_TOKEN, requireFedcm, SIGNED_OUT, type Report, type Route } from "../server/internal.js";
import { confirmUrl } from "./confirm.js";
import { receive, type Bridge, type BridgeRequest } from "./request.js";
import { identify, type Identity } from "./visitor/identify.js";
import { approveSite, disconnectSite } from "./visitor/store.js";

const PLACEHOLDER_ID = "fedcm-button-nobody";

/** An account that has only the provider's name. No button shows it, and choosing it leads on to the site's login. */
const placeholder = ({ config }: Bridge): Account => ({
  id: PLACEHOLDER_ID,
  name: config.brand.name,
  approved_clients: [],
});

async function findAccount(request: BridgeRequest): Promise<Account> {
  const asker = request.http.header("sec-fetch-site") === "same-origin" ? "getUserInfo" : "dialog";
  const { show, account = placeholder(request.bridge) } = await identify(request, asker);
  if (asker === "getUserInfo") request.bridge.observer.view(show === "name" ? "named" : "generic");
  if (show === "nobody") throw SIGNED_OUT;
  const hints = asker === "dialog" ? request.cookies.read("popup") : undefined;
  if (!hints) return account;
  const { loginHint, domainHint } = hints;
  return {
    ...account,
    ...(loginHint && { login_hints: [loginHint] }),
    ...(domainHint && { domain_hints: [domainHint] }),
  };
}

/** Each page view asks for the accounts, so this route goes round the adapter and the `Request` that it needs. */
export const accountsRoute = (bridge: Bridge, report: Report): Route => ({
  methods: ["GET"],
  async reply(incoming) {
    const request = receive(bridge, incoming);
    const reply = await answerInJson({ report }, incoming, async () => {
      requireFedcm(incoming);
      return { accounts: [await findAccount(request)] };
    });
    return Object.assign(reply, { cookies: request.cookies.finish() });
  },
});

export function createAdapter(bridge: Bridge): Adapter {
  const asked = new WeakMap<Request, { request: BridgeRequest; identity: Identity }>();
  return {
    async accounts(fetchRequest) {
      const request = receive(bridge, { ...visitOf(fetchRequest), request: () => fetchRequest });
      const identity = await identify(request, request.http.path.endsWith("/disconnect") ? "disconnect" : "assertion");
      asked.set(fetchRequest, { request, identity });
      // With no list of approved clients, a disconnect gets the same answer for every visitor.
      const accounts = identity.account ? [identity.account, placeholder(bridge)] : [placeholder(bridge)];
      return accounts.map((each) => ({ ...each, approved_clients: undefined }));
    },

    issueToken({ request: fetchRequest, account, client, isAutoSelected }) {
      const { request, identity } = asked.get(fetchRequest)!;
      bridge.observer.click(client.id);
      if (account.id === PLACEHOLDER_ID) return { token: HAND_OFF_TOKEN };
      if (identity.show !== "name") return { continueOn: confirmUrl(bridge, { sub: account.id, clientId: client.id }) };
      if (!isAutoSelected) approveSite(request, account.id, client.id);
      return { token: HAND_OFF_TOKEN };
    },

    // The hint may be a pairwise subject, or someone who has logged out. The browser then forgets every account, and so do we.
    disconnect: ({ request, client, account }) => disconnectSite(asked.get(request)!.request, account?.id, client.id),

    cookies: (request) => asked.get(request)?.request.cookies.finish(),
  };
}
