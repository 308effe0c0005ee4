import { browser, type UserInfo } from "../common/fedcm/api.js";
import { OTHER_ACCOUNTS_HEADER } from "../common/protocol/routes.js";

/**
 * Asks who is signed in. Where the browser has `getUserInfo`, its answer is final, and an unknown visitor is a rejection.
 * Elsewhere the provider is asked at `url`, if it has one.
 */
export async function requestUserInfo(configURL: string, clientId: string, url?: string | null): Promise<UserInfo[]> {
  if (browser.IdentityProvider?.getUserInfo) return browser.IdentityProvider.getUserInfo({ configURL, clientId });
  if (!url) return [];
  const response = await fetch(`${url}?${new URLSearchParams({ client_id: clientId })}`);
  const { accounts } = (await response.json()) as { accounts: UserInfo[] };
  return accounts.map((account) => ({ ...account, hasOthers: response.headers.has(OTHER_ACCOUNTS_HEADER) }));
}

/** Where early.ts leaves its request for the element to pick up. */
export interface EarlyRequest {
  earlyRequest?: Promise<UserInfo[]> | undefined;
}
