// What differs between providers, as data. `init`, `serve` and the doctor all go by this one table.
import type { ServerMetadata } from "openid-client";
import type { BridgeSettings, FrameLogin, SessionCheck, TokenCheck } from "./settings.js";

export interface Preset {
  name: string;
  /** The version that was run. A row without one comes from the provider's source and docs alone. */
  testedOn?: string;
  /** Whether a discovery document is this provider's. Unrelated providers share paths, so a path is never enough. */
  matches(metadata: ServerMetadata): boolean;
  /** The cookie whose value stands for a session. Without one, the provider gets no cookie from the bridge. */
  sessionCookie?: string;
  /** That cookie's name where the issuer has no TLS. */
  sessionCookieOverHttp?: string;
  /** Other programs use that name too, so a config that has it does not name this provider. */
  hasCommonCookieName?: true;
  /** Another cookie, without which `sessionCookie` logs nobody in. */
  loginCookie?: string;
  isCookieSameSiteNone?: true;
  /** The cookie has the issuer's path, so the bridge's routes must be under that. */
  keepsToIssuerPath?: true;
  /** Present only where access tokens are known to end with the session. */
  tokenCheck?: TokenCheck;
  /** Its URL is relative to the authorization endpoint. */
  sessionCheck?: SessionCheck;
  /** The check's request, with the visitor's cookies, counts as activity and resets the idle timer. */
  checkKeepsSessionAlive?: true;
  /** Left out where it depends on the provider's version or set-up. `init` then tries the provider. */
  frameLogin?: FrameLogin;
  /** Every login goes through an app of the operator's, which may be on another origin. */
  hasLoginApp?: true;
  /** A request from the bridge's address can end the visitor's session, whatever the config says. */
  mustGetNoCookies?: true;
  /** Each client's part of a session idles out by itself, and a token's `refresh_expires_in` says when. */
  idlesClients?: true;
  /** Its ID token has `auth_time` only if the request has `max_age`. */
  needsMaxAgeForAuthTime?: true;
  /** Its `end_session_endpoint` asks the visitor first, unless it gets an `id_token_hint`, and no operator's page can skip that. */
  asksBeforeLogout?: true;
  /** That endpoint leads back only with the hint. A request with the hint and no cookie ends no session there. */
  needsLogoutHint?: true;
  /** The query parameter that tells the page of `bridge.logoutUrl` where to go on. */
  logoutReturnParam?: string;
  /** Further keys of `bridge` that `init` writes, each with its comment. */
  settings?: { [Key in keyof BridgeSettings]?: { value: BridgeSettings[Key]; why: string } };
  /** What else the operator must do at the provider. */
  steps?: string[];
  /** Why nothing can confirm a session there, with the provider's usual set-up. */
  limit?: string;
  /** How the hosts end that its maker runs. */
  ownDomain?: string;
}

const at = (url: unknown, path: RegExp): boolean => path.test(String(url));
const lists = (values: unknown, value: string): boolean => Array.isArray(values) && values.includes(value);

const HOSTED = "Its cookie is on its own host, and its access tokens outlive a logout.";

export const KEYCLOAK: Preset = {
  name: "Keycloak",
  testedOn: "version 26.7",
  matches: (m) =>
    at(m.authorization_endpoint, /\/protocol\/openid-connect\/auth$/) &&
    "tls_client_certificate_bound_access_tokens" in m,
  // The first keeps its value for a session and outlives the browser. The second logs a visitor in, and keeps changing.
  sessionCookie: "KEYCLOAK_SESSION",
  loginCookie: "KEYCLOAK_IDENTITY",
  isCookieSameSiteNone: true,
  keepsToIssuerPath: true,
  tokenCheck: "introspection",
  frameLogin: "prompt-none",
  idlesClients: true,
  asksBeforeLogout: true,
  settings: {
    maxAge: {
      value: 36_000,
      why: "Keycloak's default SSO Session Max, in seconds. Raise it if your realm's is longer.",
    },
  },
};

const HYDRA: Preset = {
  name: "Hydra",
  testedOn: "version 2.3",
  matches: (m) => at(m.authorization_endpoint, /\/oauth2\/auth$/) && "userinfo_signed_response_alg" in m,
  sessionCookie: "ory_hydra_session",
  sessionCookieOverHttp: "ory_hydra_session_dev",
  isCookieSameSiteNone: true,
  // Hydra refuses `prompt=none` until the visitor has a stored consent, even to a client that skips consent.
  frameLogin: "plain",
  hasLoginApp: true,
  needsLogoutHint: true,
  steps: [
    "Give the client skip_consent and the scope openid profile email, and put name and email in the consent's id_token.",
    "Have your login app accept logins with remember. With Kratos, run init with --session-cookie ory_kratos_session.",
  ],
};

