// What one replica remembers for a moment, to spare the provider. No request depends on it, and all of it is bounded.
import { LRUCache } from "lru-cache";
import type { Account } from "../../server/index.js";
import { Allowance } from "../allowance.js";
import type { StoredVisitor } from "../cookies/table.js";
import type { Problem } from "../problems.js";
import type { OwnSites, Sites } from "./sites.js";

export interface Visitor {
  stored: StoredVisitor;
  /** When the `visitor` cookie ends, in seconds since 1970. */
  exp: number;
  /** The profile as FedCM has it. */
  account: Account;
  ownSites: OwnSites;
}

/** What a request's cookies hold. */
export interface Stored {
  visitor: Visitor | undefined;
  /** The request has the session cookie that this visitor was found with, or the provider has none. */
  hasSameSession: boolean;
  sites: Sites;
  /** When the first of these cookies ends. */
  exp: number;
}

/** `at` is when the code was redeemed, as `Date.now()` counts. Each `problem` has been logged. */
export type Finding =
  | { is: "found"; visitor: StoredVisitor; at: number; problem?: Problem | undefined }
  | { is: "nobody"; problem?: undefined }
  | { is: "failed"; problem: Problem };

/** `at` is when the provider was asked, as `Date.now()` counts. "unknown" means that it gave no answer. */
export type Confirmation = { is: "active"; at: number } | { is: "ended" } | { is: "unknown" };

/** Results that callers share while they are under way, and then reuse for a time. */
class Recent<Value> {
  /** `until` is infinite while the work runs. */
  readonly #entries: LRUCache<string, { result: Promise<Value>; until: number }>;

  constructor(max: number) {
    this.#entries = new LRUCache({ max });
  }

  /** `until` says of a result when its reuse ends, as `Date.now()` counts. `work` must not reject. */
  get(key: string, work: () => Promise<Value>, until: (value: Value) => number, mayReuse = true): Promise<Value> {
    const known = this.#entries.get(key);
    if (known && (mayReuse ? Date.now() < known.until : known.until === Infinity)) return known.result;
    const entry = { result: work(), until: Infinity };
    this.#entries.set(key, entry);
    void entry.result.then((value) => (entry.until = until(value)));
    return entry.result;
  }

  /** For a result that has come by another way. */
  set(key: string, value: Value, until: number): void {
    this.#entries.set(key, { result: Promise.resolve(value), until });
  }
}

const PROBE_REUSE_MS = 1000;

/** Resolves with why a probe has failed, or with nothing. */
export const problemOf = (probe: Promise<void>): Promise<Error | undefined> =>
  probe.then(
    () => undefined,
    (problem: Error) => problem,
  );

export class Memory {
  /** What a request's cookies hold, by a digest of them. Decrypting them is most of a view's cost. */
  readonly stored = new LRUCache<string, Stored>({ max: 2000 });
  /** By the visitor's id. */
  readonly confirmations = new Recent<Confirmation>(5000);
  /** By a digest of every cookie that the flow was sent with. */
  readonly flows = new Recent<Finding>(1000);
  /** What is wrong with the provider's answer to a request with no cookie, by that request. */
  readonly probes = new Recent<Error | undefined>(3);
  readonly flowsOfSession = new Allowance(10, 60_000);
  /** In the known visitors' lane, which one account must not fill. */
  readonly flowsOfAccount = new Allowance(60, 60_000);
  readonly flowsInLane = new Allowance(500, 10_000);

  /** Anyone can cause a probe of one of the provider's pages, so its result is shared for a moment. */
  probePage(name: string, probe: () => Promise<void>): Promise<Error | undefined> {
    return this.probes.get(
      name,
      () => problemOf(probe()),
      () => Date.now() + PROBE_REUSE_MS,
    );
  }
}
