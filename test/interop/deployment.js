// A real provider behind a real proxy, with `fedcm-button serve` and some sites, set up by `fedcm-button init`.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { applyEdits, modify, parse } from "jsonc-parser";
import { createSite } from "../../examples/site.js";
import { KEY, SECRET } from "../support/bridge.js";
import { CLI, run, scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { env as plainEnv } from "../support/package.js";
import { serve } from "../support/serve.js";
import { TLS } from "../support/tls.js";
import { eventually } from "../support/wait.js";
import { listen } from "../support/world.js";
import { PROXIES } from "./proxies.js";

const env = { ...plainEnv, ...TLS.nodeEnv };
export const cli = (args, more) => run(process.execPath, [CLI, ...args], { env: { ...env, ...more } });

/** Over HTTPS. `app` and `wiki` share the provider's registrable domain, and the other sites do not. */
export const HOSTS = {
  provider: "sso.example.localhost",
  app: "app.example.localhost",
  wiki: "wiki.example.localhost",
  shop: "www.shop.localhost",
  blog: "blog.shop.localhost",
};
const SITES = ["shop", "blog", "app", "wiki"];

/**
 * `kind` describes the provider, as PLAIN_PROVIDERS do. Its `start` may resolve with `proxyLines` for the proxy, and with the
 * `loginOrigin` of its login page and a way to `rename` Ada. `moreLines` go in the proxy too. Without `hosts` everything is plain HTTP on loopback.
 * `edit` has changes to bridge.json, by dotted path. `beside` is a deployment whose host this one shares. nginx strips `prefix`.
 * With `lacksPostLogoutUri`, the bridge's client is as version 0.5 asked for it.
 */
export async function deploy(t, kind, options = {}) {
  const { hosts, proxy = "nginx", initArgs = [], edit = {}, hasOwnHost, beside, prefix = "", moreLines = "" } = options;
  const [front, back, port] = [await freePort(), kind.port ?? (await freePort()), await freePort()];
  const issuerOrigin =
    beside?.issuerOrigin ?? (hosts ? `https://${hosts.provider}:${front}` : `http://localhost:${front}`);
  const origin = hasOwnHost ? `http://button.localhost:${port}` : issuerOrigin;
  const [issuer, upstream] = [issuerOrigin + prefix + (kind.issuerPath ?? ""), `http://127.0.0.1:${back}`];
  const sites = {};
  for (const id of [...SITES, "stranger"]) sites[id] = await listen(t, undefined, hosts?.[id]);

  const client = (client_id, uri) => ({ client_id, client_secret: SECRET, redirect_uris: [uri] });
  const callback = `${origin}${kind.basePath ?? "/button"}/callback`;
  const clients = [
    {
      ...client("fedcm-button", callback),
      ...(!options.lacksPostLogoutUri && { post_logout_redirect_uris: [callback] }),
    },
    ...SITES.map((id) => client(id, `${sites[id].origin}/callback`)),
  ];
  const { proxyLines = "", loginOrigin, rename } = (await kind.start(t, back, issuerOrigin, clients)) ?? {};

  const out = await scratch(t);
  let stopProxy =
    beside?.stopProxy ?? (await PROXIES[proxy](t, { origin: issuerOrigin, upstream, folders: [], prefix }));
  // A proxy may listen before it has read its routes.
  const printed = await eventually(async () => {
    const { code, stdout, stderr } = await cli([
      ...["init", "--issuer", issuer, "--client-id", "fedcm-button", "--name", "Example", "--out", out],
      ...SITES.flatMap((id) => ["--site", `${id}=${sites[id].origin}`]),
      ...["--bridge-url", `http://127.0.0.1:${port}`, ...(hasOwnHost ? ["--origin", origin] : []), ...initArgs],
    ]);
    assert.equal(code, 0, stderr);
    return stdout;
  });
  await stopProxy();
  const log = join(out, "provider.log");
  const folders = [...(beside?.folders ?? []), ...(hasOwnHost ? [] : [out])];
  stopProxy = await PROXIES[proxy](t, {
    origin: issuerOrigin,
    upstream,
    folders,
    log,
    prefix,
    proxyLines: proxyLines + moreLines,
  });
  await kind.importClient?.(out);

  const path = join(out, "bridge.json");
  let text = await readFile(path, "utf8");
  for (const [key, value] of Object.entries(edit)) {
    const steps = key.split(".").map((step) => (/^\d+$/.test(step) ? Number(step) : step));
    text = applyEdits(text, modify(text, steps, value, {}));
  }
  await writeFile(path, text);
  const config = parse(text);
  const secretOf = (clientId) => kind.secretOf?.(clientId) ?? SECRET;
  const command = [process.execPath, CLI, "serve", "--config", path, "--port", port];
  const bridgeLife = new AbortController();
  const output = await serve(t, `http://127.0.0.1:${port}/healthz`, command, {
    env: { ...env, FEDCM_BRIDGE_CLIENT_SECRET: secretOf("fedcm-button"), FEDCM_BRIDGE_COOKIE_KEYS: KEY },
    signal: bridgeLife.signal,
  });

  // The sites run in this process, which does not trust the certificate, so they go round the proxy.
  const forwarded = {
    "x-forwarded-host": new URL(issuerOrigin).host,
    "x-forwarded-proto": "https",
    ...(prefix && { "x-forwarded-prefix": prefix }),
  };
  const direct = (url, init) =>
    fetch(url.replace(issuerOrigin + prefix, upstream), { ...init, headers: { ...init.headers, ...forwarded } });
  const siteOptions = {
    issuer,
    discoveryUrl: config.bridge.discoveryUrl,
    script: `${origin}${config.basePath}/embed.js`,
    fetch: hosts && direct,
  };
  const deployment = {
    kind,
    config,
    configPath: path,
    bridge: `http://127.0.0.1:${port}`,
    upstream,
    output,
    printed,
    issuerOrigin: issuerOrigin + prefix,
    loginOrigin,
    rename,
    provider: origin,
    folders,
    stopProxy,
    stopBridge: () => bridgeLife.abort(),
    attributes: "",
  };
  for (const [id, site] of Object.entries(sites)) {
    const clientId = id === "stranger" ? "shop" : id;
    deployment[id] = site.origin;
    site.server.on("request", (...exchange) => {
      const { attributes, head, params = kind.siteParams, listener } = deployment;
      const clientSecret = secretOf(clientId);
      const own = createSite({ ...siteOptions, origin: site.origin, clientId, clientSecret, attributes, head, params });
      // A test may serve the shop itself.
      return id === "shop" && listener ? listener(...exchange, own) : own(...exchange);
    });
  }

  /** The request lines that nginx has passed to the provider since the last call, the bridge's own included. */
  let taken = 0;
  deployment.takeRequests = async () => {
    const lines = (await readFile(log, "utf8")).split("\n").slice(taken, -1);
    taken += lines.length;
    return lines.map((line) => line.split('"')[1]);
  };

  /** How many of those were authorization requests of the bridge's, or their later steps. */
  deployment.takeFlows = async () =>
    (await deployment.takeRequests()).filter((line) => /client_id=fedcm-button/.test(line)).length;

  deployment.findings = async (cookie) => {
    const args = ["doctor", config.configURL, "--client-id", "shop", "--origin", deployment.shop, "--json"];
    return JSON.parse((await cli(args, cookie && { FEDCM_COOKIE: cookie })).stdout).findings;
  };
  deployment.doctor = async (cookie) =>
    (await deployment.findings(cookie))
      .filter(({ status }) => status === "fail")
      .map(({ check, fix }) => `${check}: ${fix}`);
  return deployment;
}
