// The sites that each account of this browser has signed in to. They are in a cookie of their own, which outlives the
// session. It holds short digests in place of ids, and drops the oldest sign-ins so as to stay small.
import { hash } from "node:crypto";
import type { Client } from "../server/index.js";
import type { CookieJar } from "./cookie-jar.js";

/** The account that signed in last comes first. Its sites' tags are joined, also latest first. */
type Stored = [account: string, sites: string][];

export const APPROVALS_COOKIE = "sites";
const TAG_LENGTH = 6;
const TAGS = new RegExp(`.{${TAG_LENGTH}}`, "g");
const MAX_SITES = 300;
const MAX_ACCOUNTS = 8;
/** As long as browsers keep any cookie. */
const SECONDS = 400 * 86_400;

export const tagOf = (id: string, length = TAG_LENGTH): string => hash("sha256", id, "base64url").slice(0, length);
const accountTagOf = (sub: string): string => tagOf(sub, 16);
const tagsIn = (sites = ""): string[] => sites.match(TAGS) ?? [];

function without(clientId: string, sites: string | undefined): string {
  const unwanted = tagOf(clientId);
  return tagsIn(sites)
    .filter((tag) => tag !== unwanted)
    .join("");
}

function trimmed(stored: Stored): Stored {
  let room = MAX_SITES * TAG_LENGTH;
  const kept = stored.slice(0, MAX_ACCOUNTS).map(([account, sites]): Stored[0] => {
    const fitting = sites.slice(0, room);
    room -= fitting.length;
    return [account, fitting];
  });
  return kept.filter(([, sites]) => sites);
}

export class Approvals {
  readonly #idsByTag: Map<string, string>;
  readonly #firstParty: string[];

  constructor(clients: Client[]) {
    this.#idsByTag = new Map(clients.map(({ id }) => [tagOf(id), id]));
    this.#firstParty = clients.filter(({ firstParty }) => firstParty).map(({ id }) => id);
  }

  /** The sites that may show this account. It also runs for nobody, so that a rotation of the keys reaches those who are logged out. */
  list(jar: CookieJar, sub: string | undefined): string[] {
    const own = sub && accountTagOf(sub);
    const sites = jar.read<Stored>(APPROVALS_COOKIE)?.find(([account]) => account === own)?.[1];
    const used = tagsIn(sites)
      .map((tag) => this.#idsByTag.get(tag))
      .filter((id) => id !== undefined);
    return this.#firstParty.length ? [...new Set([...used, ...this.#firstParty])] : used;
  }

  add(jar: CookieJar, sub: string, clientId: string): void {
    const own = accountTagOf(sub);
    const stored = jar.read<Stored>(APPROVALS_COOKIE) ?? [];
    const sites = tagOf(clientId) + without(clientId, stored.find(([account]) => account === own)?.[1]);
    jar.write(APPROVALS_COOKIE, trimmed([[own, sites], ...stored.filter(([account]) => account !== own)]), SECONDS);
  }

  /** From every account, unless one is named. */
  remove(jar: CookieJar, sub: string | undefined, clientId: string): void {
    const stored = jar.read<Stored>(APPROVALS_COOKIE) ?? [];
    const changed = stored.map(([account, sites]): Stored[0] => [
      account,
      !sub || account === accountTagOf(sub) ? without(clientId, sites) : sites,
    ]);
    jar.write(APPROVALS_COOKIE, trimmed(changed), SECONDS);
  }
}
