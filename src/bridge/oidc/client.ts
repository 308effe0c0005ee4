// The bridge as a relying party of the provider.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import * as openid from "openid-client";
import { NotAsked, Problem } from "../problems.js";
import type { BridgeConfig } from "../settings.js";
import { Backoff } from "./backoff.js";
import { connect, type Connection } from "./connection.js";
import { readDiscovery } from "./discovery.js";
import { explain, refusal, refusesToken } from "./explain.js";
import { Health } from "./health.js";
import { asObject } from "./message.js";
import { RecentChecks } from "./recent-checks.js";
import { askTokenStatus, statusOf, type TokenStatus } from "./token-status.js";
import { BACKING_OFF, OAUTH_REFUSALS, Transport, type Outside } from "./transport.js";

/** How long a login waits for a new discovery document when it has an older one. */
const REDISCOVERY_PATIENCE_MS = 1000;
/** How long page views go by one reading of it. */
const DISCOVERY_CACHE_MS = 300_000;

/** All that the client takes from the config and the secrets. */
export type ClientSettings = BridgeConfig["bridge"] & { redirectUri: string; secret: string };

/** What one code flow must remember until its callback. */
export interface FlowSecrets {
  state: string;
  nonce: string;
  verifier: string;
}

export interface LoginResult {
  /** Of the ID token and of userinfo. */
  claims: Record<string, unknown>;
  tokens: openid.TokenEndpointResponse;
  /** Why userinfo added no claims. */
  userinfoProblem?: Error | undefined;
  /** What `tokenCheck` says of the new access token. */
  tokenStatus: TokenStatus;
}

/** The endpoint is not where discovery said that it was. */
function mayHaveMoved(problem: Error): boolean {
  if (!(problem instanceof Problem) || problem instanceof NotAsked) return false;
  return problem.status !== 429 && !OAUTH_REFUSALS.includes(problem.status ?? 0);
}

/** The provider is in no state to show a visitor its login. */
const isOutage = (problem: Error): boolean =>
  problem instanceof Problem && (problem.code === "unreachable" || (problem.status ?? 0) >= 500);

export class OidcClient {
  readonly health = new Health(() => this.discover());
  readonly recentChecks = new RecentChecks();
  readonly #settings: ClientSettings;
  readonly #transport: Transport;
  readonly #backoff = new Backoff();
  #connection: Connection | undefined;
  #pending: Promise<Connection> | undefined;
  #discoveredAt = 0;

  constructor(settings: ClientSettings, outside: Outside) {
    this.#settings = settings;
    this.#transport = new Transport(settings, outside);
  }

  get hasDiscovered(): boolean {
    return !!this.#connection;
  }

