// What the bridge tells FedCM: the accounts endpoint, and the adapter behind the assertion and disconnect endpoints.
import { visitOf, type Account, type Adapter } from "../server/index.js";
import { answerInJson, HAND_OFF_TOKEN, now, requireFedcm, SIGNED_OUT } from "../server/internal.js";
import type { Incoming, Reply, Report } from "../server/internal.js";
import { CLOCK_SKEW_SECONDS } from "./cookies/table.js";
import { NOT_A_PAGE, type PageResult } from "./pages.js";
import { isPage, receive, type Bridge, type BridgeRequest } from "./request.js";
import { identify, noteSignIn, type Identity } from "./session/identify.js";
import type { OwnSites } from "./session/sites.js";
import { disconnectSite, readStored } from "./session/stored.js";
import { routeUrl } from "./settings.js";

export const CONFIRM_PATH = "/fedcm/confirm";
const CHOICE = "choice";
const CHOICE_SECONDS = 60 + CLOCK_SKEW_SECONDS;
const PLACEHOLDER_ID = "fedcm-button-nobody";

interface Choice {
  sub: string;
  clientId: string;
}

/** An account that has only the provider's name. No button shows it, and choosing it leads on to the site's login. */
const placeholder = ({ config }: Bridge): Account => ({
  id: PLACEHOLDER_ID,
  name: config.brand.name,
  approved_clients: [],
});

/** `approvedAmong` gives the ids for `approved_clients`. */
function accountOf(bridge: Bridge, identity: Identity, approvedAmong: (sites: OwnSites) => string[]): Account {
  if (identity.is !== "confirmed") return placeholder(bridge);
  const { account, ownSites } = identity.visitor;
  return { ...account, approved_clients: approvedAmong(ownSites) };
}

/** After an error or an empty list the browser would stop asking, and a frame on another site cannot undo that. */
async function accountForUserInfo(request: BridgeRequest, report: (error: unknown) => void): Promise<Account> {
  const identity = await identify(request, { isView: true }).catch(
    (error): Identity => (report(error), { is: "nobody" }),
  );
  request.bridge.observer.view(identity.is === "confirmed" ? "named" : "generic");
  return accountOf(request.bridge, identity, request.bridge.approvals.showingName);
}

async function accountForDialog(request: BridgeRequest): Promise<Account> {
  const identity = await identify(request);
  const hints = (await request.cookies.open("popup"))?.value;
  request.cookies.remove("popup");
  // With no account, the browser opens the login popup, which gets every cookie.
  if (identity.is !== "confirmed" && !hints) throw SIGNED_OUT;
  return {
    ...accountOf(request.bridge, identity, ({ consented }) => consented),
    ...(hints?.loginHint && { login_hints: [hints.loginHint] }),
    ...(hints?.domainHint && { domain_hints: [hints.domainHint] }),
  };
}

/** Each page view asks for the accounts, so this goes round the adapter and the `Request` that it needs. */
export function answerAccounts(request: BridgeRequest, incoming: Incoming, report: Report): Promise<Reply> {
  return answerInJson({ report }, incoming, async () => {
    requireFedcm(incoming);
    const isUserInfo = incoming.header("sec-fetch-site") === "same-origin";
    const account = isUserInfo
      ? accountForUserInfo(request, (error) => report(error, incoming))
      : accountForDialog(request);
    return { accounts: [await account] };
  });
}

/**
 * A dialog may stay open for long, and on another site its requests carry no Lax cookie. So a choice that comes after
 * the last confirmation has run out goes on in a popup, which gets every cookie and closes at once.
 */
export async function confirmChoice(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  if (!isPage(request.http)) return NOT_A_PAGE;
  const choice = (await request.bridge.cipher.decrypt<Choice>(CHOICE, query.get(CHOICE) ?? ""))?.value;
  const identity = choice && (await identify(request));
  const hasSameSession = identity?.is === "confirmed" || identity?.is === "unchecked";
  if (!hasSameSession || identity.visitor.account.id !== choice!.sub) return { ending: { isCancelled: true } };
  await noteSignIn(request, identity, { clientId: choice!.clientId, by: "dialog" });
  return { ending: { token: HAND_OFF_TOKEN, clientId: choice!.clientId } };
}

export function createAdapter(bridge: Bridge): Adapter {
  const asked = new WeakMap<Request, { request: BridgeRequest; identity?: Identity | undefined }>();
  return {
    async accounts(fetchRequest) {
      const request = receive(bridge, { ...visitOf(fetchRequest), request: () => fetchRequest });
      // A disconnect must work after a logout, and a site can time it. So it asks the provider nothing.
      const identity = request.http.path.endsWith("/disconnect") ? undefined : await identify(request);
      const visitor = identity ? identity.is !== "nobody" && identity.visitor : (await readStored(request)).visitor;
      asked.set(fetchRequest, { request, identity });
      // With no list of approved clients, a disconnect gets the same answer for every visitor.
      return [...(visitor ? [visitor.account] : []), { ...placeholder(bridge), approved_clients: undefined }];
    },

    async issueToken({ request: fetchRequest, account, client, isAutoSelected }) {
      const { request, identity } = asked.get(fetchRequest)!;
      bridge.observer.click(client.id);
      if (account.id === PLACEHOLDER_ID) return { token: HAND_OFF_TOKEN };
      if (identity!.is === "unseen") {
        const choice = await bridge.cipher.encrypt(
          CHOICE,
          { sub: account.id, clientId: client.id },
          now() + CHOICE_SECONDS,
        );
        return { continueOn: `${routeUrl(bridge.config, CONFIRM_PATH)}?${CHOICE}=${choice}` };
      }
      await noteSignIn(request, identity!, isAutoSelected ? undefined : { clientId: client.id, by: "dialog" });
      return { token: HAND_OFF_TOKEN };
    },

    // The hint may be a pairwise subject, or someone who has logged out. The browser then forgets every account, and so do we.
    disconnect: ({ request, client, account }) => disconnectSite(asked.get(request)!.request, account?.id, client),

    cookies: (request) => asked.get(request)?.request.cookies.finish(),
  };
}
