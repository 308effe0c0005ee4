import { browser, type UserInfo } from "../common/fedcm/api.js";

/**
 * Asks who is signed in. Where the browser has `getUserInfo`, its answer is final, and an unknown visitor is a rejection.
 * Elsewhere the provider is asked at `url`, if it has one.
 */
export async function requestUserInfo(configURL: string, clientId: string, url?: string | null): Promise<UserInfo[]> {
  if (browser.IdentityProvider?.getUserInfo) return browser.IdentityProvider.getUserInfo({ configURL, clientId });
  return url ? (await (await fetch(`${url}?${new URLSearchParams({ client_id: clientId })}`)).json()).accounts : [];
}

/** Where early.ts leaves its request for the element to pick up. */
export interface EarlyRequest {
  earlyRequest?: Promise<UserInfo[]> | undefined;
}
