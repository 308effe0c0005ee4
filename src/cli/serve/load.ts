// Reads the config, the secrets and the pinned scripts, and makes a handler of them: at the start, and at each reload.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Observer } from "../../bridge/observer.js";
import type { StartedBridge } from "../../bridge/start.js";
import { embedScript, PINNED_NAME } from "../../server/button/content.js";
import { createButtonHandler, type Handler } from "../../server/index.js";
import { InputError } from "../command.js";
import { configWarnings, readConfigFile, type FileConfig } from "../config-file.js";
import { decode } from "../json-file.js";
import { warn } from "../terminal.js";

const SECRETS = { client: "FEDCM_BRIDGE_CLIENT_SECRET", keys: "FEDCM_BRIDGE_COOKIE_KEYS" };

export interface Sources {
  configPath: string;
  /** The folder of earlier scripts. */
  keep: string | undefined;
}

export interface Loaded {
  config: FileConfig;
  handler: Handler;
  bridge: StartedBridge | undefined;
  /** Every embed.js that this process has served. A site may have pinned one. */
  scripts: string[];
}

export const filesOf = ({ configPath }: Sources): string[] => [
  configPath,
  ...Object.values(SECRETS).flatMap((name) => process.env[`${name}_FILE`] || []),
];

async function pinnedScripts(folder: string | undefined): Promise<string[]> {
  if (!folder) return [];
  const names = await readdir(folder).catch(() => {
    throw new InputError(`--keep: ${folder} is not a folder that can be read.`);
  });
  return Promise.all(
    names.filter((name) => PINNED_NAME.test(name)).map((name) => readFile(join(folder, name), "utf8")),
  );
}

/** From the variable, or from the file that its `_FILE` twin names. */
async function readSecret(name: string): Promise<string> {
  const { [name]: value, [`${name}_FILE`]: path } = process.env;
  if (!path) return value ?? "";
  if (value) throw new InputError(`${name} and ${name}_FILE are both set. Keep one.`);
  return readFile(path)
    .then(decode)
    .catch(({ code, message }: NodeJS.ErrnoException) => {
      throw new InputError(`${name}_FILE: ${path} cannot be read (${code ?? message}).`);
    });
}

interface Context {
  observer: Observer | undefined;
  /** What is being served now, unless this is the start. */
  earlier?: Loaded;
}

async function loadBridge(config: FileConfig, earlierScripts: string[], context: Context): Promise<StartedBridge> {
  const { startBridge } = await import("../../bridge/start.js");
  const clientSecret = await readSecret(SECRETS.client);
  const cookieKeys = [(await readSecret(SECRETS.keys)).trimEnd()];
  const outside = { observer: context.observer, earlier: context.earlier?.bridge };
  return startBridge(config, { clientSecret, cookieKeys, earlierScripts }, outside).catch((error: Error) => {
    throw new InputError(error.message);
  });
}

/** Rejects with an InputError that names what is wrong. */
export async function load({ configPath, keep }: Sources, context: Context): Promise<Loaded> {
  const config = await readConfigFile(configPath);
  const served = context.earlier?.scripts ?? [];
  const earlierScripts = [...(await pinnedScripts(keep)), ...served];
  const bridge = config.bridge && (await loadBridge(config, earlierScripts, context));
  const handler = bridge?.handler ?? createButtonHandler(config, { earlierScripts });
  for (const warning of configWarnings(config)) warn(warning);
  return { config, handler, bridge, scripts: [...new Set([...served, bridge?.script ?? embedScript(config)])] };
}
