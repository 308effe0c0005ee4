// Puts a rule in the config's text. Comments, and the rule's `attributes`, stay as they are.
import { findNodeAtLocation, type Node } from "jsonc-parser";
import { InputError } from "../command.js";
import type { FileConfig } from "../config-file.js";
import { JsonEditor } from "../json-edits.js";
import { parseJson } from "../json-file.js";

const RULE_KEYS = ["app", "path", "selector", "text"] as const;

export interface Wishes {
  clientId: string;
  /** A key that is left out stays as it was, unless the app changes. An empty one is removed. */
  rule: Record<(typeof RULE_KEYS)[number], string | undefined>;
  /** For a site that the config does not have yet. */
  origins: string[];
  firstParty: boolean;
}

const member = (key: string, value: unknown): string => `"${key}": ${JSON.stringify(value)}`;
const object = (members: string[]): string => `{ ${members.join(", ")} }`;

/** Sets these members of an object, and takes out those whose value is undefined. `more` are added as they are. */
function setMembers(editor: JsonEditor, node: Node, values: Record<string, unknown>, more: string[] = []): void {
  const isChanged = (key: string): boolean =>
    Object.hasOwn(values, key) && findNodeAtLocation(node, [key])?.value !== values[key];
  const remove = node.children!.flatMap((each, index) => (isChanged(each.children![0]!.value as string) ? index : []));
  const add = Object.keys(values).filter((key) => isChanged(key) && values[key] !== undefined);
  editor.change(node, { remove: new Set(remove), add: [...add.map((key) => member(key, values[key])), ...more] });
}

export function withRule(text: string, { clients }: FileConfig, wishes: Wishes): string {
  const { clientId, rule, origins, firstParty } = wishes;
  const [editor, list] = [new JsonEditor(text), findNodeAtLocation(parseJson(text), ["clients"])!];
  const index = clients.findIndex(({ id }) => id === clientId);
  const client = clients[index];
  const name = JSON.stringify(clientId);
  const given = RULE_KEYS.filter((key) => rule[key] !== undefined);
  const attach = `"attach": ${object(given.filter((key) => rule[key]).map((key) => member(key, rule[key])))}`;
  if (!given.length && !client?.attach) throw new InputError("Give --app, or --path and --selector. See --help.");

  if (!client) {
    if (!origins.length) throw new InputError(`The config has no site ${name}. To add it, give its --origin too.`);
    const marks = firstParty ? [member("firstParty", true)] : [];
    const members = [member("id", clientId), member("origins", origins), ...marks, attach];
    editor.change(list, { add: [object(members)], onOwnLines: true });
    return editor.result();
  }

  const strange = origins.find((origin) => !client.origins.includes(origin));
  if (strange)
    throw new InputError(`The site ${name} does not have the origin ${strange}. Add it in the config first.`);
  const node = list.children![index]!;
  const earlier = findNodeAtLocation(node, ["attach"]);
  setMembers(editor, node, firstParty ? { firstParty } : {}, earlier ? [] : [attach]);
  const changed = rule.app && rule.app !== client.attach?.app ? RULE_KEYS : given;
  if (earlier) setMembers(editor, earlier, Object.fromEntries(changed.map((key) => [key, rule[key] || undefined])));
  return editor.result();
}
