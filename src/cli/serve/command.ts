import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { setFlagsFromString } from "node:v8";
import { KEY_RULE } from "../../bridge/cookies/keys.js";
import { READ, textReply } from "../../server/http/exchange.js";
import { createHandler } from "../../server/http/handler.js";
import { toNodeHandler } from "../../server/index.js";
import { EXIT, InputError, parseArguments, required, SERVE_DEFAULTS, type Command } from "../command.js";
import { say, warn } from "../terminal.js";
import { filesOf, load, type Sources } from "./load.js";
import { limitSlowClients } from "./slow-clients.js";
import { watchForReloads } from "./reloader.js";

const HEALTH_PATH = "/healthz";
/** A bridge's callback may wait for the token endpoint, the signing keys and userinfo, ten seconds each. */
const SHUTDOWN_MS = { button: 3000, bridge: 30_000 };
/** Node's own limit is 16 kB. A browser that the provider still serves must not be refused here. */
const MAX_HEADER_BYTES = 65_536;
/** Past Node's own 511, a burst's connections would be dropped, and tried again a second later. */
const BACKLOG = 4096;
/**
 * On a machine with much memory, V8 lets garbage pile up: a few bursts would take 240 MB, and with these take under 150.
 * The last spares the 20 MB that optimizing undici's WebAssembly parser takes.
 */
const SMALL_HEAP = "--heap-growing-percent=25 --semi-space-growth-factor=1 --liftoff-only";

interface Options extends Sources {
  host: string;
  port: number;
  metricsPort: number | undefined;
}

function readPort(text: string, name: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InputError(`${name} must be a number from 0 to 65535.`);
  return Number(text);
}

function readOptions(args: string[]): Options {
  const { values } = parseArguments({
    args,
    options: {
      config: { type: "string" },
      keep: { type: "string" },
      host: { type: "string", default: SERVE_DEFAULTS.host },
      port: { type: "string", default: SERVE_DEFAULTS.port },
      "metrics-port": { type: "string" },
    },
  });
  const port = readPort(values.port, "--port");
  const metricsPort =
    values["metrics-port"] === undefined ? undefined : readPort(values["metrics-port"], "--metrics-port");
  if (port && port === metricsPort)
    throw new InputError("--metrics-port must differ from --port, which the proxy makes public.");
  const [configPath, host] = [required(values.config, "--config"), required(values.host, "--host")];
  return { configPath, keep: values.keep, host, port, metricsPort };
}

async function listen(listener: RequestListener, host: string, port: number, flag: string): Promise<Server> {
  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, listener).listen({ host, port, backlog: BACKLOG });
  limitSlowClients(server);
  await once(server, "listening").catch((error: Error) => {
    throw new Error(`${error.message}. Choose another ${flag} or --host.`);
  });
  return server;
}

const originOf = (server: Server, host: string): string =>
  `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;

/** Lets open requests finish, for `patienceMs` at most. */
async function shutDown(server: Server, patienceMs: number): Promise<void> {
  setTimeout(() => server.closeAllConnections(), patienceMs).unref();
  // A proxy keeps its connection open after the last answer.
  setInterval(() => server.closeIdleConnections(), 100).unref();
  await once(server.close(), "close");
}

const healthy = { methods: READ, reply: () => textReply(200, "ok") };
const health = createHandler((path) => (path === HEALTH_PATH ? healthy : undefined));

async function serve(options: Options): Promise<void> {
  const { host, port, metricsPort } = options;
  setFlagsFromString(SMALL_HEAP);
  // A full disk or a closed pipe costs a line of the log, and must not end the process.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const startReloading = watchForReloads(filesOf(options));
  const metrics = metricsPort === undefined ? undefined : (await import("./metrics.js")).createMetrics();
  const observer = metrics?.observer;

  let loaded = await load(options, { observer });
  let listener = toNodeHandler(loaded.handler, health);
  metrics?.followSites(loaded.config);

  /** Requests that are under way finish with the handler that they began with. */
  async function reload({ isRetry }: { isRetry: boolean }): Promise<boolean> {
    try {
      loaded = await load(options, { observer, earlier: loaded });
      listener = toNodeHandler(loaded.handler, health);
      metrics?.followSites(loaded.config);
      metrics?.reloaded("success");
      const keys = loaded.bridge ? ` Cookie keys: ${loaded.bridge.cookieKeys.length}.` : "";
      say(`Reloaded ${options.configPath}. Sites: ${loaded.config.clients.length}.${keys}`);
      return true;
    } catch (error) {
      if (isRetry) return false;
      metrics?.reloaded("failed");
      warn(`The reload failed, so the old config stays. ${(error as Error).message}`);
      return false;
    }
  }

  const stopped = Promise.race([once(process, "SIGTERM"), once(process, "SIGINT")]);
  const metricsServer = metrics && (await listen(toNodeHandler(metrics.handler), host, metricsPort!, "--metrics-port"));
  try {
    const server = await listen((request, response) => listener(request, response), host, port, "--port");
    say(`Serving ${originOf(server, host)}${loaded.config.basePath}/embed.js`);
    if (metricsServer) say(`Metrics are at ${originOf(metricsServer, host)}/metrics`);
    startReloading(reload);
    await stopped;
    await shutDown(server, SHUTDOWN_MS[loaded.bridge ? "bridge" : "button"]);
  } finally {
    metricsServer?.close().closeAllConnections();
  }
}

export const serveCommand: Command = {
  summary: "Serve the button or the bridge, as a sidecar behind the provider's proxy",
  usage: `Usage: fedcm-button serve --config FILE [options]

  --config FILE        The provider's config
  --port PORT          Default ${SERVE_DEFAULTS.port}; 0 picks a free one
  --host HOST          Default ${SERVE_DEFAULTS.host}
  --metrics-port PORT  Serve Prometheus metrics at /metrics on this port of that host
  --keep DIR           Also serve the earlier embed.<version>.js files in DIR, for sites that pin

With "bridge" in the config it runs the bridge, whose secrets are in the environment:

  FEDCM_BRIDGE_CLIENT_SECRET  The secret of the bridge's client at the provider
  FEDCM_BRIDGE_COOKIE_KEYS    Keys of ${KEY_RULE}, separated by commas or line breaks.
                              The first encrypts, and all decrypt.

With _FILE after its name, each variable names a file that holds the secret.
The bridge's requests to the provider follow HTTPS_PROXY and NO_PROXY.

The config and those files are read again when they change, and at SIGHUP.
${HEALTH_PATH} answers 200. SIGTERM and SIGINT let open requests finish.`,

  async run(args) {
    await serve(readOptions(args));
    return EXIT.ok;
  },
};
