import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { PINNED_NAME } from "../server/button/content.js";
import { READ, textReply } from "../server/http/exchange.js";
import { createHandler } from "../server/http/handler.js";
import { createButtonHandler, toNodeHandler, type Handler } from "../server/index.js";
import { EXIT, InputError, parseArguments, required, type Command } from "./command.js";
import { decode, readConfigFile, type FileConfig } from "./config-file.js";

const DEFAULTS = { host: "127.0.0.1", port: "5190" };
const HEALTH_PATH = "/healthz";
/** A bridge's callback may wait for the token endpoint, the signing keys and userinfo, ten seconds each. */
const SHUTDOWN_MS = { button: 3000, bridge: 30_000 };
/** Node's own limit is 16 kB. A browser that the provider still serves must not be refused here. */
const MAX_HEADER_BYTES = 65_536;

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

/** Lets open requests finish, for `patienceMs` at most. */
async function shutDown(server: Server, patienceMs: number): Promise<void> {
  setTimeout(() => server.closeAllConnections(), patienceMs).unref();
  // A proxy keeps its connection open after the last answer.
  setInterval(() => server.closeIdleConnections(), 100).unref();
  await once(server.close(), "close");
}

async function startBridge(config: FileConfig, earlierScripts: string[]): Promise<Handler> {
  const { createBridgeHandler } = await import("../bridge/index.js");
  const clientSecret = await readSecret("FEDCM_BRIDGE_CLIENT_SECRET");
  const keys = await readSecret("FEDCM_BRIDGE_COOKIE_KEYS");
  const cookieKeys = keys ? keys.split(",").map((key) => key.trim()) : [];
  return createBridgeHandler(config, { clientSecret, cookieKeys, earlierScripts }).catch((error: Error) => {
    throw new InputError(error.message);
  });
}

export const serveCommand: Command = {
  summary: "Serve the button or the bridge, as a sidecar behind the provider's proxy",
  usage: `Usage: fedcm-button serve --config FILE [--port PORT] [--host HOST] [--keep DIR]

  --config FILE  The provider's config
  --port PORT    Default ${DEFAULTS.port}; 0 picks a free one
  --host HOST    Default ${DEFAULTS.host}
  --keep DIR     Also serve the earlier embed.<version>.js files in DIR, for sites that pin

With "bridge" in the config it runs the bridge, whose secrets are in the environment:

  FEDCM_BRIDGE_CLIENT_SECRET  The secret of the bridge's client at the provider
  FEDCM_BRIDGE_COOKIE_KEYS    Texts of 32 characters or more, separated by commas or line breaks.
                              The first encrypts, and all decrypt.

With _FILE after its name, each variable names a file that holds the secret.

${HEALTH_PATH} answers 200. SIGTERM and SIGINT let open requests finish.`,

  async run(args) {
    const { values } = parseArguments({
      args,
      options: {
        config: { type: "string" },
        keep: { type: "string" },
        host: { type: "string", default: DEFAULTS.host },
        port: { type: "string", default: DEFAULTS.port },
      },
    });
    const port = Number(values.port);
    if (!/^\d+$/.test(values.port) || port > 65_535) throw new InputError("--port must be a number from 0 to 65535.");
    const config = await readConfigFile(required(values.config, "--config"));
    const earlierScripts = await pinnedScripts(values.keep);
    const button = config.bridge
      ? await startBridge(config, earlierScripts)
      : createButtonHandler(config, { earlierScripts });
    const healthy = { methods: READ, reply: () => textReply(200, "ok") };
    const health = createHandler((path) => (path === HEALTH_PATH ? healthy : undefined));

    const stopped = Promise.race([once(process, "SIGTERM"), once(process, "SIGINT")]);
    const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, toNodeHandler(button, health));
    server.listen(port, required(values.host, "--host"));
    await once(server, "listening").catch((error: Error) => {
      throw new Error(`${error.message}. Choose another --port or --host.`);
    });
    const host = values.host.includes(":") ? `[${values.host}]` : values.host;
    console.log(`Serving http://${host}:${(server.address() as AddressInfo).port}${config.basePath}/embed.js`);

    await stopped;
    await shutDown(server, SHUTDOWN_MS[config.bridge ? "bridge" : "button"]);
    return EXIT.ok;
  },
};
