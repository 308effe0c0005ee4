// The bridge's client, set up for one reading of the discovery document.
import { compactVerify, createRemoteJWKSet, customFetch, decodeProtectedHeader } from "jose";
import * as openid from "openid-client";
import { Problem } from "../problems.js";
import type { Answer, Question, Transport } from "./transport.js";

export interface Credentials {
  clientId: string;
  secret: string;
}

export interface Connection {
  metadata: openid.ServerMetadata;
  transport: Transport;
  /** For the code flow. */
  configuration: openid.Configuration;
  /** Posts a form in the client's name. */
  post(question: Question & { endpoint: "token" | "introspection" }, fields: Record<string, string>): Promise<Answer>;
  /** Rejects with a Problem unless the ID token is known to come from the provider. */
  verifyIdToken(idToken: string): Promise<void>;
}

/** What a request carries to prove the client. */
interface Authentication {
  headers: Record<string, string>;
  fields: Record<string, string>;
}

/** openid-client's own Basic also escapes `-` and `_`, which not every provider undoes. */
function authenticationOf(metadata: openid.ServerMetadata, { clientId, secret }: Credentials): Authentication {
  const methods = metadata.token_endpoint_auth_methods_supported;
  if (methods?.includes("client_secret_post") && !methods.includes("client_secret_basic"))
    return { headers: {}, fields: { client_id: clientId, client_secret: secret } };
  const pair = `${encodeURIComponent(clientId)}:${encodeURIComponent(secret)}`;
  return { headers: { authorization: `Basic ${btoa(pair)}` }, fields: {} };
}

export function connect(metadata: openid.ServerMetadata, transport: Transport, credentials: Credentials): Connection {
  const own = authenticationOf(metadata, credentials);
  const authenticate: openid.ClientAuth = (_server, _client, body, headers) => {
    for (const [name, value] of Object.entries(own.headers)) headers.set(name, value);
    for (const [name, value] of Object.entries(own.fields)) body.set(name, value);
  };
  const configuration = new openid.Configuration(metadata, credentials.clientId, {}, authenticate);
  // The library is used for these two requests alone.
  configuration[openid.customFetch] = (url, init) =>
    transport.fetch(init.method === "POST" ? "token" : "userinfo", url, init as RequestInit);
  // readDiscovery has refused plain HTTP wherever the config does not allow it.
  openid.allowInsecureRequests(configuration);

  let keys: ReturnType<typeof createRemoteJWKSet> | undefined;
  async function verifySignature(idToken: string): Promise<unknown> {
    const isSymmetric = decodeProtectedHeader(idToken).alg?.startsWith("HS");
    if (isSymmetric) return compactVerify(idToken, Buffer.from(credentials.secret));
    const fetchKeys = (url: string, init: RequestInit): Promise<Response> => transport.fetch("jwks", url, init);
    const options = { [customFetch]: fetchKeys, cooldownDuration: 0 };
    return compactVerify(idToken, (keys ??= createRemoteJWKSet(new URL(metadata.jwks_uri!), options)));
  }

  const headers = { accept: "application/json", ...own.headers };
  return {
    metadata,
    transport,
    configuration,
    post({ endpoint, lane, backoff }, fields) {
      const form = new URLSearchParams(Object.assign({}, fields, own.fields));
      const question = { endpoint, lane, backoff, method: "POST", headers, form };
      return transport.ask(metadata[`${endpoint}_endpoint`]!, question);
    },
    // TLS may stand in for the signature: https://openid.net/specs/openid-connect-core-1_0.html#IDTokenValidation
    async verifyIdToken(idToken) {
      if (transport.addresses.internal(metadata.token_endpoint!).protocol === "https:") return;
      await verifySignature(idToken).catch((error: unknown) => {
        throw error instanceof Problem ? error : new Problem("id_token", "the ID token's signature does not verify");
      });
    },
  };
}
