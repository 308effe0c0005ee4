// What the bridge tells FedCM: the accounts endpoint, and the adapter behind the assertion and disconnect endpoints.
import { visitOf, type Account, type Adapter } from "../server/index.js";
import { HAND_OFF_TOKEN } from "../server/internal.js";
import { findAccount } from "./account-cache.js";
import { APPROVALS_COOKIE } from "./approvals.js";
import { takePopupResult } from "./popup-result.js";
import { isKnownToOtherRealm } from "./realms.js";
import { noteCheck, wasCheckedLately } from "./recent-check.js";
import { BridgeRequest, type Bridge } from "./request.js";
import { sessionValues } from "./session-cookie.js";
import { learnsInFrame } from "./settings.js";
import { findVisitor, lastProfile } from "./visitor.js";

const PLACEHOLDER_ID = "fedcm-button-nobody";

/** An account that has only the provider's name. No button shows it, and choosing it leads on to the site's login. */
const placeholder = ({ bridge }: BridgeRequest): Account => ({
  id: PLACEHOLDER_ID,
  name: bridge.config.brand.name,
  approved_clients: [],
});

/** The frame may learn the name now or in a later session, and on another site it cannot set the login status again. */
const mayBeLearnt = (request: BridgeRequest): boolean =>
  learnsInFrame(request.bridge.config) && !!(sessionValues(request).length || request.jar.text(APPROVALS_COOKIE));

export async function listAccounts(request: BridgeRequest): Promise<Account[]> {
  const { jar, http } = request;
  const found = await findAccount(request);
  const account = found?.account;
  const isActive = found?.session === "active";

  // The frame asks. After an empty list the browser stops asking, so the name could not come back by itself.
  if (http.header("sec-fetch-site") === "same-origin") {
    if (isActive) noteCheck(request, found);
    if (isActive) return [account!];
    return account || isKnownToOtherRealm(request) || mayBeLearnt(request) ? [placeholder(request)] : [];
  }

  // The dialog asks. With no account, the browser opens the login popup.
  const result = takePopupResult(jar);
  if (!result) return isActive || (found && wasCheckedLately(request, found)) ? [account!] : [];
  const { id, loginHint, domainHint } = result;
  const offered = account && account.id === id ? account : placeholder(request);
  return [
    { ...offered, ...(loginHint && { login_hints: [loginHint] }), ...(domainHint && { domain_hints: [domainHint] }) },
  ];
}

export function createAdapter(bridge: Bridge): Adapter {
  const requests = new WeakMap<Request, BridgeRequest>();
  return {
    async accounts(fetchRequest) {
      const request = new BridgeRequest(bridge, { ...visitOf(fetchRequest), request: () => fetchRequest });
      requests.set(fetchRequest, request);
      // A site can time a disconnect, so that asks the provider nothing. It must also work after a logout.
      const isDisconnect = request.http.path.endsWith("/disconnect");
      const profile = isDisconnect ? lastProfile(request) : (await findVisitor(request))?.profile;
      // With no list of approved clients, a disconnect gets the same answer for every visitor.
      return [...(profile ? [profile] : []), { ...placeholder(request), approved_clients: undefined }];
    },

    issueToken({ request, account, client, isAutoSelected }) {
      const { jar } = requests.get(request)!;
      if (!isAutoSelected && account.id !== PLACEHOLDER_ID) bridge.approvals.add(jar, account.id, client.id);
      return { token: HAND_OFF_TOKEN };
    },

    // The hint may be a pairwise subject, or someone who has logged out. The browser then forgets every account, and so do we.
    disconnect({ request, client, account }) {
      bridge.approvals.remove(requests.get(request)!.jar, account?.id, client.id);
    },

    cookies: (request) => requests.get(request)?.jar.setCookieLines,
  };
}
