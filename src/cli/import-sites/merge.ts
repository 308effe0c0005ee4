// Brings the config's `clients` in line with what Keycloak has.
import { parseConfig } from "../config-file.js";
import { append, removeItem } from "./json-edits.js";
import type { Findings, FoundSite } from "./keycloak-clients.js";

export interface Wishes {
  /** Mark the sites that need no consent. */
  firstParty: boolean;
  /** Remove the sites and origins that the input does not have. */
  prune: boolean;
}

export interface Merged {
  text: string;
  /** A line for each change, and for each difference that was left. */
  report: string[];
}

const FIRST_PARTY = '"firstParty": true';
const SHOWS_NAMES = " It is first-party, so pages there show names at once. Check that they are yours.";
const quoted = (text: string): string => JSON.stringify(text);

export function merge(original: string, findings: Findings, { firstParty, prune }: Wishes): Merged {
  const { clients } = parseConfig(original);
  const found = new Map(findings.sites.map((site) => [site.id, site]));
  const isOwn = ({ needsConsent }: FoundSite): boolean => firstParty && !needsConsent;
  const report: string[] = [];
  let text = original;

  function update(index: number, site: FoundSite): void {
    const client = clients[index]!;
    const [name, path] = [quoted(site.id), ["clients", index, "origins"]];
    const added = site.origins.filter((origin) => !client.origins.includes(origin));
    text = append(text, path, added.map(quoted));
    if (added.length) report.push(`Updated ${name}: added ${added.join(", ")}.${client.firstParty ? SHOWS_NAMES : ""}`);

    const extra = client.origins.filter((origin) => !site.origins.includes(origin));
    if (extra.length && prune) {
      for (let at = client.origins.length; at--;)
        if (extra.includes(client.origins[at]!)) text = removeItem(text, path, at);
      report.push(`Updated ${name}: removed ${extra.join(", ")}.`);
    } else if (extra.length) {
      report.push(`Kept ${extra.join(", ")} of ${name}, which the input does not have. --prune removes such origins.`);
    }

    // The operator's own "firstParty": false stands.
    if (isOwn(site) && client.firstParty === undefined) {
      text = append(text, ["clients", index], [FIRST_PARTY]);
      report.push(`Updated ${name}: it is now first-party.`);
    } else if (client.firstParty && site.needsConsent) {
      report.push(`Kept "firstParty" on ${name}, though Keycloak asks for consent there. Remove it by hand.`);
    }
  }

  const gone: number[] = [];
  clients.forEach(({ id }, index) => {
    const site = found.get(id);
    if (site) update(index, site);
    else if (findings.isWholeRealm || findings.ids.includes(id)) gone.push(index);
  });
  for (const index of gone) {
    const name = quoted(clients[index]!.id);
    report.push(
      prune ? `Removed ${name}.` : `Kept ${name}, which is no site in the input. --prune removes such sites.`,
    );
  }
  if (prune) for (const index of gone.toReversed()) text = removeItem(text, ["clients"], index);

  const known = new Set(clients.map(({ id }) => id));
  const added = findings.sites.filter(({ id }) => !known.has(id));
  const entryOf = (site: FoundSite): string =>
    `{ "id": ${quoted(site.id)}, "origins": [${site.origins.map(quoted).join(", ")}]${isOwn(site) ? `, ${FIRST_PARTY}` : ""} }`;
  text = append(text, ["clients"], added.map(entryOf), { onOwnLines: true });
  for (const site of added)
    report.push(`Added ${quoted(site.id)}${isOwn(site) ? ", first-party" : ""}: ${site.origins.join(", ")}.`);
  return { text, report };
}
