import { browser, type UserInfo } from "../common/fedcm/api.js";
import { OTHER_ACCOUNTS_HEADER } from "../common/protocol/routes.js";

interface Sources {
  configURL: string;
  clientId: string;
  /** Where the provider answers with cookies, if it does. */
  route: string | null | undefined;
  isBridge?: boolean;
}

async function askProvider(route: string, clientId: string): Promise<UserInfo[]> {
  const response = await fetch(`${route}?${new URLSearchParams({ client_id: clientId })}`, { mode: "same-origin" });
  const { accounts } = (await response.json()) as { accounts: UserInfo[] };
  return accounts.map((account) => ({ ...account, hasOthers: response.headers.has(OTHER_ACCOUNTS_HEADER) }));
}

/**
 * Asks who is signed in. For an unknown visitor, `getUserInfo` rejects.
 * That is final, except on a bridge, which may know a name that the browser's login status keeps back.
 */
export async function requestUserInfo({ configURL, clientId, route, isBridge }: Sources): Promise<UserInfo[]> {
  // Any page can open the frame's URL in a window, and only registered ones can frame it. A bridge would log in for it.
  const ownRoute = isBridge && parent === self ? undefined : route;
  try {
    const accounts = await browser.IdentityProvider?.getUserInfo?.({ configURL, clientId });
    if (accounts) return accounts;
  } catch (refusal) {
    const accounts = isBridge && ownRoute ? await askProvider(ownRoute, clientId).catch(() => []) : [];
    if (!accounts.length) throw refusal;
    return accounts;
  }
  return ownRoute ? askProvider(ownRoute, clientId) : [];
}

/** How the element asks. index.ts provides it, and in the served frame early.ts, so that this code is not there twice. */
export interface AccountSource {
  findAccounts(): Promise<UserInfo[]>;
}
