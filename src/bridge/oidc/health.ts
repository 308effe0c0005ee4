// Whether the provider is up, by its discovery document. Anyone can ask, so the answer depends on no visitor.
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../problems.js";
import { Backoff } from "./backoff.js";
import { TIMEOUT_MS } from "./transport.js";

export class Health {
  readonly #discover: () => Promise<unknown>;
  readonly #backoff = new Backoff();
  #problem: Error | undefined;

  constructor(discover: () => Promise<unknown>) {
    this.#discover = discover;
  }

  /** Resolves with what is wrong, if anything. While it backs off, it repeats its last answer. */
  async findProblem(): Promise<Error | undefined> {
    if (this.#backoff.isPaused) return this.#problem;
    this.#problem = await Promise.race([
      this.#discover().then(
        () => undefined,
        (problem: Error) => problem,
      ),
      sleep(TIMEOUT_MS.pageView, undefined, { ref: false }).then(() => new Problem("unreachable", "discovery is slow")),
    ]);
    if (this.#problem) this.#backoff.failed(this.#problem);
    else this.#backoff.succeeded();
    return this.#problem;
  }
}
