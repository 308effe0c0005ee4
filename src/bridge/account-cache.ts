// The visitor as a FedCM account. A browser sends the same cookies at every page view, and decrypting and checking them
// is half of a request's cost. So where the cookies alone decide, the result is kept under a digest of them.
import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Account } from "../server/index.js";
import { domainHints, now, publicAccount } from "../server/internal.js";
import { APPROVALS_COOKIE } from "./approvals.js";
import type { Bridge, BridgeRequest } from "./request.js";
import { sessionValues } from "./session-cookie.js";
import { findVisitor, VISITOR_COOKIE, type Visitor } from "./visitor.js";

const CACHED_VISITORS = 2000;

export type FoundAccount = Visitor & { account: Account };

interface Entry {
  found: FoundAccount;
  /** In seconds since 1970. */
  exp: number;
}

/** Holds an entry only from its second request on, so that a crowd of single views neither evicts nor makes garbage. */
class AccountCache {
  readonly #entries = new LRUCache<string, Entry>({ max: CACHED_VISITORS });
  /** A few bits of each key that was offered lately. */
  readonly #offered = new Uint16Array(4 * CACHED_VISITORS);

  get(key: string): FoundAccount | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.exp > now() ? entry.found : undefined;
  }

  /** `key` is in hex. */
  offer(key: string, entry: Entry): void {
    const [slot, bits] = [parseInt(key.slice(0, 6), 16) % this.#offered.length, parseInt(key.slice(6, 10), 16)];
    if (this.#offered[slot] === bits) this.#entries.set(key, entry);
    this.#offered[slot] = bits;
  }
}

const caches = new WeakMap<Bridge, AccountCache>();

async function findAnew(request: BridgeRequest): Promise<FoundAccount | undefined> {
  const { approvals, config } = request.bridge;
  const visitor = await findVisitor(request);
  const approved_clients = approvals.list(request.jar, visitor?.profile.id);
  if (!visitor) return undefined;
  const extras = { domain_hints: domainHints(visitor.profile.email), approved_clients };
  return Object.assign(visitor, { account: publicAccount(Object.assign(extras, visitor.profile), config.configURL) });
}

export async function findAccount(request: BridgeRequest): Promise<FoundAccount | undefined> {
  const { jar, bridge } = request;
  if (bridge.config.bridge.tokenCheck) return findAnew(request);
  if (!caches.has(bridge)) caches.set(bridge, new AccountCache());
  const cache = caches.get(bridge)!;

  const cookies = [jar.text(VISITOR_COOKIE), jar.text(APPROVALS_COOKIE), ...sessionValues(request)];
  const key = hash("sha256", cookies.join(";"), "hex");
  const cached = cache.get(key);
  if (cached) return cached;
  const found = await findAnew(request);
  // A cookie under an old key must be replaced each time that it comes.
  if (found?.session === "active" && !jar.setCookieLines.length) cache.offer(key, { found, exp: jar.firstExpiry });
  return found;
}
