// The bridge as a relying party of the provider.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import * as openid from "openid-client";
import { CALLBACK_PATH } from "../../server/internal.js";
import { Problem } from "../problems.js";
import { routeUrl, type BridgeConfig } from "../settings.js";
import { Backoff } from "./backoff.js";
import { connect, type Connection } from "./connection.js";
import { readDiscovery } from "./discovery.js";
import { explain, refusesToken } from "./explain.js";
import { Health } from "./health.js";
import { createFetch, TIMEOUT_MS } from "./transport.js";

/** How long a login waits for a new discovery document when it has an older one. */
const REDISCOVERY_PATIENCE_MS = 1000;

/** What one code flow must remember until its callback. */
export interface FlowSecrets {
  state: string;
  nonce: string;
  verifier: string;
}

export type TokenStatus =
  | { is: "active" }
  | { is: "inactive" }
  /** Without a problem, the provider was not asked. */
  | { is: "unknown"; problem?: Error };

export interface LoginResult {
  /** Of the ID token and of userinfo. */
  claims: Record<string, unknown>;
  tokens: openid.TokenEndpointResponse;
  /** Why userinfo added no claims. */
  userinfoProblem?: Error | undefined;
  /** What `tokenCheck` says of the new access token. */
  tokenStatus: TokenStatus;
}

const statusOf = (isActive: boolean): TokenStatus => ({ is: isActive ? "active" : "inactive" });

/** The endpoint is not where discovery said that it was. */
const mayHaveMoved = (problem: Error): boolean =>
  problem instanceof Problem && (problem.status ? problem.status < 400 || problem.status > 403 : true);

const isOutage = (problem: Error): boolean =>
  problem instanceof Problem && (problem.code === "unreachable" || (problem.status ?? 0) >= 500);

export class OidcClient {
  readonly health = new Health(() => this.discover());
  readonly #config: BridgeConfig;
  readonly #secret: string;
  readonly #backoff = new Backoff();
  #connection: Connection | undefined;
  #pending: Promise<Connection> | undefined;

  constructor(config: BridgeConfig, secret: string) {
    this.#config = config;
    this.#secret = secret;
  }

  /** Reads the discovery document anew. Callers at the same time share one request. */
  discover(): Promise<Connection> {
    const { bridge } = this.#config;
    return (this.#pending ??= readDiscovery(bridge)
      .then((metadata) =>
        // An unchanged document keeps the signing keys that have been fetched.
        isDeepStrictEqual(metadata, this.#connection?.metadata)
          ? this.#connection!
          : (this.#connection = connect(metadata, bridge, this.#secret)),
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

  /**
   * The bridge would never hear of a browser that it sent to an endpoint that has moved, so it asks discovery first.
   * A page view does not wait for that, and leaves the new document to the next visitor.
   */
  async authorizationUrl(
    secrets: FlowSecrets,
    params: Record<string, string>,
    { isPageView = false } = {},
  ): Promise<URL> {
    const known = isPageView ? this.#connection : undefined;
    if (known) this.discover().catch(() => {});
    const { forLogin } = known ?? (await this.#currentConnection());
    const { scope, authorizationParams } = this.#config.bridge;
    return openid.buildAuthorizationUrl(forLogin, {
      ...authorizationParams,
      ...params,
      redirect_uri: routeUrl(this.#config, CALLBACK_PATH),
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
    const ask = createFetch(this.#config.bridge, TIMEOUT_MS.pageView);
    const { status = 0 } = await ask(href, { headers: { accept: "text/html" } }).catch((problem: Problem) =>
      isOutage(problem) ? Promise.reject(problem) : problem,
    );
    // A 401 asks for a login.
    if (status >= 400 && status !== 401)
      throw new Problem("error_page", `the authorization endpoint answers ${status}`);
  }

  /** `search` is the callback's query. Rejects with an error in an operator's words. */
  async redeem(search: string, { state, nonce, verifier }: FlowSecrets): Promise<LoginResult> {
    const url = new URL(routeUrl(this.#config, CALLBACK_PATH) + search);
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const grant = ({ forLogin }: Connection): ReturnType<typeof openid.authorizationCodeGrant> =>
      openid.authorizationCodeGrant(forLogin, url, checks).catch((error) => Promise.reject(explain(error, "token")));

    let connection = this.#connection ?? (await this.discover());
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
    { metadata, forLogin }: Connection,
  ): Promise<Omit<LoginResult, "tokens">> {
    const { tokenCheck } = this.#config.bridge;
    const [userinfo, introspected] = await Promise.all([
      metadata.userinfo_endpoint
        ? openid.fetchUserInfo(forLogin, token, idClaims.sub).then(
            (claims) => ({ claims, error: undefined }),
            (error: unknown) => ({ claims: undefined, error }),
          )
        : undefined,
      tokenCheck === "introspection" ? this.#check(forLogin, token, idClaims.sub) : undefined,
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
    if (this.#backoff.isPaused(token)) return { is: "unknown" };
    const late = (): TokenStatus => ({ is: "unknown", problem: new Problem("discovery", "discovery is slow") });
    const status: TokenStatus = this.#connection
      ? await this.#check(this.#connection.forPageView, token, sub)
      : await Promise.race([
          this.discover().then(
            ({ forPageView }) => this.#check(forPageView, token, sub),
            (problem: Error) => ({ is: "unknown" as const, problem }),
          ),
          sleep(TIMEOUT_MS.pageView, undefined, { ref: false }).then(late),
        ]);

    if (status.is !== "unknown") {
      this.#backoff.succeeded();
      return status;
    }
    const problem = status.problem as Problem;
    this.#backoff.failed(token, problem);
    if (this.#connection && problem.status !== 429 && mayHaveMoved(problem)) this.discover().catch(() => {});
    return status;
  }

  async #check(client: openid.Configuration, token: string, sub: string): Promise<TokenStatus> {
    const endpoint = this.#config.bridge.tokenCheck!;
    try {
      if (endpoint === "introspection") {
        return statusOf((await openid.tokenIntrospection(client, token, { token_type_hint: "access_token" })).active);
      }
      return statusOf((await openid.fetchUserInfo(client, token, openid.skipSubjectCheck)).sub === sub);
    } catch (error) {
      if (endpoint === "userinfo" && refusesToken(error)) return { is: "inactive" };
      return { is: "unknown", problem: explain(error, endpoint) };
    }
  }
}
