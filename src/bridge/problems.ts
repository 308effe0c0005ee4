// What the bridge tells its operator. A line has a cause and a fix, and never a cookie, a token or a profile.

/** The settings that the bridge's client needs on Keycloak, as the admin console names them. */
export const KEYCLOAK_CLIENT_SETTINGS = {
  audience: "an Audience mapper that adds the client itself to the access token",
  lifespan: "an Access Token Lifespan (under Advanced) as long as the realm's SSO Session Max",
};

/** The fix for each kind of problem. The doctor prints these too. */
export const FIXES = {
  unreachable:
    "Check that the provider is up. If the bridge reaches it at another address than browsers do, set bridge.internalUrl. An outgoing proxy is named in HTTPS_PROXY, and its exceptions in NO_PROXY.",
  timeout: "Check that the provider is up, and that it has the capacity.",
  overloaded: "Unless this was a short burst or a flood of made-up cookies, give the provider more capacity.",
  certificate: "Renew it, or name your certificate authority's file in NODE_EXTRA_CA_CERTS.",
  rate_limited: "Raise the provider's limit for the bridge's client and address.",
  bad_answer: "Check that the proxy passes this endpoint on to the provider, and read the provider's log.",
  discovery: "If the provider is up, correct bridge.issuer, or set bridge.discoveryUrl or bridge.internalUrl.",
  client_refused: "Check bridge.clientId and FEDCM_BRIDGE_CLIENT_SECRET, or in code clientSecret.",
  code_refused:
    "Check the client's redirect URI, that it may use the code flow with PKCE, and that the provider's replicas share their store.",
  request_refused: "Check bridge.scope and bridge.authorizationParams against the client's settings at the provider.",
  error_page: "Check that the provider has the bridge's client, enabled, with the redirect URI {basePath}/callback.",
  needs_page: "Exempt the bridge's client from consent. A required action for one user also causes this.",
  access_denied: "Unless the visitor cancelled, let every user of the provider use the bridge's client.",
  login_cookie:
    "Unless the visitor took over 30 minutes or went back, check that every replica has the same FEDCM_BRIDGE_COOKIE_KEYS.",
  id_token: "Check bridge.issuer, the provider's signing keys, and the clocks of both machines.",
  no_name: "Add the profile or email scope to the client and to bridge.scope, or set bridge.claims.",
  session_cookie: "Check bridge.sessionCookie, and that basePath is under that cookie's path.",
  token_inactive: `On Keycloak, use "introspection" and give the client ${KEYCLOAK_CLIENT_SETTINGS.audience}. Elsewhere, choose another check.`,
  token_short_lived: `Give the client ${KEYCLOAK_CLIENT_SETTINGS.lifespan}.`,
  token_too_large: "Take roles and scopes off the bridge's client.",
  post_logout_uri: "Add {basePath}/callback to the post-logout redirect URIs of the bridge's client.",
  no_session_id:
    "Have the provider put sid or auth_time in the ID token, as max_age in bridge.authorizationParams may.",
  session_check:
    "Set bridge.sessionCheck to a URL on the provider's origin that answers a logged-in visitor differently from any other.",
} as const;

export type ProblemCode = keyof typeof FIXES;

/** Something that went wrong between the bridge and the provider. */
export class Problem extends Error {
  readonly code: ProblemCode;
  /** What happened. */
  readonly what: string;
  readonly fix: string;
  /** The HTTP status that the provider answered with. */
  readonly status: number | undefined;

  constructor(code: ProblemCode, what: string, status?: number) {
    super(`${what}. ${FIXES[code]}`);
    this.what = what;
    this.fix = FIXES[code];
    this.code = code;
    this.status = status;
  }
}

/** The bridge has not made a request, to spare the provider. So this says nothing new about its health. */
export class NotAsked extends Problem {}

/** A mistake in set-up that waiting will not fix. */
export class SetUpError extends TypeError {}

export const cookiePathFix = (path: string): string =>
  `Set basePath to "${path}button", and move configURL, the proxy's route and the redirect URI with it.`;
