// Keeps page views from pressing on a provider that is down. A pause that the provider asks for is in pause.ts.
import { NotAsked, type Problem } from "../problems.js";

const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;

export class Backoff {
  #failures = 0;
  #pausedUntil = 0;

  get isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  succeeded(): void {
    this.#failures = 0;
  }

  failed(problem: Error): void {
    if (this.isPaused || problem instanceof NotAsked || (problem as Problem).status === 429) return;
    // One lost request is no outage. From the second in a row, the pause doubles.
    const pauseMs = this.#failures && Math.min(FIRST_PAUSE_MS * 2 ** (this.#failures - 1), MAX_PAUSE_MS);
    this.#failures++;
    this.#pausedUntil = Date.now() + pauseMs;
  }
}
