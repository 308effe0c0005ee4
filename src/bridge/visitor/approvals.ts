// The sites that each account of this browser has signed in to. Their cookie holds short digests in place of ids, and
// drops the oldest sign-ins so as to stay small.
import type { Client } from "../../server/index.js";
import { TAG_LENGTH, tagOf, type StoredSites } from "../cookies/table.js";

const TAGS = new RegExp(`.{${TAG_LENGTH}}`, "g");
const MAX_SITES = 300;
const MAX_ACCOUNTS = 8;

const accountTagOf = (sub: string): string => tagOf(sub, 16);
const tagsIn = (sites = ""): string[] => sites.match(TAGS) ?? [];
const tagsOf = (stored: StoredSites, own: string): string[] => tagsIn(stored.find(([account]) => account === own)?.[1]);

function trimmed(stored: StoredSites): StoredSites {
  let room = MAX_SITES * TAG_LENGTH;
  const kept = stored.slice(0, MAX_ACCOUNTS).map(([account, sites]): StoredSites[0] => {
    const fitting = sites.slice(0, room);
    room -= fitting.length;
    return [account, fitting];
  });
  return kept.filter(([, sites]) => sites);
}

export function withSite(stored: StoredSites, sub: string, clientId: string): StoredSites {
  const own = accountTagOf(sub);
  const sites = [...new Set([tagOf(clientId), ...tagsOf(stored, own)])].join("");
  return trimmed([[own, sites], ...stored.filter(([account]) => account !== own)]);
}

/** Takes the site from every account, unless one is named. */
export function withoutSite(stored: StoredSites, sub: string | undefined, clientId: string): StoredSites {
  const unwanted = tagOf(clientId);
  const changed = stored.map(([account, sites]): StoredSites[0] => {
    const isMeant = !sub || account === accountTagOf(sub);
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
