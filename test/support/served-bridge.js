// `fedcm-button serve` as a process, in place of the bridge that `startBridge` runs in the test's own.
import { spawn } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { request as forward } from "node:http";
import { join } from "node:path";
import { KEY, SECRET } from "./bridge.js";
import { CLI, scratch } from "./cli.js";
import { freePort } from "./ports.js";
import { becomes, eventually } from "./wait.js";

/** Has a process's clock run so many seconds ahead. */
const clockAhead = (seconds) =>
  `--import=data:text/javascript,const now = Date.now; Date.now = () => now() + ${seconds * 1000};`;

/** `write` puts the three files into the folder. */
export async function startServe(t, config, options = {}) {
  const { keys = KEY, secret = SECRET, env, skewSeconds, stdio, args = [] } = options;
  const [folder, port, metricsPort] = [await scratch(t), await freePort(), await freePort()];
  const writeAll = (files) =>
    Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
  await (options.write ?? writeAll)({ "bridge.json": JSON.stringify(config), secret, keys }, folder);
  const secrets = {
    FEDCM_BRIDGE_CLIENT_SECRET_FILE: join(folder, "secret"),
    FEDCM_BRIDGE_COOKIE_KEYS_FILE: join(folder, "keys"),
  };
  const command = [
    CLI,
    "serve",
    "--config",
    join(folder, "bridge.json"),
    "--port",
    port,
    "--metrics-port",
    metricsPort,
  ];
  const child = spawn(process.execPath, [...(skewSeconds ? [clockAhead(skewSeconds)] : []), ...command, ...args], {
    env: { ...secrets, ...env },
    stdio,
  });
  t.after(() => child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (output += chunk));
  const [origin, metricsOrigin] = [port, metricsPort].map((each) => `http://127.0.0.1:${each}`);
  await eventually(() => fetch(`${origin}/healthz`)).catch(() => Promise.reject(new Error(`No answer:\n${output}`)));

  /** Every sample, by its name and labels. */
  async function metrics() {
    const text = await (await fetch(`${metricsOrigin}/metrics`)).text();
    return Object.fromEntries(
      [...text.matchAll(/^(fedcm_.+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
    );
  }
  const reloads = async (result) => (await metrics())[`fedcm_button_config_reloads_total{result="${result}"}`];

  /** Makes a change, and waits for the reload that follows. */
  async function reloadBy(change, result = "success") {
    const before = await reloads(result);
    await change();
    await becomes(async () => (await reloads(result)) > before, true);
  }
  /** Writes one of the files. */
  const change = (name, text, result) => reloadBy(() => writeAll({ [name]: text }), result);
  return { child, folder, port, origin, metricsOrigin, metrics, reloadBy, change, output: () => output };
}

/** Has the provider's origin pass the bridge's routes on, as its proxy would. `choose` picks the replica for each request. */
export function routeTo({ world, provider }, choose) {
  const callback = provider.callback();
  world.listener = (request, response) => {
    const { url: path, method, headers } = request;
    if (!/^\/(button\/|\.well-known\/web-identity)/.test(path)) return callback(request, response);
    const onward = forward({ host: "127.0.0.1", port: choose(path).port, path, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  };
}

/** One process behind the provider's origin. */
export async function serveInstead(t, setUp, options) {
  const served = await startServe(t, setUp.config, options);
  routeTo(setUp, () => served);
  return served;
}
