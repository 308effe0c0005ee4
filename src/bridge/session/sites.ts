// The sites that each account of this browser has signed in to. Their cookie holds short digests in place of ids, and
// drops the oldest sign-ins so as to stay small.
import type { Client } from "../../server/index.js";
import { now } from "../../server/internal.js";
import { TAG_LENGTH, tagOf, type StoredSites, type StoredVisitor } from "../cookies/table.js";

const TAGS = new RegExp(`.{${TAG_LENGTH}}`, "g");
const MAX = { sites: 300, accounts: 8, clicks: 16, disconnected: 50 };
/** A login that begins this soon after a stranger's click is taken for that click's. */
export const LOGIN_SECONDS = 1800;
/** In the cookie, these stand in an account's place. */
const [UNCLAIMED, DISCONNECTED] = ["", "-"];

/** Every list has the latest first, and every site is a tag. */
export interface Sites {
  accounts: { account: string; tags: string[] }[];
  /** Those of a visitor whom the bridge did not know. `at` is in seconds since 1970. */
  clicks: { tags: string[]; at: number }[];
  /** First-party sites that have called `disconnect()`. In this browser they are like any other site. */
  disconnected: string[];
}

/** `writtenAt` is the time of a click that was stored without one. */
export function readSites(stored: StoredSites, writtenAt: number): Sites {
  const sites: Sites = { accounts: [], clicks: [], disconnected: [] };
  for (const [account, joined, at = writtenAt] of stored) {
    const tags = joined.match(TAGS) ?? [];
    if (account === UNCLAIMED) sites.clicks.push({ tags, at });
    else if (account === DISCONNECTED) sites.disconnected = tags;
    else sites.accounts.push({ account, tags });
  }
  return sites;
}

export function storedSites({ accounts, clicks, disconnected }: Sites): StoredSites {
  let room = MAX.sites;
  function fitting(tags: string[]): string {
    const kept = tags.slice(0, room);
    room -= kept.length;
    return kept.join("");
  }
  const latest = <Entry extends { tags: string[] }>(entries: Entry[], count: number): Entry[] =>
    entries.filter(({ tags }) => tags.length).slice(0, count);
  const stored: StoredSites = [[DISCONNECTED, fitting(disconnected.slice(0, MAX.disconnected))]];
  for (const { tags, at } of latest(clicks, MAX.clicks)) stored.push([UNCLAIMED, fitting(tags), at]);
  for (const { account, tags } of latest(accounts, MAX.accounts)) stored.push([account, fitting(tags)]);
  return stored.filter(([, tags]) => tags);
}

/** How a site came to be approved: by a choice in the browser's dialog, or by a click on its button alone. */
export type Approval = { clientId: string; by: "dialog" | "click" };

const accountTagOf = (sub: string): string => tagOf(sub, 16);
const siteTagOf = ({ clientId, by }: Approval): string => tagOf(by === "click" ? `click\n${clientId}` : clientId);
const bothWays = (clientId: string): Approval[] => [
  { clientId, by: "dialog" },
  { clientId, by: "click" },
];

const without = <Entry extends { tags: string[] }>(entry: Entry, unwanted: string[]): Entry => ({
  ...entry,
  tags: entry.tags.filter((tag) => !unwanted.includes(tag)),
});

/** A visitor's tags, with those of the clicks that count for their session. */
function tagsOf({ accounts, clicks }: Sites, { profile, since = now() }: StoredVisitor): string[] {
  const own = accountTagOf(profile.id);
  const claimed = clicks.filter(({ at }) => since <= at + LOGIN_SECONDS);
  return [...claimed, ...accounts.filter(({ account }) => account === own)].flatMap(({ tags }) => tags);
}

/** Gives a visitor these sites, and their clicks. The other clicks were an earlier visitor's, and go. */
export function withSites(sites: Sites, visitor: StoredVisitor, approvals: Approval[]): Sites {
  const own = accountTagOf(visitor.profile.id);
  const tags = [...new Set([...approvals.map(siteTagOf), ...tagsOf(sites, visitor)])];
  const others = sites.accounts.filter(({ account }) => account !== own);
  return { ...sites, accounts: [{ account: own, tags }, ...others], clicks: [] };
}

export function withUnclaimed(sites: Sites, approvals: Approval[]): Sites {
  const tags = approvals.map(siteTagOf);
  return { ...sites, clicks: [{ tags, at: now() }, ...sites.clicks.map((click) => without(click, tags))] };
}

/** Takes the site from the unclaimed clicks, and from every account unless one is named. */
export function withoutSite({ accounts, clicks, disconnected }: Sites, sub: string | undefined, site: Client): Sites {
  const unwanted = bothWays(site.id).map(siteTagOf);
  const tag = siteTagOf({ clientId: site.id, by: "dialog" });
  return {
    accounts: accounts.map((entry) => (!sub || entry.account === accountTagOf(sub) ? without(entry, unwanted) : entry)),
    clicks: clicks.map((click) => without(click, unwanted)),
    disconnected: site.firstParty ? [...new Set([tag, ...disconnected])] : disconnected,
  };
}

/** The ids of the sites that set a visitor apart. The first-party ones, which may be thousands, are the same for all. */
export interface OwnSites {
  /** The visitor has signed in to these. */
  used: string[];
  /** Those with a choice in the dialog. Chrome lets these sign the account in silently, and so learn that it is there. */
  consented: string[];
  disconnected: string[];
}

export interface Approvals {
  of(sites: Sites, visitor: StoredVisitor): OwnSites;
  mayShowName(own: OwnSites, clientId: string): boolean;
  /** The ids of all the sites that may. */
  showingName(own: OwnSites): string[];
}

export function approvalsAmong(clients: Client[]): Approvals {
  const byTag = new Map(clients.flatMap(({ id }) => bothWays(id)).map((approval) => [siteTagOf(approval), approval]));
  const firstParty = clients.filter(({ firstParty }) => firstParty).map(({ id }) => id);
  const firstPartySet = new Set(firstParty);
  const approvalsIn = (tags: string[]): Approval[] => tags.flatMap((tag) => byTag.get(tag) ?? []);
  const idsOf = (some: Approval[]): string[] => [...new Set(some.map(({ clientId }) => clientId))];
  const needsNoSignIn = (own: OwnSites, id: string): boolean => firstPartySet.has(id) && !own.disconnected.includes(id);
  return {
    of(sites, visitor) {
      const own = approvalsIn(tagsOf(sites, visitor));
      const consented = idsOf(own.filter(({ by }) => by === "dialog"));
      return { used: idsOf(own), consented, disconnected: idsOf(approvalsIn(sites.disconnected)) };
    },
    mayShowName: (own, id) => own.used.includes(id) || needsNoSignIn(own, id),
    showingName: (own) =>
      own.used
        .filter((id) => !needsNoSignIn(own, id))
        .concat(own.disconnected.length ? firstParty.filter((id) => needsNoSignIn(own, id)) : firstParty),
  };
}
