import { readFile } from "node:fs/promises";
import { getNodeValue } from "jsonc-parser";
import { checkConfig, type CheckedConfig, type Client, type Config } from "../server/config/config.js";
import { decode, namingFile, parseJson, refuseRepeatedKeys } from "./json-file.js";

export type FileConfig = CheckedConfig & { clients: Client[] };

/** How much of an answer's headers nginx takes: by default, and on the routes that `init` writes. */
export const NGINX_HEADER_KB = { byDefault: 4, fromInit: 64 };
/** The frame's headers without a client's origins, and with room for some origin-trial tokens. */
const OTHER_HEADER_BYTES = 1200;

export function parseConfig(text: string): FileConfig {
  const tree = parseJson(text);
  refuseRepeatedKeys(tree, text);
  return checkConfig(getNodeValue(tree) as Config) as FileConfig;
}

/** The config, with what a command needs in order to change its file. */
export const openConfigFile = (path: string): Promise<{ bytes: Buffer; text: string; config: FileConfig }> =>
  namingFile(path, async () => {
    const bytes = await readFile(path);
    const text = decode(bytes);
    return { bytes, text, config: parseConfig(text) };
  });

export const readConfigFile = async (path: string): Promise<FileConfig> => (await openConfigFile(path)).config;

/** What is valid, and may still not work behind a proxy. */
export function configWarnings({ clients }: FileConfig): string[] {
  return clients.flatMap(({ id, origins }) => {
    const kb = Math.ceil((OTHER_HEADER_BYTES + origins.join(" ").length) / 1024);
    if (kb <= NGINX_HEADER_KB.byDefault) return [];
    return (
      `The client ${JSON.stringify(id)} has ${origins.length} origins, which make its frame's headers about ${kb} kB. ` +
      `nginx answers 502 unless proxy_buffer_size is that large: it is ${NGINX_HEADER_KB.byDefault}k by default, and ` +
      `${NGINX_HEADER_KB.fromInit}k in the routes that init writes. Check your proxy's limit, or split the client.`
    );
  });
}
