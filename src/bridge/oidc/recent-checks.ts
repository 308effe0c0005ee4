// The buttons of one page ask about one token at about the same time, and share one request to the provider.
import { LRUCache } from "lru-cache";
import type { TokenStatus } from "./token-status.js";

/** So long may a name outlive a session that has ended on the server alone. */
const REUSE_MS = 5000;
const MAX_TOKENS = 5000;

/** Tokens go by a digest, so that none is kept. */
export class RecentChecks {
  readonly #running = new Map<string, Promise<TokenStatus>>();
  readonly #activeUntil = new LRUCache<string, number>({ max: MAX_TOKENS });

  wasActive(tokenId: string): boolean {
    return Date.now() < (this.#activeUntil.get(tokenId) ?? 0);
  }

  note(tokenId: string, status: TokenStatus): void {
    if (status.is === "active") this.#activeUntil.set(tokenId, Date.now() + REUSE_MS);
    else this.#activeUntil.delete(tokenId);
  }

  /** Runs `check`, unless one is running for this token. */
  share(tokenId: string, check: () => Promise<TokenStatus>): Promise<TokenStatus> {
    let running = this.#running.get(tokenId);
    if (!running) {
      running = check()
        .then((status) => (this.note(tokenId, status), status))
        .finally(() => this.#running.delete(tokenId));
      this.#running.set(tokenId, running);
    }
    return running;
  }
}
