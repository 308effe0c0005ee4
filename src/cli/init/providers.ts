// The providers that `init` recognises by their discovery documents, and the settings that suit each.
import type { ServerMetadata } from "openid-client";
import { KEYCLOAK_COOKIE } from "../../bridge/provider.js";

/** A value for the config file, with the reason that goes above it. */
export interface Choice {
  value: unknown;
  why: string;
}

export interface KnownProvider {
  name: string;
  matches(metadata: ServerMetadata): boolean;
  /** The test suite runs the bridge on it. The other entries follow the provider's docs and source. */
  isTested?: true;
  /** Keys of `bridge`. */
  settings: Record<string, Choice>;
  /** What else to do at the provider. */
  steps?: string[];
  /** Why the bridge cannot work there. */
  unsupported?: string;
}

const authorizesAt =
  (pattern: RegExp) =>
  (metadata: ServerMetadata): boolean =>
    pattern.test(metadata.authorization_endpoint!);

const cookie = (
  value: string,
  why = "The name shows only while this cookie keeps its value.",
): Record<string, Choice> => ({
  sessionCookie: { value, why },
});

const userinfo = (why: string): Record<string, Choice> => ({
  tokenCheck: { value: "userinfo", why: `${why} So the name shows only while userinfo accepts the bridge's token.` },
});

export const KEYCLOAK: KnownProvider = {
  name: "Keycloak",
  matches: authorizesAt(/\/protocol\/openid-connect\/auth$/),
  isTested: true,
  settings: {
    ...cookie(KEYCLOAK_COOKIE, "The name goes at a logout, at a change of user, and when the browser is closed."),
    tokenCheck: {
      value: "introspection",
      why: "It also goes at the idle timeout and at an administrator's sign-out. This check keeps no session alive.",
    },
    maxAge: {
      value: 36_000,
      why: "Keycloak's default SSO Session Max, in seconds. Raise it if your realm's is longer.",
    },
  },
};

const PROVIDERS: KnownProvider[] = [
  KEYCLOAK,
  {
    name: "authentik",
    matches: authorizesAt(/\/application\/o\/authorize\/$/),
    settings: cookie("authentik_session"),
  },
  {
    name: "django-oauth-toolkit",
    matches: (metadata) =>
      /\/authorize\/$/.test(metadata.authorization_endpoint!) && /\/token\/$/.test(metadata.token_endpoint!),
    isTested: true,
    settings: cookie(
      "sessionid",
      "Django's SESSION_COOKIE_NAME. Its tokens outlive a logout, so the cookie is the check.",
    ),
    steps: ['Tick "Skip authorization" on the application, and return name and email from get_additional_claims.'],
  },
  {
    name: "Glewlwyd",
    matches: authorizesAt(/\/api\/\w+\/auth$/),
    isTested: true,
    settings: {
      scope: { value: "openid", why: "Glewlwyd has no profile or email scope unless you add them." },
      authorizationParams: { value: { g_continue: "" }, why: "Without it, Glewlwyd shows a page at every login." },
      ...cookie("GLEWLWYD2_SESSION_ID"),
    },
    steps: ["Give the client a secret of letters and digits only."],
  },
  {
    name: "Zitadel",
    matches: authorizesAt(/\/oauth\/v2\/authorize$/),
    settings: userinfo("Zitadel's cookie names the browser, not the session."),
  },
  {
    name: "Authelia",
    matches: authorizesAt(/\/api\/oidc\/authorization$/),
    settings: cookie("authelia_session"),
    steps: ["Give the client the consent mode implicit or pre-configured."],
  },
  {
    name: "Hydra",
    matches: authorizesAt(/\/oauth2\/auth$/),
    settings: cookie("ory_hydra_session", "In development mode, this cookie's name ends in _dev."),
    steps: ["Have your login app accept logins with remember, and without extend_session_lifespan."],
  },
  {
    name: "Auth0",
    matches: (metadata) => "mfa_challenge_endpoint" in metadata,
    settings: userinfo("Auth0's cookie is on its own host."),
    steps: ["Auth0 allows 5 userinfo requests a minute for each user. Past that, the button is generic for a while."],
  },
  {
    name: "Microsoft Entra ID",
    matches: (metadata) => "cloud_instance_name" in metadata,
    settings: {},
    unsupported:
      "Its cookie is on its own host and its access tokens cannot be revoked, so a name would outlive a logout.",
  },
  {
    name: "Dex",
    matches: (metadata) => /\/auth$/.test(metadata.authorization_endpoint!) && /\/keys$/.test(metadata.jwks_uri ?? ""),
    settings: cookie("dex_session"),
    steps: [
      "Dex up to 2.45 keeps no session, so visitors would log in twice. You need a build with DEX_SESSIONS_ENABLED.",
    ],
  },
  {
    name: "oidc-provider",
    matches: (metadata) => /\/me$/.test(metadata.userinfo_endpoint ?? ""),
    isTested: true,
    settings: userinfo("oidc-provider's cookie changes at each consent."),
  },
];

export function recognise(metadata: ServerMetadata): KnownProvider | undefined {
  return PROVIDERS.find(({ matches }) => matches(metadata));
}

/** For a provider that is not recognised. Returns nothing if it has no endpoint to check a token at. */
export function guessSettings(metadata: ServerMetadata): Record<string, Choice> | undefined {
  const value = ["userinfo", "introspection"].find((name) => metadata[`${name}_endpoint`]);
  const why = "A guess. It notices a logout only if that revokes access tokens. If it does not, use sessionCookie.";
  return value ? { tokenCheck: { value, why } } : undefined;
}
