// Keeps a burst of visitors from becoming a burst of requests to the provider.

/** So many requests run at once, each on a connection of its own. */
const MAX_RUNNING = 64;
const MAX_WAITING = 4000;
const MAX_WAIT_MS = 5000;
/**
 * A provider that has answered nothing for so many ticks has hung, and nobody waits for it. Ticks are counted, and not
 * time, because a bridge that is too busy to read the answers is also late with its ticks.
 */
const TICK_MS = 50;
const STALL_TICKS = 10;

interface Waiter {
  since: number;
  resolve(hasTurn: boolean): void;
}

export class Queue {
  #running = 0;
  /** The newest is served first. Under overload, some visitors then get a prompt answer rather than all a late one. */
  readonly #waiting: Waiter[] = [];
  #quietTicks = 0;
  #ticker: NodeJS.Timeout | undefined;

  /** Resolves with false if there will be no turn. After a turn, call `leave`. */
  async enter(): Promise<boolean> {
    if (this.#running < MAX_RUNNING) {
      this.#running++;
      return true;
    }
    if (this.#quietTicks >= STALL_TICKS || this.#waiting.length >= MAX_WAITING) return false;
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
    return new Promise((resolve) => this.#waiting.push({ since: performance.now(), resolve }));
  }

  leave({ wasAnswered }: { wasAnswered: boolean }): void {
    if (wasAnswered) this.#quietTicks = 0;
    const next = this.#waiting.pop();
    if (next) next.resolve(true);
    else this.#running--;
  }

  #tick(): void {
    const hasHung = ++this.#quietTicks >= STALL_TICKS;
    const oldest = performance.now() - MAX_WAIT_MS;
    const late = this.#waiting.findLastIndex(({ since }) => hasHung || since < oldest);
    for (const { resolve } of this.#waiting.splice(0, late + 1)) resolve(false);
    if (this.#waiting.length) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }
}
