import type { Visit } from "../server/index.js";
import type { Approvals } from "./approvals.js";
import type { CookieCipher } from "./cipher.js";
import { CookieJar } from "./cookie-jar.js";
import type { Log } from "./log.js";
import type { OidcClient } from "./oidc/client.js";
import type { Problem, ProblemCode } from "./problems.js";
import type { BridgeConfig } from "./settings.js";

/** What one bridge has, for all its requests. */
export interface Bridge {
  config: BridgeConfig;
  oidc: OidcClient;
  approvals: Approvals;
  cipher: CookieCipher;
  log: Log;
}

/** An HTTP request. Building a `Request` is slow, so it is done only for `onError`. */
type Http = Visit & { request(): Request };

/** One request to the bridge, with its cookies. */
export class BridgeRequest {
  readonly jar: CookieJar;
  /** The problems that this request has met. */
  readonly problems: ProblemCode[] = [];

  constructor(
    readonly bridge: Bridge,
    readonly http: Http,
  ) {
    this.jar = new CookieJar(http.header("cookie") ?? "", bridge.cipher, bridge.config);
  }

  /** Logs what a problem has led to, then its cause and fix. With a `topic`, repeats are left out. */
  report(effect: string, problem: Error & Partial<Pick<Problem, "code">>, topic?: string): void {
    if (problem.code) this.problems.push(problem.code);
    const [message, request] = [`${effect}: ${problem.message}`, (): Request => this.http.request()];
    if (topic) this.bridge.log.writeSeldom(topic, message, request);
    else this.bridge.log.write(message, request);
  }
}