/** Hydra's cookie outlives a logout at Kratos. Discovery does not show Kratos, so its cookie's name selects this row. */
const KRATOS: Preset = {
  name: "Hydra with Kratos",
  matches: () => false,
  sessionCookie: "ory_kratos_session",
  sessionCheck: { url: "/sessions/whoami", field: "identity.id" },
  frameLogin: "plain",
  hasLoginApp: true,
  needsLogoutHint: true,
  steps: [HYDRA.steps![0]!, "Route /sessions/whoami on this origin to Kratos, or correct bridge.sessionCheck.url."],
};

const isDex = (m: ServerMetadata): boolean =>
  at(m.authorization_endpoint, /\/auth$/) && at(m.jwks_uri, /\/keys$/) && lists(m.scopes_supported, "groups");

const PRESETS: Preset[] = [
  KEYCLOAK,
  KRATOS,
  {
    name: "Kinde",
    matches: (m) => at(m.userinfo_endpoint, /\/oauth2\/(v2\/)?user_profile$/) && lists(m.scopes_supported, "offline"),
    limit: "Its cookie is on its own host, and its access tokens are not known to end with the session.",
  },
  HYDRA,
  {
    name: "Spring Authorization Server",
    testedOn: "version 7.2",
    matches: (m) =>
      at(m.authorization_endpoint, /\/oauth2\/authorize$/) &&
      at(m.end_session_endpoint, /\/connect\/logout$/) &&
      lists(m.revocation_endpoint_auth_methods_supported, "client_secret_jwt"),
    sessionCookie: "JSESSIONID",
    hasCommonCookieName: true,
    keepsToIssuerPath: true,
    // Authorization requests would evict other people's codes. Spring asks for a login before it looks for a page.
    sessionCheck: { url: "../fedcm-button-session-check", status: 404 },
    checkKeepsSessionAlive: true,
    frameLogin: "plain",
    needsLogoutHint: true,
    settings: {
      claims: {
        value: { username: "sub" },
        why: "Spring's subject is the login name. It shows unless a token customizer adds a name to the ID token.",
      },
    },
    steps: [
      "Give it client_secret_basic, the scopes openid, profile and email, and a secret that no other client has.",
      "With Spring Session, change bridge.sessionCookie to SESSION.",
    ],
  },
  {
    name: "django-oauth-toolkit",
    testedOn: "version 1.7",
    matches: (m) =>
      at(m.authorization_endpoint, /\/authorize\/$/) &&
      at(m.jwks_uri, /\/\.well-known\/jwks\.json$/) &&
      lists(m.id_token_signing_alg_values_supported, "HS256"),
    sessionCookie: "sessionid",
    hasCommonCookieName: true,
    // The authorization endpoint asks for a login before it finds its parameters missing.
    sessionCheck: { url: "./", status: 400 },
    frameLogin: "plain",
    logoutReturnParam: "next",
    steps: ['Tick "Skip authorization" on the application, and return name and email from get_additional_claims.'],
  },
  {
    name: "Glewlwyd",
    testedOn: "version 2.7",
    matches: (m) =>
      at(m.authorization_endpoint, /\/api\/\w+\/auth$/) && "access_token_signing_alg_values_supported" in m,
    // Its value outlasts a change of user. The current user is the first of the session's profiles.
    sessionCookie: "GLEWLWYD2_SESSION_ID",
    sessionCheck: { url: "../profile_list", field: "0.username", isInNoClaim: true },
    frameLogin: "plain",
    settings: {
      scope: { value: "openid", why: "Glewlwyd has no profile or email scope unless you add them." },
      authorizationParams: { value: { g_continue: "" }, why: "Without it, Glewlwyd shows a page at every login." },
    },
    steps: ["Give the client a secret of letters and digits only."],
  },
  {
    name: "oidc-provider",
    testedOn: "version 9",
    matches: (m) =>
      at(m.authorization_endpoint, /\/auth$/) && at(m.userinfo_endpoint, /\/me$/) && lists(m.claims_supported, "sid"),
    sessionCookie: "_session",
    hasCommonCookieName: true,
    tokenCheck: "userinfo",
    frameLogin: "prompt-none",
    needsMaxAgeForAuthTime: true,
    steps: ["For that, return a grant for it from loadExistingGrant. Give its access tokens the session's ttl."],
  },
  {
    name: "Authelia",
    testedOn: "version 4.37",
    matches: (m) =>
      at(m.authorization_endpoint, /\/api\/oidc\/authorization$/) && lists(m.claims_supported, "alt_emails"),
    sessionCookie: "authelia_session",
    sessionCheck: { url: "../state", field: "data.username", claim: "preferred_username" },
    frameLogin: "plain",
    logoutReturnParam: "rd",
    steps: [
      "Give the client consent_mode: implicit.",
      "Unless every site needs two factors, give it authorization_policy: one_factor. The default is two_factor.",
    ],
  },
  {
    name: "Dex",
    testedOn: "its main branch of August 2026",
    // It has this endpoint only if it keeps sessions.
    matches: (m) => isDex(m) && "end_session_endpoint" in m,
    sessionCookie: "dex_session",
    keepsToIssuerPath: true,
    checkKeepsSessionAlive: true,
    frameLogin: "prompt-none",
    steps: [
      "For that, set oauth2.skipApprovalScreen, which applies to every client.",
      "Put this client in each site's ssoSharedWith, and each site in its own, or set sessions.ssoSharedWithDefault: all.",
    ],
  },
  {
    name: "Dex without sessions",
    matches: isDex,
    limit: "You need a build later than 2.45, with DEX_SESSIONS_ENABLED=true.",
  },
  {
    name: "Pocket ID",
    testedOn: "version 2.9, without its pages",
    matches: (m) =>
      at(m.token_endpoint, /\/api\/oidc\/token$/) &&
      at(m.authorization_endpoint, /\/authorize$/) &&
      lists(m.claims_supported, "groups"),
    sessionCookie: "__Host-access_token",
    sessionCookieOverHttp: "access_token",
    hasCommonCookieName: true,
    sessionCheck: { url: "api/users/me", field: "id" },
  },
  {
    name: "authentik",
    matches: (m) => lists(m.acr_values_supported, "goauthentik.io/providers/oauth2/default"),
    sessionCookie: "authentik_session",
    isCookieSameSiteNone: true,
    tokenCheck: "userinfo",
    frameLogin: "off",
    mustGetNoCookies: true,
    steps: ["Raise its access token validity to the session's length, as the name goes with the token."],
  },
  {
    name: "Kanidm",
    matches: (m) => at(m.authorization_endpoint, /\/ui\/oauth2$/) && at(m.service_documentation, /kanidm/),
    sessionCookie: "bearer",
    hasCommonCookieName: true,
    tokenCheck: "userinfo",
    frameLogin: "off",
  },
  {
    name: "Casdoor",
    matches: (m) =>
      at(m.authorization_endpoint, /\/login\/oauth\/authorize$/) && lists(m.claims_supported, "permanentAvatar"),
    sessionCookie: "casdoor_session_id",
    sessionCheck: { url: "/api/get-account", field: "sub" },
    checkKeepsSessionAlive: true,
    frameLogin: "off",
  },
  {
    name: "Duende IdentityServer",
    matches: (m) => at(m.check_session_iframe, /\/connect\/checksession$/) && !!m.frontchannel_logout_session_supported,
    sessionCookie: "idsrv.session",
    isCookieSameSiteNone: true,
    keepsToIssuerPath: true,
    checkKeepsSessionAlive: true,
    frameLogin: "prompt-none",
  },
  {
    // Its cookie names the browser, not the session.
    name: "Zitadel",
    matches: (m) =>
      at(m.userinfo_endpoint, /\/oidc\/v1\/userinfo$/) &&
      at(m.authorization_endpoint, /\/oauth\/v2\/authorize$/) &&
      "ui_locales_supported" in m,
    tokenCheck: "userinfo",
  },
  {
    name: "Auth0",
    matches: (m) => "mfa_challenge_endpoint" in m,
    sessionCookie: "auth0",
    isCookieSameSiteNone: true,
    checkKeepsSessionAlive: true,
    frameLogin: "prompt-none",
    limit: `${HOSTED} The bridge needs a custom domain with your own proxy in front.`,
    ownDomain: ".auth0.com",
  },
  { name: "Okta", matches: (m) => lists(m.response_modes_supported, "okta_post_message"), limit: HOSTED },
  { name: "Microsoft Entra ID", matches: (m) => "cloud_instance_name" in m, limit: HOSTED },
];

/** By the name of the config's session cookie, which needs no discovery, or else by the discovery document. */
export function findPreset(cookie: string | undefined, metadata: ServerMetadata | undefined): Preset | undefined {
  const hasCookie = (preset: Preset): boolean =>
    !!cookie && !preset.hasCommonCookieName && [preset.sessionCookie, preset.sessionCookieOverHttp].includes(cookie);
  return PRESETS.find(hasCookie) ?? (metadata && PRESETS.find((preset) => preset.matches(metadata)));
}
