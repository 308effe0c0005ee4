// The folder of --out, and the options that it was last written with.
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { getNodeValue } from "jsonc-parser";
import * as z from "zod/mini";
import { encodedPath } from "../../server/config/attach.js";
import { serverAddressProblem } from "../../server/config/urls.js";
import { InputError, urlArgument } from "../command.js";
import { decode, namingFile, parseJson } from "../json-file.js";
import { firstLine, NGINX_FILES } from "./nginx.js";
import type { Delivery } from "./output.js";

const OPTIONS_FILE = "attach-options.json";

const text = z.optional(z.string());
const optionsSchema = z.object({
  upstream: text,
  location: text,
  root: text,
  listen: text,
  static: z.optional(z.boolean()),
});

export type FolderOptions = z.infer<typeof optionsSchema>;

export const FOLDER_OPTIONS = Object.keys(optionsSchema.shape) as (keyof FolderOptions)[];

/** An option that is left out stays as it was. Otherwise a second run could swap the app's own copies for the provider's scripts. */
export async function withEarlierOptions(out: string, given: FolderOptions): Promise<FolderOptions> {
  const path = join(out, OPTIONS_FILE);
  const earlier = await namingFile(path, async () => {
    const { data } = optionsSchema.safeParse(
      existsSync(path) ? getNodeValue(parseJson(decode(await readFile(path)))) : {},
    );
    if (!data) throw new Error("it does not hold the options of attach. Delete it, and give them again.");
    return data;
  });
  return Object.fromEntries(FOLDER_OPTIONS.map((name) => [name, (given[name] ?? earlier[name]) || undefined]));
}

/** Our server block could not repeat the location's proxy_ssl lines, and so would not check the app's certificate. */
const upstreamProblem = (text: string): string | undefined =>
  /^https:/i.test(text)
    ? "is HTTPS, which the includes cannot reach as your location does. Use the app's plain HTTP port, or its own setting."
    : serverAddressProblem(text);

function readListen(text: string | undefined): string | undefined {
  if (text === undefined || /^127(\.\d{1,3}){3}:\d{1,5}$/.test(text)) return text;
  throw new InputError("--listen must be a loopback address with a port, such as 127.0.0.1:5191.");
}

export const deliveryTo = (out: string, { upstream, location, root, listen, ...rest }: FolderOptions): Delivery => ({
  root: resolve(root ?? out),
  isStatic: rest.static,
  upstream: upstream === undefined ? undefined : urlArgument(upstream, "--upstream", upstreamProblem),
  location: location && encodedPath(location),
  listen: readListen(listen),
});

/** Only the files of an earlier run for the same site are replaced. */
async function requireOwnFolder(out: string, files: Record<string, string>): Promise<void> {
  for (const name of Object.values(NGINX_FILES).filter((each) => each in files)) {
    const earlier = await readFile(join(out, name), "utf8").catch(() => undefined);
    if (earlier !== undefined && firstLine(earlier) !== firstLine(files[name]!))
      throw new InputError(
        `${join(out, name)} was not written for this site. Nothing was written. Choose another --out.`,
      );
  }
}

export async function writeFolder(out: string, files: Record<string, string>, options: FolderOptions): Promise<void> {
  await requireOwnFolder(out, files);
  for (const [name, content] of Object.entries({ ...files, [OPTIONS_FILE]: `${JSON.stringify(options, null, 2)}\n` })) {
    await mkdir(dirname(join(out, name)), { recursive: true });
    await writeFile(join(out, name), content);
  }
}
