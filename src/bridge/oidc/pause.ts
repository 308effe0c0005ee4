// A provider that asks for a pause, at any endpoint, gets it at all of them.
import { NotAsked, type Problem } from "../problems.js";

const MAX_PAUSE_MS = 3_600_000;
/** For a 429 that has no Retry-After. */
const RATE_LIMIT_PAUSE_MS = 15_000;

interface Pause {
  until: number;
  problem: NotAsked;
}

const current = (pause: Pause | undefined): NotAsked | undefined =>
  pause && Date.now() < pause.until ? pause.problem : undefined;

export class RequestedPause {
  #forAll: Pause | undefined;
  /** Some providers limit each user. So the first 429 for a visitor pauses only them, and a second visitor's pauses all. */
  #forOne: (Pause & { visitor: string }) | undefined;

  /** Why no request may be made now. `visitor` sets apart a request that is made with a visitor's own token. */
  problemFor(visitor?: string): NotAsked | undefined {
    return current(this.#forAll) ?? (visitor === this.#forOne?.visitor ? current(this.#forOne) : undefined);
  }

  note({ code, what, status, retryAfterMs }: Problem, visitor?: string): void {
    const ms = retryAfterMs ?? (status === 429 ? RATE_LIMIT_PAUSE_MS : 0);
    if (!ms) return;
    const problem = new NotAsked(code, `${what}, so the bridge is pausing its requests`);
    const pause = { until: Date.now() + Math.min(ms, MAX_PAUSE_MS), problem };
    const isOneVisitor = visitor && status === 429 && (!current(this.#forOne) || this.#forOne?.visitor === visitor);
    if (isOneVisitor) this.#forOne = { ...pause, visitor };
    else if (pause.until > (this.#forAll?.until ?? 0)) this.#forAll = pause;
  }
}
