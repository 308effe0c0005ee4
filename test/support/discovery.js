// What sets each provider's discovery document apart. test/interop has the real documents of those that are run.
export const ISSUER = "https://id.example.com";

const endpoints = (paths) =>
  Object.fromEntries(
    Object.entries(paths).map(([name, path]) => [name === "jwks" ? "jwks_uri" : `${name}_endpoint`, ISSUER + path]),
  );

const DEX = { ...endpoints({ authorization: "/auth", jwks: "/keys" }), scopes_supported: ["openid", "groups"] };

/** `path` is the issuer's. */
export const DOCUMENTS = {
  Keycloak: {
    path: "/realms/acme",
    ...endpoints({ authorization: "/realms/acme/protocol/openid-connect/auth", introspection: "/i" }),
    tls_client_certificate_bound_access_tokens: true,
  },
  Hydra: { ...endpoints({ authorization: "/oauth2/auth" }), userinfo_signed_response_alg: ["RS256"] },
  Spring: {
    ...endpoints({ authorization: "/oauth2/authorize", end_session: "/connect/logout" }),
    revocation_endpoint_auth_methods_supported: ["client_secret_jwt"],
  },
  django: {
    path: "/o",
    ...endpoints({ authorization: "/o/authorize/", token: "/o/token/", jwks: "/o/.well-known/jwks.json" }),
    id_token_signing_alg_values_supported: ["RS256", "HS256"],
  },
  Glewlwyd: {
    path: "/api/oidc",
    ...endpoints({ authorization: "/api/oidc/auth" }),
    access_token_signing_alg_values_supported: ["RS256"],
  },
  "oidc-provider": { ...endpoints({ authorization: "/auth", userinfo: "/me" }), claims_supported: ["sub", "sid"] },
  Authelia: { ...endpoints({ authorization: "/api/oidc/authorization" }), claims_supported: ["alt_emails"] },
  Dex: { ...DEX, ...endpoints({ end_session: "/logout" }) },
  "Dex without sessions": DEX,
  "Pocket ID": {
    ...endpoints({ authorization: "/authorize", token: "/api/oidc/token" }),
    claims_supported: ["groups"],
  },
  authentik: {
    ...endpoints({ authorization: "/application/o/authorize/" }),
    acr_values_supported: ["goauthentik.io/providers/oauth2/default"],
  },
  Kanidm: {
    ...endpoints({ authorization: "/ui/oauth2" }),
    service_documentation: "https://kanidm.example/oauth2.html",
  },
  Casdoor: { ...endpoints({ authorization: "/login/oauth/authorize" }), claims_supported: ["permanentAvatar"] },
  Duende: { check_session_iframe: `${ISSUER}/connect/checksession`, frontchannel_logout_session_supported: true },
  Zitadel: {
    ...endpoints({ authorization: "/oauth/v2/authorize", userinfo: "/oidc/v1/userinfo" }),
    ui_locales_supported: ["en"],
  },
  Auth0: { mfa_challenge_endpoint: "" },
  Okta: {
    ...endpoints({ authorization: "/oauth2/v1/authorize", jwks: "/oauth2/v1/keys" }),
    response_modes_supported: ["okta_post_message"],
  },
  Kinde: {
    ...endpoints({ authorization: "/oauth2/auth", userinfo: "/oauth2/v2/user_profile" }),
    scopes_supported: ["offline"],
  },
  "Microsoft Entra ID": { cloud_instance_name: "" },
};

/** These have the paths of django-oauth-toolkit and of Dex. */
export const LOOK_ALIKES = {
  "AD FS": {
    path: "/adfs",
    ...endpoints({
      authorization: "/adfs/oauth2/authorize/",
      token: "/adfs/oauth2/token/",
      jwks: "/adfs/discovery/keys",
    }),
    id_token_signing_alg_values_supported: ["RS256"],
  },
  Zoho: {
    ...endpoints({ authorization: "/oauth/v2/auth", jwks: "/oauth/v2/keys" }),
    scopes_supported: ["openid", "email", "profile", "phone"],
  },
};

export const documentOf = ({ path = "", ...metadata }) => ({
  issuer: ISSUER + path,
  ...endpoints({ authorization: "/a", token: "/t", userinfo: "/u" }),
  ...metadata,
});