  has(settings: ClientSettings): boolean {
    return isDeepStrictEqual(settings, this.#settings);
  }

  /** Reads the discovery document anew. Callers at the same time share one request. */
  discover(): Promise<Connection> {
    this.#discoveredAt = Date.now();
    return (this.#pending ??= readDiscovery(this.#transport, this.#settings)
      .then((metadata) =>
        // An unchanged document keeps the signing keys that have been fetched.
        isDeepStrictEqual(metadata, this.#connection?.metadata)
          ? this.#connection!
          : (this.#connection = connect(metadata, this.#transport, this.#settings)),
      )
      .finally(() => (this.#pending = undefined)));
  }

  /** The provider's endpoints as they are now, or as they last were if it does not say in time. Rejects if it is down. */
  async #currentConnection(): Promise<Connection> {
    const known = this.#connection;
    if (!known) return this.discover();
    const discovered = this.discover().catch((problem: Error) => (isOutage(problem) ? Promise.reject(problem) : known));
    return Promise.race([discovered, sleep(REDISCOVERY_PATIENCE_MS, known, { ref: false })]);
  }

  /** The endpoints as they last were. If that was long ago, the next visitor gets newer ones. */
  async #cachedConnection(): Promise<Connection> {
    if (!this.#connection) return this.discover();
    if (Date.now() > this.#discoveredAt + DISCOVERY_CACHE_MS) this.discover().catch(() => {});
    return this.#connection;
  }

  /**
   * Redeems a code that was never issued. A provider checks the client before the code, so its answer says whether it
   * takes the secret. Resolves with the problem if it does not, and with nothing in doubt.
   */
  async findClientProblem(): Promise<Problem | undefined> {
    const fields = {
      grant_type: "authorization_code",
      code: "start-up-check",
      redirect_uri: this.#settings.redirectUri,
    };
    const answer = await this.#connection?.post({ endpoint: "token", lane: "pageView" }, fields).catch(() => undefined);
    const problem = answer && refusal("token", answer.status, asObject(answer.body)?.error);
    return problem?.code === "client_refused" ? problem : undefined;
  }

  /** The bridge would never hear of a visitor whom it sent to a provider that is down or has moved, so a click asks first. */
  async authorizationUrl(
    secrets: FlowSecrets,
    params: Record<string, string>,
    { isPageView = false } = {},
  ): Promise<URL> {
    const { configuration } = await (isPageView ? this.#cachedConnection() : this.#currentConnection());
    // The code could not be redeemed.
    this.#transport.requireNoPause();
    const { scope, authorizationParams, redirectUri } = this.#settings;
    return openid.buildAuthorizationUrl(configuration, {
      ...authorizationParams,
      ...params,
      redirect_uri: redirectUri,
      scope,
      state: secrets.state,
      nonce: secrets.nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(secrets.verifier),
      code_challenge_method: "S256",
    });
  }

  /** Makes an authorization request as a new visitor's browser would. Rejects if the answer is an error page. */
  async tryAuthorization(secrets: FlowSecrets): Promise<void> {
    const { href } = await this.authorizationUrl(secrets, {});
    const { status = 0 } = await this.#transport
      .ask(href, { endpoint: "authorization", lane: "pageView", headers: { accept: "text/html" } })
      .catch((problem: Problem) => (isOutage(problem) ? Promise.reject(problem) : problem));
    // A 401 asks for a login.
    if (status >= 400 && status !== 401)
      throw new Problem("error_page", `the authorization endpoint answers ${status}`);
  }

  /** `search` is the callback's query. Rejects with an error in an operator's words. */
  async redeem(search: string, { state, nonce, verifier }: FlowSecrets): Promise<LoginResult> {
    const url = new URL(this.#settings.redirectUri + search);
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const grant = ({ configuration }: Connection): ReturnType<typeof openid.authorizationCodeGrant> =>
      openid
        .authorizationCodeGrant(configuration, url, checks)
        .catch((error) => Promise.reject(explain(error, "token")));

    let connection = await this.#cachedConnection();
    const tokens = await grant(connection).catch(async (problem: Error) => {
      const tried = connection.metadata.token_endpoint;
      if (mayHaveMoved(problem)) connection = await this.#currentConnection().catch(() => connection);
      if (connection.metadata.token_endpoint === tried) throw problem;
      return grant(connection);
    });
    await connection.verifyIdToken(tokens.id_token!);
    return { tokens, ...(await this.#askAbout(tokens.access_token, tokens.claims()!, connection)) };
  }

  /** Asks userinfo for more claims, and tries the token check once. Neither is needed for the login to go on. */
  async #askAbout(
    token: string,
    idClaims: openid.IDToken,
    connection: Connection,
  ): Promise<Omit<LoginResult, "tokens">> {
    const { tokenCheck } = this.#settings;
    const { sub } = idClaims;
    const [userinfo, introspected] = await Promise.all([
      connection.metadata.userinfo_endpoint
        ? openid.fetchUserInfo(connection.configuration, token, sub).then(
            (claims) => ({ claims, error: undefined }),
            (error: unknown) => ({ claims: undefined, error }),
          )
        : undefined,
      tokenCheck === "introspection"
        ? askTokenStatus(tokenCheck, connection, { token, sub, lane: "login" })
        : undefined,
    ]);
    const isRefused = tokenCheck === "userinfo" && refusesToken(userinfo?.error);
    return {
      claims: { ...idClaims, ...userinfo?.claims },
      userinfoProblem: userinfo?.error ? explain(userinfo.error, "userinfo") : undefined,
      tokenStatus: introspected ?? statusOf(!isRefused),
    };
  }

  /** The check on a page view. It makes one request at most, and none while the bridge is backing off. */
  async checkToken(token: string, sub: string): Promise<TokenStatus> {
    // Without a connection, the health check waits for discovery no longer than a page view may.
    const problem = this.#connection ? undefined : await this.health.findProblem();
    if (problem) return { is: "unknown", problem };

    const question = { token, sub, lane: "pageView", backoff: this.#backoff } as const;
    const status = await askTokenStatus(this.#settings.tokenCheck!, this.#connection!, question);
    if (status.is !== "unknown") this.#backoff.succeeded();
    else if (status.problem === BACKING_OFF) return { is: "unknown" };
    else this.#noteFailure(status.problem!);
    return status;
  }

  #noteFailure(problem: Error): void {
    this.#backoff.failed(problem);
    if (mayHaveMoved(problem)) this.discover().catch(() => {});
  }
}
