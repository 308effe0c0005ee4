// The bridge's accounts route beside oauth2-proxy's /oauth2/userinfo. Each decrypts a session cookie and answers with JSON.
import { spawn } from "node:child_process";
import { hkdfSync } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { compactDecrypt, CompactEncrypt } from "jose";
import { findOauth2Proxy, findWrk } from "../scripts/programs.js";
import { Agent } from "../test/support/agent.js";
import { KEY, SECRET } from "../test/support/bridge.js";
import { CLI, scratch, writeConfig } from "../test/support/cli.js";
import { freePort } from "../test/support/ports.js";
import { eventually } from "../test/support/wait.js";
import { budget, round } from "./figures.js";
import { rates } from "./serving.js";

/** Each server has the first core to itself, and wrk has the second. */
const onCore = (core) => ["taskset", "-c", `${core}`];

/** The last row has more cookies than a run has requests. `least` is the budget, as a share of oauth2-proxy's rate. */
const ROWS = {
  "500 visitors who come back": { count: 500, least: 1 },
  "every cookie is new": { count: 30_000, least: 0.6 },
};

async function startOnOneCore(t, port, command, env) {
  const [file, ...args] = [...onCore(0), ...command];
  const child = spawn(file, args, { env: { ...process.env, ...env }, stdio: "ignore" });
  t.after(() => child.kill());
  const origin = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${origin}/ping`));
  const residentMb = async () =>
    round(/VmRSS:\s+(\d+)/.exec(await readFile(`/proc/${child.pid}/status`, "utf8"))[1] / 1024);
  return { origin, residentMb };
}

/** Its smallest session, without the tokens, as the bridge's has none. It logs no request, as the bridge does not. */
async function startOauth2Proxy(t, setUp, port) {
  const flags = {
    provider: "oidc",
    "oidc-issuer-url": setUp.origin,
    "client-id": "oauth2-proxy",
    "client-secret": SECRET,
    "cookie-secret": "s".repeat(32),
    "cookie-secure": false,
    "email-domain": "*",
    "http-address": `127.0.0.1:${port}`,
    "redirect-url": `http://127.0.0.1:${port}/oauth2/callback`,
    "insecure-oidc-allow-unverified-email": true,
    "session-cookie-minimal": true,
    "request-logging": false,
    upstream: "static://200",
  };
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  const server = await startOnOneCore(t, port, [findOauth2Proxy(), ...args]);
  const agent = new Agent(setUp);
  const started = await agent.send(`${server.origin}/oauth2/start`);
  await agent.send((await setUp.pass(agent, await agent.visit(started.headers.get("location")))).url);
  return { ...server, cookie: await agent.jar.getCookieString(server.origin) };
}

async function startServe(t, setUp) {
  const port = await freePort();
  const command = [process.execPath, CLI, "serve", "--config", await writeConfig(await scratch(t), setUp.config)];
  const secrets = { FEDCM_BRIDGE_CLIENT_SECRET: SECRET, FEDCM_BRIDGE_COOKIE_KEYS: KEY };
  return startOnOneCore(t, port, [...command, "--port", port], secrets);
}

/** Cookie headers with one content, each encrypted anew. */
async function bridgeCookies({ origin }, agent, count) {
  const key = new Uint8Array(hkdfSync("sha256", KEY, origin, "fedcm-button bridge", 32));
  const own = (await agent.jar.serialize()).cookies.filter((cookie) => /_(visitor|sites)$/.test(cookie.key));
  const contents = await Promise.all(own.map(({ value }) => compactDecrypt(value, key)));
  const encrypt = async ({ plaintext, protectedHeader }, index) =>
    `${own[index].key}=${await new CompactEncrypt(plaintext).setProtectedHeader(protectedHeader).encrypt(key)}`;
  const lines = [];
  while (lines.length < count)
    lines.push(["sid=ada-secret-session", ...(await Promise.all(contents.map(encrypt)))].join("; "));
  return lines;
}

async function asFile(t, lines) {
  const path = join(await scratch(t), "cookies");
  await writeFile(path, lines.join("\n"));
  return path;
}

export async function besideOauth2Proxy(t, setUp, agent, proxyPort) {
  if (!findWrk() || !findOauth2Proxy()) return console.log("Skipped: wrk or oauth2-proxy is not installed.");
  const servers = { "oauth2-proxy": await startOauth2Proxy(t, setUp, proxyPort), bridge: await startServe(t, setUp) };
  const shared = { launcher: onCore(1), more: { "Sec-Fetch-Site": "same-origin" } };
  // oauth2-proxy keeps no cookie in memory, so it does the same work for one cookie as for many.
  const theirs = { ...shared, path: "/oauth2/userinfo", cookies: await asFile(t, [servers["oauth2-proxy"].cookie]) };
  setUp.world.requests.length = 0;

  const rows = {};
  for (const [name, { count }] of Object.entries(ROWS)) {
    const ours = {
      ...shared,
      path: "/button/fedcm/accounts",
      cookies: await asFile(t, await bridgeCookies(setUp, agent, count)),
    };
    rows[name] = await rates(servers, (server) => (server === "bridge" ? ours : theirs));
  }
  console.table(rows);
  budget("no request to the provider", !setUp.world.requests.length);
  for (const [name, { least }] of Object.entries(ROWS))
    budget(`${least} of oauth2-proxy's rate: ${name}`, rows[name].ratio >= least);
  const [theirSize, ourSize] = await Promise.all(Object.values(servers).map((server) => server.residentMb()));
  budget(`the bridge's ${ourSize} MB resident are under 150 (oauth2-proxy has ${theirSize})`, ourSize < 150);
}
