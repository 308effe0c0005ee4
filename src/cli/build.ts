import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, gzip } from "node:zlib";
import { EXIT, InputError, parseArguments, required, type Command } from "./command.js";
import { readConfigFile } from "./config-file.js";
import { nginxSnippet } from "./nginx.js";
import { GENERATED, staticFiles, type StaticFile } from "./static-files.js";
import { say } from "./terminal.js";

const SNIPPET = "fedcm-button.nginx.conf";

async function writeFiles(folder: string, files: StaticFile[]): Promise<void> {
  for (const { path, text, compress } of files) {
    const target = join(folder, path);
    await mkdir(dirname(target), { recursive: true });
    await writeFile(target, text);
    if (!compress) continue;
    await writeFile(`${target}.br`, await promisify(brotliCompress)(text));
    await writeFile(`${target}.gz`, await promisify(gzip)(text, { level: 9 }));
  }
}

/** Writes everything beside the earlier output, then moves it into place. A failure moves the earlier output back. */
async function publish(out: string, basePath: string, files: StaticFile[], snippet: string): Promise<void> {
  const live = join(out, basePath);
  await mkdir(dirname(live), { recursive: true });
  const staging = await mkdtemp(join(out, ".fedcm-button-"));
  const [next, earlier] = [join(staging, "next"), join(staging, "earlier")];
  const moved: [string, string][] = [];
  const move = async (from: string, to: string): Promise<void> => {
    await rename(from, to);
    moved.unshift([to, from]);
  };

  try {
    const kept = (path: string): boolean => !GENERATED.test(relative(live, path));
    if (existsSync(live)) await cp(live, next, { recursive: true, dereference: true, filter: kept });
    await writeFiles(next, files);
    await writeFile(join(staging, SNIPPET), snippet);
    if (existsSync(live)) await move(live, earlier);
    await move(next, live);
    await move(join(staging, SNIPPET), join(out, SNIPPET));
  } catch (error) {
    for (const [from, to] of moved) await rename(from, to);
    await rm(staging, { recursive: true });
    throw new Error(`Nothing in ${out} was changed. ${(error as Error).message}`, { cause: error });
  }
  await rm(staging, { recursive: true });
}

export const buildCommand: Command = {
  summary: "Write the button as static files, with an nginx snippet that serves them",
  usage: `Usage: fedcm-button build --config FILE --out DIR [--root DIR]

  --config FILE  The provider's config
  --out DIR      Where to write DIR/button and DIR/${SNIPPET}
  --root DIR     Where nginx will find that folder, if it is copied elsewhere`,

  async run(args) {
    const { values } = parseArguments({
      args,
      options: { config: { type: "string" }, out: { type: "string" }, root: { type: "string" } },
    });
    const out = resolve(required(values.out, "--out"));
    const config = await readConfigFile(required(values.config, "--config"));
    if (config.bridge) {
      throw new InputError(
        'The config has "bridge", and a bridge cannot be static files. Run it with: fedcm-button serve',
      );
    }
    if (config.basePath.includes("%"))
      throw new InputError(
        "basePath has a space or a letter outside ASCII, which static files cannot have. Remove it.",
      );
    const root = values.root ?? out;
    const snippet = nginxSnippet(config, root);
    await publish(out, config.basePath, await staticFiles(config), snippet);
    say(`Wrote ${join(out, config.basePath)}. Add this to the provider's server block and reload nginx:`);
    say(`  include ${JSON.stringify(join(root, SNIPPET))};`);
    return EXIT.ok;
  },
};
