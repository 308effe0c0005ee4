export const KEYCLOAK_CLIENT_FILE = "keycloak-client.json";

/** The bridge's client, as Keycloak's admin console imports it. Keycloak makes the secret. */
export function keycloakClient(clientId: string, redirectUri: string): string {
  const client = {
    clientId,
    name: "Sign-in button",
    protocol: "openid-connect",
    publicClient: false,
    standardFlowEnabled: true,
    directAccessGrantsEnabled: false,
    redirectUris: [redirectUri],
    // The token lives long, so it carries no role and is good for nothing but the profile.
    fullScopeAllowed: false,
    defaultClientScopes: ["basic", "profile", "email"],
    optionalClientScopes: [],
    // With -1, a token lasts as long as its session may.
    attributes: {
      "access.token.lifespan": "-1",
      "pkce.code.challenge.method": "S256",
      "post.logout.redirect.uris": redirectUri,
    },
    protocolMappers: [
      {
        name: "own audience",
        protocol: "openid-connect",
        protocolMapper: "oidc-audience-mapper",
        config: {
          "included.client.audience": clientId,
          "access.token.claim": "true",
          "introspection.token.claim": "true",
        },
      },
    ],
  };
  return `${JSON.stringify(client, null, 2)}\n`;
}
