// The bridge as a relying party of the provider: discovery, and the steps of a code flow.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { compactVerify, createRemoteJWKSet, customFetch, decodeJwt, decodeProtectedHeader } from "jose";
import * as openid from "openid-client";
import type { Observer } from "../observer.js";
import { Problem } from "../problems.js";
import type { BridgeSettings } from "../settings.js";
import { readDiscovery } from "./discovery.js";
import { explain, invalidAnswer, refusal } from "./explain.js";
import { isOutage, readJson, TIMEOUT_MS, Transport, type Answer, type Lane } from "./http.js";

/** How long page views go by one reading of the discovery document. */
const DISCOVERY_CACHE_MS = 300_000;

/** All that the client takes from the config and the secrets. */
export type ClientSettings = BridgeSettings & { redirectUri: string; secret: string };

/** What one code flow must remember until it has its code. */
export interface FlowSecrets {
  state: string;
  nonce: string;
  verifier: string;
}

export const newSecrets = (state = openid.randomState()): FlowSecrets => ({
  state,
  nonce: openid.randomNonce(),
  verifier: openid.randomPKCECodeVerifier(),
});

export type Tokens = Awaited<ReturnType<typeof openid.authorizationCodeGrant>>;
export type Claims = Record<string, unknown>;

/** A provider may sign its userinfo. */
function claimsIn({ headers, body }: Answer): Claims | undefined {
  if (!String(headers["content-type"]).startsWith("application/jwt")) return readJson(body);
  try {
    return decodeJwt(body.toString());
  } catch {
    return undefined;
  }
}

export class OidcClient {
  readonly settings: ClientSettings;
  readonly transport: Transport;
  /** The last discovery document that was read. Every method but those that read it needs one. */
  metadata: openid.ServerMetadata | undefined;
  #keys: ReturnType<typeof createRemoteJWKSet> | undefined;
  #pending: Promise<void> | undefined;
  #discoveredAt = 0;

  constructor(settings: ClientSettings, observer?: Observer) {
    this.settings = settings;
    this.transport = new Transport(settings, observer);
  }

