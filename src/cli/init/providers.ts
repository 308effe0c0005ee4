// The providers that `init` recognises by their discovery documents, and the settings that suit each.
import type { ServerMetadata } from "openid-client";
import { DEX_COOKIE, HYDRA_COOKIE, HYDRA_DEV_COOKIE, KEYCLOAK_COOKIE } from "../../bridge/provider.js";
import { cookie, GUESSED, idleTimeout, userinfo, type Settings } from "./checks.js";

export interface KnownProvider {
  name: string;
  matches(metadata: ServerMetadata): boolean;
  /** The version that the tests run. The other entries follow the provider's docs and source. */
  testedOn?: string;
  /** Keys of `bridge`. */
  settings: Settings;
  /** Its cookie has the issuer's path, so the bridge's routes must be under that. */
  keepsToIssuerPath?: true;
  /** Why the name may outlive a logout there. */
  caution?: string;
  /** What else to do at the provider. */
  steps?: string[];
  /** Why the bridge cannot work there. */
  unsupported?: string;
}

type Endpoint = "authorization" | "token" | "userinfo" | "end_session" | "jwks";

/** Matches a document in which each of these endpoints fits its pattern. */
const hasEndpoints =
  (patterns: Partial<Record<Endpoint, RegExp>>) =>
  (metadata: ServerMetadata): boolean =>
    Object.entries(patterns).every(([name, pattern]) =>
      pattern.test(String(metadata[name === "jwks" ? "jwks_uri" : `${name}_endpoint`])),
    );

const OWN_HOST = "Unless your own proxy is in front of it, give the bridge a host of your own with --origin.";

const hosted = (name: string): Pick<KnownProvider, "name" | "settings" | "caution"> => ({
  name,
  settings: userinfo(`${name}'s cookie is on its own host.`),
  caution: `${name}'s access tokens outlive a logout, so the bridge cannot notice one.`,
});

