// The sites that each account of this browser has signed in to. Their cookie holds short digests in place of ids, and
// drops the oldest sign-ins so as to stay small.
import type { Client } from "../../server/index.js";
import { TAG_LENGTH, tagOf, type StoredSites } from "../cookies/table.js";

const TAGS = new RegExp(`.{${TAG_LENGTH}}`, "g");
const MAX_SITES = 300;
const MAX_ACCOUNTS = 8;
/** In an account's place. Its clicks count for the next account that the bridge sees. */
const UNCLAIMED = "";

const accountTagOf = (sub: string): string => tagOf(sub, 16);
const tagsIn = (sites = ""): string[] => sites.match(TAGS) ?? [];
/** An account's tags, with those that it would claim. */
function tagsOf(stored: StoredSites, own: string): string[] {
  const entries = stored.filter(([account]) => account === UNCLAIMED || account === own);
  return [...new Set(entries.flatMap(([, sites]) => tagsIn(sites)))];
}

export const hasUnclaimedClicks = (stored: StoredSites): boolean => stored.some(([account]) => account === UNCLAIMED);

function trimmed(stored: StoredSites): StoredSites {
  let room = MAX_SITES * TAG_LENGTH;
  const count = MAX_ACCOUNTS + Number(hasUnclaimedClicks(stored));
  const kept = stored.slice(0, count).map(([account, sites]): StoredSites[0] => {
    const fitting = sites.slice(0, room);
    room -= fitting.length;
    return [account, fitting];
  });
  return kept.filter(([, sites]) => sites);
}

/** Gives an account these sites, and the unclaimed clicks. With no `sub`, the sites join those clicks. */
export function withSites(stored: StoredSites, sub: string | undefined, clientIds: string[]): StoredSites {
  const own = sub === undefined ? UNCLAIMED : accountTagOf(sub);
  const sites = [...new Set([...clientIds.map((id) => tagOf(id)), ...tagsOf(stored, own)])].join("");
  return trimmed([[own, sites], ...stored.filter(([account]) => account !== UNCLAIMED && account !== own)]);
}

/** Takes the site from the unclaimed clicks, and from every account unless one is named. */
export function withoutSite(stored: StoredSites, sub: string | undefined, clientId: string): StoredSites {
  const unwanted = tagOf(clientId);
  const changed = stored.map(([account, sites]): StoredSites[0] => {
    const isMeant = !sub || account === UNCLAIMED || account === accountTagOf(sub);
    return [
      account,
      tagsIn(sites)
        .filter((tag) => !isMeant || tag !== unwanted)
        .join(""),
    ];
  });
  return trimmed(changed);
}

/** Gives the ids of the sites that may show an account. */
export type ListApproved = (stored: StoredSites, sub: string) => string[];

export function approvedAmong(clients: Client[]): ListApproved {
  const idsByTag = new Map(clients.map(({ id }) => [tagOf(id), id]));
  const firstParty = clients.filter(({ firstParty }) => firstParty).map(({ id }) => id);
  return (stored, sub) => {
    const used = tagsOf(stored, accountTagOf(sub))
      .map((tag) => idsByTag.get(tag))
      .filter((id) => id !== undefined);
    return firstParty.length ? [...new Set([...used, ...firstParty])] : used;
  };
}