  /** Reads the discovery document anew. Callers at the same time share one request. */
  discover(): Promise<void> {
    this.#discoveredAt = Date.now();
    return (this.#pending ??= readDiscovery(this.transport, this.settings)
      .then((metadata) => {
        if (!isDeepStrictEqual(metadata, this.metadata)) [this.metadata, this.#keys] = [metadata, undefined];
      })
      .finally(() => (this.#pending = undefined)));
  }

  /** Whether the provider is up, by its discovery document. Anyone can ask, so the answer depends on no visitor. */
  findOutage(): Promise<Error | undefined> {
    const slow = sleep(TIMEOUT_MS.confirmation, undefined, { ref: false });
    return Promise.race([
      this.discover().then(
        () => undefined,
        (problem: Error) => problem,
      ),
      slow.then(() => new Problem("timeout", "discovery is slow")),
    ]);
  }

  /** For a bridge that started while the provider was down. `metadata` stays unset if it still is. */
  async discoverIfMissing(): Promise<void> {
    if (!this.metadata) await this.findOutage();
  }

  /** Has the next visitor go by a new discovery document: if this one is old, or if `problem` suggests that an endpoint has moved. */
  rediscoverSoon(problem?: Error): void {
    const mayHaveMoved = problem instanceof Problem && problem.code === "bad_answer";
    if (mayHaveMoved || Date.now() > this.#discoveredAt + DISCOVERY_CACHE_MS) this.discover().catch(() => {});
  }

  /**
   * Redeems a code that was never issued. A provider checks the client before the code, so its answer says whether it
   * takes the secret. Resolves with the problem if it does not, and with nothing in doubt.
   */
  async findClientProblem(): Promise<Problem | undefined> {
    const form = { grant_type: "authorization_code", code: "start-up-check", redirect_uri: this.settings.redirectUri };
    const answer = await this.#post("token", form, "login").catch(() => undefined);
    const problem = answer && refusal("token", answer.status, readJson(answer.body)?.error);
    return problem?.code === "client_refused" ? problem : undefined;
  }

  async authorizationUrl({ state, nonce, verifier }: FlowSecrets, params: Record<string, string> = {}): Promise<URL> {
    const { scope, authorizationParams, redirectUri } = this.settings;
    return openid.buildAuthorizationUrl(this.#configuration("login"), {
      ...authorizationParams,
      ...params,
      redirect_uri: redirectUri,
      scope,
      state,
      nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
  }

  /** Makes an authorization request as a new visitor's browser would. Rejects if the answer is an error page. */
  async tryAuthorization(): Promise<void> {
    const { href } = await this.authorizationUrl(newSecrets());
    const { status = 0 } = await this.transport
      .ask(href, { endpoint: "authorization", lane: "login", headers: { accept: "text/html" } })
      .catch((problem: Problem) => (isOutage(problem) ? Promise.reject(problem) : problem));
    // A 401 asks for a login.
    if (status >= 400 && status !== 401)
      throw new Problem("error_page", `the authorization endpoint answers ${status}`);
  }

  /** `query` is the callback's. Rejects with an error in an operator's words. */
  async redeem(query: URLSearchParams, { state, nonce, verifier }: FlowSecrets, lane: Lane): Promise<Tokens> {
    const url = new URL(`${this.settings.redirectUri}?${query}`);
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await openid
      .authorizationCodeGrant(this.#configuration(lane), url, checks)
      .catch((error) => Promise.reject(explain(error)));
    // TLS may stand in for the signature: https://openid.net/specs/openid-connect-core-1_0.html#IDTokenValidation
    if (this.transport.addresses.internal(this.metadata!.token_endpoint!).protocol === "https:") return tokens;
    await this.#verifySignature(tokens.id_token!).catch((error: unknown) => {
      throw error instanceof Problem ? error : new Problem("id_token", "the ID token's signature does not verify");
    });
    return tokens;
  }

  /** Resolves with nothing if the provider refuses the token, or takes it for someone else's than `sub`. */
  async userinfo(token: string, sub: string, lane: Lane): Promise<Claims | undefined> {
    const headers = { authorization: `Bearer ${token}`, accept: "application/json, application/jwt" };
    const answer = await this.transport.ask(this.#url("userinfo"), { endpoint: "userinfo", lane, headers });
    if (answer.status === 401 || (answer.status !== 200 && answer.headers["www-authenticate"])) return undefined;
    if (answer.status !== 200) throw refusal("userinfo", answer.status, readJson(answer.body)?.error);
    const claims = claimsIn(answer);
    if (typeof claims?.sub !== "string") throw invalidAnswer("userinfo");
    return claims.sub === sub ? claims : undefined;
  }

  /** https://www.rfc-editor.org/rfc/rfc7662#section-2 */
  async isActive(token: string, lane: Lane): Promise<boolean> {
    const answer = await this.#post("introspection", { token, token_type_hint: "access_token" }, lane);
    const json = readJson(answer.body);
    if (answer.status !== 200) throw refusal("introspection", answer.status, json?.error);
    if (typeof json?.active !== "boolean") throw invalidAnswer("introspection");
    return json.active;
  }

  #url(endpoint: "token" | "userinfo" | "introspection"): string {
    const url = this.metadata![`${endpoint}_endpoint`];
    if (!url) throw new Problem("discovery", `discovery has no ${endpoint}_endpoint`);
    return url;
  }

  /** What a request carries to prove the client. openid-client's own Basic escapes `-` and `_`, which not every provider undoes. */
  #credentials(): { headers: Record<string, string>; fields: Record<string, string> } {
    const { clientId, secret } = this.settings;
    const methods = this.metadata!.token_endpoint_auth_methods_supported;
    if (methods?.includes("client_secret_post") && !methods.includes("client_secret_basic"))
      return { headers: {}, fields: { client_id: clientId, client_secret: secret } };
    const pair = `${encodeURIComponent(clientId)}:${encodeURIComponent(secret)}`;
    return { headers: { authorization: `Basic ${btoa(pair)}` }, fields: {} };
  }

  async #post(endpoint: "token" | "introspection", fields: Record<string, string>, lane: Lane): Promise<Answer> {
    const own = this.#credentials();
    const headers = { accept: "application/json", ...own.headers };
    const form = new URLSearchParams({ ...fields, ...own.fields });
    return this.transport.ask(this.#url(endpoint), { endpoint, lane, method: "POST", headers, form });
  }

  #configuration(lane: Lane): openid.Configuration {
    const own = this.#credentials();
    const configuration = new openid.Configuration(
      this.metadata!,
      this.settings.clientId,
      {},
      (_, __, body, headers) => {
        for (const [name, value] of Object.entries(own.headers)) headers.set(name, value);
        for (const [name, value] of Object.entries(own.fields)) body.set(name, value);
      },
    );
    configuration[openid.customFetch] = (url, init) =>
      this.transport.fetch(url, init as RequestInit, { endpoint: "token", lane });
    // readDiscovery has refused plain HTTP wherever the config does not allow it.
    openid.allowInsecureRequests(configuration);
    return configuration;
  }

  async #verifySignature(idToken: string): Promise<unknown> {
    const isSymmetric = decodeProtectedHeader(idToken).alg?.startsWith("HS");
    if (isSymmetric) return compactVerify(idToken, Buffer.from(this.settings.secret));
    this.#keys ??= createRemoteJWKSet(new URL(this.metadata!.jwks_uri!), {
      [customFetch]: (url, init) => this.transport.fetch(url, init, { endpoint: "jwks", lane: "login" }),
      cooldownDuration: 0,
    });
    return compactVerify(idToken, this.#keys);
  }
}
