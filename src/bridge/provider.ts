// The bridge as a client of the provider. Nothing else here talks to it.
import * as openid from "openid-client";
import { routeUrl, SetUpError, type BridgeConfig } from "./settings.js";

const TIMEOUT_SECONDS = 3;

/** What one code flow must remember until its callback. */
export interface Secrets {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Redeemed {
  /** Of the ID token and of userinfo. */
  claims: Record<string, unknown>;
  token: string;
  /** Why userinfo gave none. */
  infoFault?: string;
}

/** A fault that may pass, in words of our own. */
class Unavailable extends Error {}

export const newSecrets = (): Secrets => ({
  state: openid.randomState(),
  nonce: openid.randomNonce(),
  verifier: openid.randomPKCECodeVerifier(),
});

/** Why a call failed. The library's errors carry tokens and claims, so only names and codes are taken from them. */
export function causeOf(caught: unknown): string {
  if (caught instanceof SetUpError || caught instanceof Unavailable) return caught.message;
  const { name, code, error, cause } = caught as Error & { code?: string; error?: string; cause?: { code?: string } };
  const words = [name, code, error, cause?.code].filter((word) => typeof word === "string" && /^\w{1,60}$/.test(word));
  return [...words, statusOf(caught)].filter(Boolean).join(" ");
}

const statusOf = (caught: unknown): number | undefined => {
  const { status, cause } = caught as { status?: number; cause?: unknown };
  return status ?? (cause instanceof Response ? cause.status : undefined);
};

/** For a call that the bridge makes with its secret. */
function explainRefusal(caught: unknown): never {
  if (statusOf(caught) !== 401 && (caught as { error?: unknown }).error !== "invalid_client") throw caught;
  throw new SetUpError(
    `The provider refuses the bridge's client (${causeOf(caught)}). Check bridge.clientId and FEDCM_BRIDGE_CLIENT_SECRET, or in code clientSecret.`,
  );
}

async function readDiscovery({
  issuer,
  discoveryUrl,
  tokenCheck,
}: BridgeConfig["bridge"]): Promise<openid.ServerMetadata> {
  const url = discoveryUrl ?? `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
  const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000) });
  const { status } = response;
  const metadata = (await response.json().catch(() => undefined)) as openid.ServerMetadata | undefined;

  if (status !== 200 || !metadata?.authorization_endpoint || !metadata.token_endpoint) {
    // A proxy may answer anything for a provider that is down.
    throw new Unavailable(
      `${url} answers ${status}. If the provider is up, correct bridge.issuer, or set bridge.discoveryUrl.`,
    );
  }
  if (metadata.issuer !== issuer) {
    throw new SetUpError(
      `bridge.issuer is "${issuer}", and discovery says ${JSON.stringify(metadata.issuer)}. Make them the same.`,
    );
  }
  if (tokenCheck && !metadata[`${tokenCheck}_endpoint`]) {
    throw new SetUpError(
      `bridge.tokenCheck is "${tokenCheck}", and discovery has no ${tokenCheck}_endpoint. Choose another check.`,
    );
  }
  return metadata;
}

/** The library's own Basic also escapes `-` and `_`, which not every provider undoes. */
function authentication(
  { token_endpoint_auth_methods_supported: methods }: openid.ServerMetadata,
  secret: string,
): openid.ClientAuth {
  if (methods?.includes("client_secret_post") && !methods.includes("client_secret_basic"))
    return openid.ClientSecretPost(secret);
  return (_server, { client_id }, _body, headers) =>
    headers.set("Authorization", `Basic ${btoa(`${encodeURIComponent(client_id)}:${encodeURIComponent(secret)}`)}`);
}

export class Provider {
  readonly #config: BridgeConfig;
  readonly #secret: string;
  #client: openid.Configuration | undefined;
  #pending: Promise<openid.Configuration> | undefined;

  constructor(config: BridgeConfig, secret: string) {
    this.#config = config;
    this.#secret = secret;
  }

  /** It is tried again at each need, until it has worked once. */
  async discover(): Promise<openid.Configuration> {
    const { bridge } = this.#config;
    return (this.#client ??= await (this.#pending ??= readDiscovery(bridge)
      .then((metadata) => {
        const client = new openid.Configuration(metadata, bridge.clientId, {}, authentication(metadata, this.#secret));
        client.timeout = TIMEOUT_SECONDS;
        // The config allows plain HTTP only on loopback.
        if (new URL(bridge.issuer).protocol === "http:") openid.allowInsecureRequests(client);
        return client;
      })
      .finally(() => (this.#pending = undefined))));
  }

  async authorizationUrl({ state, nonce, verifier }: Secrets, loginHint: string | undefined): Promise<URL> {
    const { scope, authorizationParams } = this.#config.bridge;
    return openid.buildAuthorizationUrl(await this.discover(), {
      ...authorizationParams,
      ...(loginHint && { login_hint: loginHint }),
      redirect_uri: routeUrl(this.#config, "callback"),
      scope,
      state,
      nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
  }

  /** `search` is the callback's query. */
  async redeem(search: string, { state, nonce, verifier }: Secrets): Promise<Redeemed> {
    const client = await this.discover();
    const url = new URL(routeUrl(this.#config, "callback") + search);
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await openid.authorizationCodeGrant(client, url, checks).catch(explainRefusal);
    const [claims, token] = [tokens.claims()!, tokens.access_token];
    if (!client.serverMetadata().userinfo_endpoint) return { claims, token };
    // Without userinfo, the ID token's claims still let the visitor sign in.
    return openid.fetchUserInfo(client, token, claims.sub).then(
      (info) => ({ claims: { ...claims, ...info }, token }),
      (error: unknown) => ({ claims, token, infoFault: causeOf(error) }),
    );
  }

  /** Makes one request. Rejects unless the provider says yes or no. */
  async isLive(token: string, sub: string): Promise<boolean> {
    const client = this.#client;
    if (!client) {
      await this.discover();
      throw new Unavailable("The provider has only just come up.");
    }
    if (this.#config.bridge.tokenCheck === "introspection") {
      const hint = { token_type_hint: "access_token" };
      return (await openid.tokenIntrospection(client, token, hint).catch(explainRefusal)).active;
    }
    try {
      return (await openid.fetchUserInfo(client, token, openid.skipSubjectCheck)).sub === sub;
    } catch (error) {
      const status = statusOf(error)!;
      if (status === 401 || (status < 404 && error instanceof openid.WWWAuthenticateChallengeError)) return false;
      throw error;
    }
  }
}
