import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { getNodeValue } from "jsonc-parser";
import { realmName } from "../../bridge/provider/describe.js";
import { EXIT, InputError, parseArguments, required, type Command } from "../command.js";
import { configWarnings, openConfigFile, parseConfig, type FileConfig } from "../config-file.js";
import { decode, namingFile, parseJson } from "../json-file.js";
import { replaceFile } from "../replace-file.js";
import { say, warn } from "../terminal.js";
import { findSites, type Findings } from "./keycloak-clients.js";
import { merge } from "./merge.js";

async function readClients(source: string): Promise<unknown> {
  const text = decode(await (source === "-" ? buffer(process.stdin) : readFile(source)));
  if (!text.trim()) throw new Error("it is empty.");
  // Of a key that comes twice, the last counts, as it does for Keycloak.
  return getNodeValue(parseJson(text, { hasSecrets: true }));
}

/** Signs that the input is not what the operator meant to give. */
function doubtsAbout({ realm, missingFields }: Findings, ownRealm: string | undefined): string[] {
  const doubts: string[] = [];
  if (realm && ownRealm && realm !== ownRealm)
    doubts.push(
      `These clients are of the realm ${JSON.stringify(realm)}, and the bridge's is ${JSON.stringify(ownRealm)}.`,
    );
  if (missingFields.length)
    doubts.push(
      `No client has ${missingFields.join(", ")}, so Keycloak's defaults were assumed. If kcadm.sh printed these, give it no --fields.`,
    );
  return doubts;
}

/** A list of another realm's clients, or of only some, would have --prune remove sites that are in use. */
function requireCompleteInput(
  { input, sites, others }: Findings,
  { bridge, clients }: FileConfig,
  doubts: string[],
): void {
  const ids = new Set(clients.map(({ id }) => id));
  const strangeness = bridge
    ? !others.has(bridge.clientId) && `The bridge's own client, ${JSON.stringify(bridge.clientId)}, is not among these.`
    : ids.size > 0 && !sites.some(({ id }) => ids.has(id)) && "None of the config's sites is among these.";
  const reason = doubts[0] ?? (input !== "client" && strangeness);
  if (reason)
    throw new InputError(`Nothing was changed, as --prune needs all of the realm's clients in full. ${reason}`);
}

export const importSitesCommand: Command = {
  summary: "Add and update a config's sites from Keycloak's clients",
  usage: `Usage: fedcm-button import-sites --config FILE [options] CLIENTS

  CLIENTS        A file, or - for standard input, with what "kcadm.sh get clients" prints,
                 a realm's export, or one exported client. No secret is copied from it.
  --config FILE  The config to change. Its comments and your own keys stay.
  --first-party  Mark the sites that need no consent in Keycloak, so that they show the name on the first view.
                 Without it, a site that is marked gets no new origin.
  --prune        Also remove the sites that are disabled or that a realm's export lacks, and the origins
                 that a client no longer has
  --remove ID    Remove this site too. Repeat it for more.
  --dry-run      Only say what would change`,

  async run(args) {
    const flag = { type: "boolean", default: false } as const;
    const { values, positionals } = parseArguments({
      args,
      allowPositionals: true,
      options: {
        config: { type: "string" },
        "first-party": flag,
        prune: flag,
        remove: { type: "string", multiple: true },
        "dry-run": flag,
      },
    });
    const [path, source] = [required(values.config, "--config"), required(positionals[0], "CLIENTS")];
    if (positionals.length > 1) throw new InputError("Give one CLIENTS file at a time. See --help.");

    // A pipe may be slow, so the config is read afterwards. An edit that was made meanwhile then stays.
    const sourceName = source === "-" ? "Standard input" : source;
    const json = await namingFile(sourceName, () => readClients(source));
    const { bytes, text, config } = await openConfigFile(path);
    if (values["first-party"] && !config.bridge) throw new InputError(`--first-party needs "bridge" in ${path}.`);
    const own = { clientId: config.bridge?.clientId, realm: config.bridge && realmName(config.bridge.issuer) };
    const findings = await namingFile(sourceName, async () => findSites(json, own));

    const doubts = doubtsAbout(findings, own.realm);
    if (values.prune) requireCompleteInput(findings, config, doubts);
    const wishes = { firstParty: values["first-party"], prune: values.prune, remove: values.remove ?? [] };
    const merged = merge(text, config.clients, findings, wishes);
    const warnings = [...doubts, ...merged.questions, ...configWarnings(parseConfig(merged.text))];

    const isChanged = merged.text !== text;
    if (isChanged && !values["dry-run"]) replaceFile(path, bytes, merged.text);
    const ending = isChanged ? `${values["dry-run"] ? "Would write" : "Wrote"} ${path}.` : `${path} is up to date.`;
    say([...findings.skipped, ...merged.report, ending].join("\n"));
    for (const warning of warnings) warn(warning);
    return EXIT.ok;
  },
};
