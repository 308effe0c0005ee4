import { browser, type UserInfo } from "../common/fedcm/api.js";

/** Asks the browser who is signed in. A missing API is an empty answer; an unknown visitor is a rejection. */
export const requestUserInfo = async (configURL: string, clientId: string): Promise<UserInfo[]> =>
  (await browser.IdentityProvider?.getUserInfo?.({ configURL, clientId })) ?? [];

/** Where early.ts leaves its request for the element to pick up. */
export interface EarlyRequest {
  earlyRequest?: Promise<UserInfo[]> | undefined;
}
