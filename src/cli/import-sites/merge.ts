// Brings the config's `clients` in line with what Keycloak has.
import { findNodeAtLocation, type Node } from "jsonc-parser";
import type { Client } from "../../server/config/config.js";
import { InputError } from "../command.js";
import { parseJson } from "../json-file.js";
import { JsonEditor } from "../json-edits.js";
import type { Findings, FoundSite } from "./keycloak-clients.js";

export interface Wishes {
  /** Mark the sites that need no consent, and let the marked ones among them have new origins. */
  firstParty: boolean;
  /** Remove the sites and origins that the input shows to be gone. */
  prune: boolean;
  /** The ids of further sites to remove. */
  remove: string[];
}

export interface Merged {
  text: string;
  /** A line for each change, and for each difference that was left. */
  report: string[];
  /** A line for each change that the operator may have meant, and must decide on. */
  questions: string[];
}

interface Work extends Wishes, Omit<Merged, "text"> {
  editor: JsonEditor;
}

const FIRST_PARTY = '"firstParty": true';
const quoted = (text: string): string => JSON.stringify(text);
const isOwn = ({ needsConsent }: FoundSite, { firstParty }: Wishes): boolean => firstParty && !needsConsent;

function lackedBy(others: string[], origins: string[]): string[] {
  const known = new Set(others);
  return origins.filter((origin) => !known.has(origin));
}

function originsToAdd(work: Work, client: Client, site: FoundSite): string[] {
  const origins = lackedBy(client.origins, site.origins);
  if (!origins.length) return [];
  const [name, list] = [quoted(site.id), origins.join(", ")];
  if (client.firstParty && !isOwn(site, work)) {
    work.questions.push(
      `Left out ${list} of ${name}, which is first-party. If these are yours too, add them to the config.`,
    );
    return [];
  }
  work.report.push(`Updated ${name}: added ${list}.`);
  return origins;
}

function originsToRemove(work: Work, client: Client, site: FoundSite, addedCount: number): string[] {
  const origins = lackedBy(site.origins, client.origins);
  if (!origins.length) return [];
  const [name, list] = [quoted(site.id), origins.join(", ")];
  if (!work.prune) {
    work.report.push(`Kept ${list} of ${name}, which the input does not have. --prune removes such origins.`);
  } else if (site.mayHaveMoreOrigins) {
    work.questions.push(
      `Kept ${list} of ${name}, as a skipped address may allow them. If not, remove them from the config.`,
    );
  } else if (origins.length === client.origins.length && !addedCount) {
    work.questions.push(`Kept ${list} of ${name}, which has no other origin.`);
  } else {
    work.report.push(`Updated ${name}: removed ${list}.`);
    return origins;
  }
  return [];
}

function update(work: Work, client: Client, node: Node, site: FoundSite): void {
  const added = originsToAdd(work, client, site);
  const unwanted = new Set(originsToRemove(work, client, site, added.length));
  const remove = new Set([...client.origins.keys()].filter((index) => unwanted.has(client.origins[index]!)));
  work.editor.change(findNodeAtLocation(node, ["origins"])!, { remove, add: added.map(quoted) });

  // The operator's own "firstParty": false stands.
  if (isOwn(site, work) && client.firstParty === undefined) {
    work.editor.change(node, { add: [FIRST_PARTY] });
    work.report.push(`Updated ${quoted(site.id)}: it is now first-party.`);
  } else if (client.firstParty && site.needsConsent) {
    work.report.push(
      `Kept "firstParty" on ${quoted(site.id)}, though Keycloak asks for consent there. Remove it by hand.`,
    );
  }
}

/** For a site of the config that is none in the input. A list of clients may be a page of them, or a search's result. */
function isToGo(work: Work, id: string, { others, input }: Findings): boolean {
  const [name, other] = [quoted(id), others.get(id)];
  const isGone = other ? other.isDisabled : input === "realm";
  if (work.remove.includes(id) || (work.prune && isGone)) {
    work.report.push(`Removed ${name}.`);
    return true;
  }
  if (isGone) {
    work.report.push(`Kept ${name}, which is no site in the input. --prune removes such sites.`);
  } else if (other || input === "list") {
    const why = other ? "Keycloak has it, though it was skipped" : "the input may not be all of its realm's clients";
    (work.prune ? work.questions : work.report).push(
      `Kept ${name}, as ${why}. To remove it, give its id with --remove.`,
    );
  }
  return false;
}

/** `clients` are those in the config's `text`. */
export function merge(text: string, clients: Client[], findings: Findings, wishes: Wishes): Merged {
  const work: Work = { ...wishes, editor: new JsonEditor(text), report: [], questions: [] };
  const list = findNodeAtLocation(parseJson(text), ["clients"])!;
  const found = new Map(findings.sites.map((site) => [site.id, site]));
  const known = new Set(clients.map(({ id }) => id));
  for (const id of wishes.remove) {
    if (!known.has(id)) throw new InputError(`--remove: the config has no site ${quoted(id)}.`);
    if (found.has(id))
      throw new InputError(`--remove: ${quoted(id)} is a site in the input, and would be added again.`);
  }

  const remove = new Set<number>();
  clients.forEach((client, index) => {
    const site = found.get(client.id);
    if (site) update(work, client, list.children![index]!, site);
    else if (isToGo(work, client.id, findings)) remove.add(index);
  });

  const add: string[] = [];
  for (const site of findings.sites.filter(({ id }) => !known.has(id))) {
    const [name, isMarked] = [quoted(site.id), isOwn(site, work)];
    add.push(
      `{ "id": ${name}, "origins": [${site.origins.map(quoted).join(", ")}]${isMarked ? `, ${FIRST_PARTY}` : ""} }`,
    );
    work.report.push(`Added ${name}${isMarked ? ", first-party" : ""}: ${site.origins.join(", ")}.`);
  }
  work.editor.change(list, { remove, add, onOwnLines: true });
  return { text: work.editor.result(), report: work.report, questions: work.questions };
}
