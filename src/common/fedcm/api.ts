// The parts of FedCM that TypeScript's DOM library lacks: https://w3c-fedid.github.io/FedCM/
// They are module types, not globals, so that they cannot clash with a user's own declarations.

/** A missing value is an empty string. */
export interface UserInfo {
  name?: string;
  givenName?: string;
  email?: string;
  picture?: string;
  /** Not from the browser: more accounts are logged in than the provider has listed. */
  hasOthers?: boolean;
}

export interface ProviderId {
  configURL: string;
  clientId: string;
}

export interface FedcmGlobals {
  IdentityProvider?: {
    getUserInfo?(provider: ProviderId): Promise<UserInfo[]>;
    close?(): void;
    resolve?(token: unknown, options?: { accountId?: string }): Promise<void>;
  };
  IdentityCredential?: {
    disconnect?(options: ProviderId & { accountHint: string }): Promise<void>;
  };
}

export type LoginStatus = "logged-in" | "logged-out";

export const browser = globalThis as FedcmGlobals;

export const hasFedcm = (): boolean => !!browser.IdentityCredential;
