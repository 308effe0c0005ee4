// A browser sends the same cookies at every page view, and decrypting and checking them is half of a request's cost.
// So what they say is kept under a digest of them.
import { LRUCache } from "lru-cache";
import type { Account } from "../../server/index.js";
import { now } from "../../server/internal.js";
import type { StoredVisitor } from "../cookies/table.js";

const CACHED_VISITORS = 2000;

/** Whom the bridge last saw, as far as a request's cookies tell. */
export interface Visitor extends Omit<StoredVisitor, "token"> {
  /** A digest of the access token, which itself is not kept in memory. */
  tokenId: string | undefined;
  /** The profile as FedCM has it, with the sites that may show it. */
  account: Account;
  /** Those of the sites that the dialog may treat as returning. */
  consentedSites: string[];
  /** The request has the session cookie that the bridge saw at the login, or the config names none. */
  hasSameSession: boolean;
  hasUnclaimedClicks: boolean;
}

interface Entry {
  visitor: Visitor;
  /** In seconds since 1970. */
  exp: number;
}

/** Holds an entry only from its second request on, so that a crowd of single views neither evicts nor makes garbage. */
export class VisitorCache {
  readonly #entries = new LRUCache<string, Entry>({ max: CACHED_VISITORS });
  /** A few bits of each key that was offered lately. */
  readonly #offered = new Uint16Array(4 * CACHED_VISITORS);

  get(key: string): Visitor | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.exp > now() ? entry.visitor : undefined;
  }

  /** `key` is in hex. */
  offer(key: string, entry: Entry): void {
    const [slot, bits] = [parseInt(key.slice(0, 6), 16) % this.#offered.length, parseInt(key.slice(6, 10), 16)];
    if (this.#offered[slot] === bits) this.#entries.set(key, entry);
    this.#offered[slot] = bits;
  }
}
