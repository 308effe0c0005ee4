// openid-client, set up for one reading of the discovery document.
import { compactVerify, createRemoteJWKSet, customFetch, decodeProtectedHeader } from "jose";
import * as openid from "openid-client";
import { Problem } from "../problems.js";
import type { BridgeConfig } from "../settings.js";
import { createFetch, internalAddress, TIMEOUT_MS } from "./transport.js";

export interface Connection {
  metadata: openid.ServerMetadata;
  /** The library has one timeout for each configuration, so there are two. */
  forLogin: openid.Configuration;
  forPageView: openid.Configuration;
  /** Rejects with a Problem unless the ID token is known to come from the provider. */
  verifyIdToken(idToken: string): Promise<void>;
}

/** The library's own Basic also escapes `-` and `_`, which not every provider undoes. */
function authentication(metadata: openid.ServerMetadata, secret: string): openid.ClientAuth {
  const methods = metadata.token_endpoint_auth_methods_supported;
  if (methods?.includes("client_secret_post") && !methods.includes("client_secret_basic"))
    return openid.ClientSecretPost(secret);
  return (_server, { client_id }, _body, headers) =>
    headers.set("Authorization", `Basic ${btoa(`${encodeURIComponent(client_id)}:${encodeURIComponent(secret)}`)}`);
}

export function connect(metadata: openid.ServerMetadata, settings: BridgeConfig["bridge"], secret: string): Connection {
  function configuration(timeoutMs: number): openid.Configuration {
    const client = new openid.Configuration(metadata, settings.clientId, {}, authentication(metadata, secret));
    client[openid.customFetch] = createFetch(settings, timeoutMs) as openid.CustomFetch;
    // readDiscovery has refused plain HTTP wherever the config does not allow it.
    openid.allowInsecureRequests(client);
    return client;
  }

  let keys: ReturnType<typeof createRemoteJWKSet> | undefined;
  async function verifySignature(idToken: string): Promise<unknown> {
    if (decodeProtectedHeader(idToken).alg?.startsWith("HS")) return compactVerify(idToken, Buffer.from(secret));
    const options = { [customFetch]: createFetch(settings, TIMEOUT_MS.login), cooldownDuration: 0 };
    return compactVerify(idToken, (keys ??= createRemoteJWKSet(new URL(metadata.jwks_uri!), options)));
  }

  return {
    metadata,
    forLogin: configuration(TIMEOUT_MS.login),
    forPageView: configuration(TIMEOUT_MS.pageView),
    // TLS may stand in for the signature: https://openid.net/specs/openid-connect-core-1_0.html#IDTokenValidation
    async verifyIdToken(idToken) {
      if (internalAddress(metadata.token_endpoint!, settings).protocol === "https:") return;
      await verifySignature(idToken).catch((error: unknown) => {
        throw error instanceof Problem ? error : new Problem("id_token", "the ID token's signature does not verify");
      });
    },
  };
}
