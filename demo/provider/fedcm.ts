// All that the provider adds for the button: a config and an adapter over its own users and tokens.
import { randomUUID } from "node:crypto";
import type { Adapter, Config } from "fedcm-button/server";
import type Provider from "oidc-provider";
import { BRAND } from "../brand.js";
import type { Registration } from "../registration.js";
import { issueIdToken, type Grant } from "./oidc.js";
import { approve, type User, type Users } from "./users.js";

export const OUTCOMES = ["token", "continue_on", "error", "exception"] as const;

/** What the provider's page lets a visitor change. */
export interface Switches {
  outcome: (typeof OUTCOMES)[number];
  popup: boolean;
  personalizeWithCookies: boolean;
  legacyChrome: boolean;
  originTrialTokens: string[];
}

export interface State {
  registration: Registration;
  users: Users;
  oidc: Provider;
  switches: Switches;
  /** Sign-ins that wait on the consent page, by id. */
  continuations: Map<string, Grant>;
}

export const buttonConfig = ({ provider, site, clientId }: Registration, switches: Switches): Config => ({
  configURL: `${provider}/fedcm.json`,
  loginUrl: `${provider}/login`,
  brand: { name: BRAND.name, color: BRAND.color, logo: provider + BRAND.logoPath, icon: `${provider}/assets/icon.png` },
  popup: switches.popup,
  personalizeWithCookies: switches.personalizeWithCookies,
  legacyChrome: switches.legacyChrome,
  originTrialTokens: switches.originTrialTokens,
  clients: [
    {
      id: clientId,
      origins: [site],
      initiateLoginUri: `${site}/login`,
      privacyPolicyUrl: `${site}/privacy`,
      termsOfServiceUrl: `${site}/terms`,
    },
  ],
});

export function grantToken({ oidc }: State, grant: Grant): Promise<string> {
  approve(grant.user, grant.clientId);
  return issueIdToken(oidc, grant);
}

export const createAdapter = (state: State): Adapter<User> => ({
  accounts: (request) => state.users.signedIn(request),

  async issueToken({ request, account, client, nonce, fields, handOff }) {
    if (handOff && state.switches.outcome === "token") {
      approve(account, client.id);
      state.users.noteChoice(request, account);
      return { token: "hand-off" };
    }
    const grant = { user: account, clientId: client.id, nonce, fields };
    switch (state.switches.outcome) {
      case "token":
        return { token: await grantToken(state, grant) };
      case "continue_on": {
        const id = randomUUID();
        state.continuations.set(id, grant);
        return { continueOn: `/consent/${id}` };
      }
      case "error":
        return { error: { code: "access_denied", url: "/help" } };
      case "exception":
        throw new Error("The provider's page has the adapter set to throw.");
    }
  },

  disconnect({ account, client }) {
    if (account) account.approved_clients = account.approved_clients.filter((id) => id !== client.id);
  },

  onError: (error) => console.error(`The provider's error hook: ${error}`),
});