export const KEYCLOAK: KnownProvider = {
  name: "Keycloak",
  matches: hasEndpoints({ authorization: /\/protocol\/openid-connect\/auth$/ }),
  testedOn: "version 26.7",
  keepsToIssuerPath: true,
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

const HYDRA = {
  name: "Hydra",
  testedOn: "version 2.3",
  steps: [
    "Give the client skip_consent and the scope openid profile email, and put name and email in the consent's id_token.",
    "Have your login app accept logins with remember, and without extend_session_lifespan.",
  ],
};

const isDex = hasEndpoints({ authorization: /\/auth$/, jwks: /\/keys$/ });

/** The first that matches counts. */
const PROVIDERS: KnownProvider[] = [
  KEYCLOAK,
  {
    name: "authentik",
    matches: hasEndpoints({ authorization: /\/application\/o\/authorize\/$/ }),
    settings: cookie("authentik_session"),
  },
  {
    name: "django-oauth-toolkit",
    matches: hasEndpoints({ authorization: /\/authorize\/$/, token: /\/token\/$/ }),
    testedOn: "version 1.7",
    settings: cookie(
      "sessionid",
      "Django's SESSION_COOKIE_NAME. Its tokens outlive a logout, so the cookie is the check.",
    ),
    steps: ['Tick "Skip authorization" on the application, and return name and email from get_additional_claims.'],
  },
  {
    name: "Glewlwyd",
    matches: hasEndpoints({ authorization: /\/api\/\w+\/auth$/ }),
    testedOn: "version 2.7",
    settings: {
      scope: { value: "openid", why: "Glewlwyd has no profile or email scope unless you add them." },
      authorizationParams: { value: { g_continue: "" }, why: "Without it, Glewlwyd shows a page at every login." },
      ...cookie("GLEWLWYD2_SESSION_ID"),
    },
    steps: ["Give the client a secret of letters and digits only."],
  },
  {
    name: "Spring Authorization Server",
    matches: hasEndpoints({ authorization: /\/oauth2\/authorize$/, end_session: /\/connect\/logout$/ }),
    testedOn: "version 7.2",
    keepsToIssuerPath: true,
    settings: {
      ...cookie("JSESSIONID", "The servlet container's session cookie. With Spring Session, its name is SESSION."),
      ...idleTimeout(1800, "server.servlet.session.timeout"),
      claims: {
        value: { username: "sub" },
        why: "Spring's subject is the login name. It shows unless a token customizer adds a name to the ID token.",
      },
    },
    steps: [
      "Give it client_secret_basic, the scopes openid, profile and email, and a secret that no other client has.",
    ],
  },
  {
    name: "Zitadel",
    matches: hasEndpoints({ authorization: /\/oauth\/v2\/authorize$/ }),
    settings: userinfo("Zitadel's cookie names the browser, not the session."),
  },
  {
    name: "Authelia",
    matches: hasEndpoints({ authorization: /\/api\/oidc\/authorization$/ }),
    testedOn: "version 4.37",
    settings: cookie("authelia_session"),
    caution: "Authelia's logout leaves its cookie and its tokens as they are, so the bridge cannot notice one.",
    steps: [
      "Give the client consent_mode: implicit.",
      "Unless every site needs two factors, give it authorization_policy: one_factor. The default is two_factor.",
      "Have your proxy add this header to the answer of /api/logout, with your session's domain, and then raise maxAge:",
      "  Set-Cookie: authelia_session=; Domain=example.com; Path=/; Max-Age=0",
    ],
  },
  {
    // Its authorization endpoint has Hydra's path.
    ...hosted("Kinde"),
    matches: hasEndpoints({ userinfo: /\/oauth2\/(v2\/)?user_profile$/ }),
    caution: GUESSED,
    steps: [OWN_HOST],
  },
  {
    // Only in development mode does Hydra take an issuer without TLS.
    ...HYDRA,
    matches: hasEndpoints({ authorization: /^http:.*\/oauth2\/auth$/ }),
    settings: cookie(HYDRA_DEV_COOKIE, `Outside development mode, this cookie's name is ${HYDRA_COOKIE}.`),
  },
  {
    ...HYDRA,
    matches: hasEndpoints({ authorization: /\/oauth2\/auth$/ }),
    settings: {
      ...cookie(HYDRA_COOKIE, `In development mode, this cookie's name is ${HYDRA_DEV_COOKIE}.`),
      sessionCookieSameSite: { value: "None", why: "The default of serve.cookies.same_site_mode. Keep the two equal." },
    },
  },
  {
    ...hosted("Auth0"),
    matches: (metadata) => "mfa_challenge_endpoint" in metadata,
    steps: [
      OWN_HOST,
      "Auth0 allows 5 userinfo requests a minute for each user. Past that, the button is generic for a while.",
    ],
  },
  {
    ...hosted("Okta"),
    matches: hasEndpoints({ authorization: /\/oauth2\/([^/]+\/)?v1\/authorize$/, jwks: /\/v1\/keys$/ }),
    steps: [OWN_HOST],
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
    // It has this endpoint only if it keeps sessions.
    matches: (metadata) => isDex(metadata) && "end_session_endpoint" in metadata,
    testedOn: "its main branch of August 2026",
    keepsToIssuerPath: true,
    settings: { ...cookie(DEX_COOKIE), ...idleTimeout(3600, "sessions.validIfNotUsedFor") },
    steps: [
      "For that, set oauth2.skipApprovalScreen, which applies to every client.",
      "Put this client in each site's ssoSharedWith, and each site in its own, or set sessions.ssoSharedWithDefault: all.",
      "Otherwise visitors from other domains would log in twice.",
    ],
  },
  {
    name: "Dex without sessions",
    matches: isDex,
    settings: {},
    unsupported: "Visitors would log in twice. You need a build later than 2.45, with DEX_SESSIONS_ENABLED=true.",
  },
  {
    name: "oidc-provider",
    matches: hasEndpoints({ authorization: /\/auth$/, userinfo: /\/me$/ }),
    testedOn: "version 9",
    settings: userinfo("oidc-provider's cookie changes at each consent."),
  },
];

export function recognise(metadata: ServerMetadata): KnownProvider | undefined {
  return PROVIDERS.find(({ matches }) => matches(metadata));
}
