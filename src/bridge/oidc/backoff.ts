// Keeps page views from pressing on a provider that is down or has asked for a pause.
import type { Problem } from "../problems.js";

const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;
const MAX_RETRY_AFTER_MS = 3_600_000;
/** For a 429 that has no Retry-After. */
const RATE_LIMIT_PAUSE_MS = 15_000;

export class Backoff {
  #failures = 0;
  #pausedUntil = 0;
  /** Some providers limit each user. So the first 429 pauses only its own token, and a second token's pauses all. */
  #limited = { token: "", until: 0 };

  isPaused(token: string): boolean {
    return Date.now() < this.#pausedUntil || (token === this.#limited.token && Date.now() < this.#limited.until);
  }

  succeeded(): void {
    this.#failures = 0;
  }

  failed(token: string, { status, retryAfterMs }: Partial<Problem>): void {
    const time = Date.now();
    const asked = retryAfterMs && Math.min(retryAfterMs, MAX_RETRY_AFTER_MS);
    if (status === 429) {
      const until = time + (asked ?? RATE_LIMIT_PAUSE_MS);
      if (time < this.#limited.until && token !== this.#limited.token) this.#pausedUntil = until;
      this.#limited = { token, until };
    } else if (time >= this.#pausedUntil) {
      // One lost request is no outage. From the second in a row, the pause doubles.
      const doubled = this.#failures && Math.min(FIRST_PAUSE_MS * 2 ** (this.#failures - 1), MAX_PAUSE_MS);
      this.#failures++;
      this.#pausedUntil = time + (asked ?? doubled);
    }
  }
}
