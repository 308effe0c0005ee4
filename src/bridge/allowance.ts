import { LRUCache } from "lru-cache";

/** So many uses for each key in so long. */
export class Allowance {
  readonly #windows = new LRUCache<string, { uses: number; until: number }>({ max: 5000 });

  constructor(
    readonly uses: number,
    readonly ms: number,
  ) {}

  isSpent(key: string): boolean {
    const window = this.#windows.get(key);
    return !!window && Date.now() < window.until && window.uses >= this.uses;
  }

  spend(key: string): void {
    const window = this.#windows.get(key);
    if (window && Date.now() < window.until) window.uses++;
    else this.#windows.set(key, { uses: 1, until: Date.now() + this.ms });
  }

  renew(key: string): void {
    this.#windows.delete(key);
  }
}
