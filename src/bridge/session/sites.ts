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

/** How a site came to be approved: by a choice in the browser's dialog, or by a click on its button alone. */
export type Approval = { clientId: string; by: "dialog" | "click" };

const siteTagOf = ({ clientId, by }: Approval): string => tagOf(by === "click" ? `click\n${clientId}` : clientId);
const bothWays = (clientId: string): Approval[] => [
  { clientId, by: "dialog" },
  { clientId, by: "click" },
];

const tagsIn = (sites = ""): string[] => sites.match(TAGS) ?? [];
/** An account's tags, with those that it would claim. One may come twice. */
function tagsOf(stored: StoredSites, own: string): string[] {
  let joined = "";
  for (const [account, sites] of stored) if (account === UNCLAIMED || account === own) joined += sites;
  return tagsIn(joined);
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
export function withSites(stored: StoredSites, sub: string | undefined, approvals: Approval[]): StoredSites {
  const own = sub === undefined ? UNCLAIMED : accountTagOf(sub);
  const sites = [...new Set([...approvals.map(siteTagOf), ...tagsOf(stored, own)])].join("");
  return trimmed([[own, sites], ...stored.filter(([account]) => account !== UNCLAIMED && account !== own)]);
}

/** Takes the site from the unclaimed clicks, and from every account unless one is named. */
export function withoutSite(stored: StoredSites, sub: string | undefined, clientId: string): StoredSites {
  const unwanted = bothWays(clientId).map(siteTagOf);
  const changed = stored.map(([account, sites]): StoredSites[0] => {
    const isMeant = !sub || account === UNCLAIMED || account === accountTagOf(sub);
    return [
      account,
      tagsIn(sites)
        .filter((tag) => !isMeant || !unwanted.includes(tag))
        .join(""),
    ];
  });
  return trimmed(changed);
}

/** The ids of an account's own sites. The first-party ones, which may be thousands, are the same for every account. */
export interface OwnSites {
  /** These may show its name. */
  all: string[];
  /** Without those that have only a click. Chrome lets these sign the account in silently, and so learn that it is there. */
  consented: string[];
}

export interface Approvals {
  firstParty: string[];
  of(stored: StoredSites, sub: string): OwnSites;
}

export function approvalsAmong(clients: Client[]): Approvals {
  const approvals = clients.flatMap(({ id, firstParty }) => (firstParty ? [] : bothWays(id)));
  const byTag = new Map(approvals.map((approval) => [siteTagOf(approval), approval]));
  const idsOf = (some: Approval[]): string[] => [...new Set(some.map(({ clientId }) => clientId))];
  return {
    firstParty: clients.filter(({ firstParty }) => firstParty).map(({ id }) => id),
    of(stored, sub) {
      const own = tagsOf(stored, accountTagOf(sub)).flatMap((tag) => byTag.get(tag) ?? []);
      return { all: idsOf(own), consented: idsOf(own.filter(({ by }) => by === "dialog")) };
    },
  };
}
