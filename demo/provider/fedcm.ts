// All that the provider adds for the button: a config and an adapter over its own users and tokens.
import { randomUUID } from "node:crypto";
import type { Adapter, Config } from "fedcm-button/server";
import type Provider from "oidc-provider";
import { BRAND } from "../brand.js";
import type { Registration } from "../registration.js";
import { issueIdToken, type Grant } from "./oidc.js";
import { approve, revoke, type User, type Users } from "./users.js";

export const OUTCOMES = ["token", "continue_on", "error", "exception"] as const;

/** What the provider's page lets a visitor change. */
export interface Switches {
  outcome: (typeof OUTCOMES)[number];
  popup: boolean;
  personalizeWithCookies: boolean;
  legacyChrome: boolean;
  originTrialTokens: string[];
}

export interface SignIn extends Grant {
  handOff: boolean;
}

export interface State {
  registration: Registration;
  users: Users;
  oidc: Provider;
  switches: Switches;
  /** Sign-ins that wait on the consent page, by id. */
  continuations: Map<string, SignIn>;
}

export const buttonConfig = ({ provider, sites: { playground } }: Registration, switches: Switches): Config => ({
  configURL: `${provider}/fedcm.json`,
  loginUrl: `${provider}/login?popup`,
  brand: { name: BRAND.name, color: BRAND.color, logo: provider + BRAND.logoPath, icon: `${provider}/assets/icon.png` },
  popup: switches.popup,
  personalizeWithCookies: switches.personalizeWithCookies,
  legacyChrome: switches.legacyChrome,
  originTrialTokens: switches.originTrialTokens,
  clients: [
    {
      id: playground.clientId,
      origins: [playground.origin],
      initiateLoginUri: `${playground.origin}/login`,
      privacyPolicyUrl: `${playground.origin}/privacy`,
      termsOfServiceUrl: `${playground.origin}/terms`,
    },
  ],
});

/** A hand-off's token is dropped, so the choice waits on the server for the site's own login. */
export async function grantToken({ oidc, users }: State, request: Request, signIn: SignIn): Promise<string> {
  approve(signIn.user, signIn.clientId);
  if (!signIn.handOff) return issueIdToken(oidc, signIn);
  users.noteChoice(request, signIn.user);
  return "hand-off";
}

export const createAdapter = (state: State): Adapter<User> => ({
  accounts: (request) => state.users.signedIn(request),

  async issueToken({ request, account, client, nonce, fields, handOff }) {
    const signIn = { user: account, clientId: client.id, nonce, fields, handOff };
    switch (state.switches.outcome) {
      case "token":
        return { token: await grantToken(state, request, signIn) };
      case "continue_on": {
        const id = randomUUID();
        state.continuations.set(id, signIn);
        return { continueOn: `/consent/${id}` };
      }
      case "error":
        return { error: { code: "access_denied", url: "/help" } };
      case "exception":
        throw new Error("The provider's page has the adapter set to throw.");
    }
  },

  disconnect({ account, client }) {
    if (account) revoke(account, client.id);
  },

  onError: (error) => console.error(`The provider's error hook: ${error}`),
});
