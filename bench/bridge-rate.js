// The bridge's accounts route beside oauth2-proxy's /oauth2/userinfo. Each decrypts a session cookie and answers with JSON.
import { hkdfSync } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { compactDecrypt, CompactEncrypt } from "jose";
import { findOauth2Proxy, findWrk } from "../scripts/programs.js";
import { Agent } from "../test/support/agent.js";
import { KEY, SECRET } from "../test/support/bridge.js";
import { scratch } from "../test/support/cli.js";
import { freePort } from "../test/support/ports.js";
import { budget } from "./figures.js";
import { memoryMb, onCore, startProcess, startServe } from "./processes.js";
import { rates } from "./serving.js";

/** The last row has more cookies than a run has requests. `least` is the budget, as a share of oauth2-proxy's rate. */
const ROWS = {
  "500 visitors who come back": { count: 500, least: 1 },
  "every cookie is new": { count: 30_000, least: 0.6 },
};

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
  const server = await startProcess(t, port, [findOauth2Proxy(), ...args]);
  const agent = new Agent(setUp);
  const started = await agent.send(`${server.origin}/oauth2/start`);
  await agent.send((await setUp.pass(agent, await agent.visit(started.headers.get("location")))).url);
  return { ...server, cookie: await agent.jar.getCookieString(server.origin) };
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

/** Keycloak shares the two cores. Each visitor costs it an introspection every five seconds. */
async function onKeycloak(t, servers, theirs, { config, cookies, path }) {
  const metricsPort = await freePort();
  const bridge = await startServe(t, config, { args: ["--metrics-port", metricsPort] });
  const ours = { ...theirs, path, cookies: await asFile(t, cookies.slice(0, 500)) };
  const row = await rates({ ...servers, bridge }, (server) => (server === "bridge" ? ours : theirs));
  const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  budget("on Keycloak, every answer has the name", metrics.includes('fedcm_bridge_views_total{result="generic"} 0\n'));
  const size = await memoryMb(bridge.pid);
  budget(`on Keycloak, the bridge's ${size} MB resident are under 150`, size < 150);
  return row;
}

export async function besideOauth2Proxy(t, setUp, agent, proxyPort, startKeycloak) {
  if (!findWrk() || !findOauth2Proxy()) return console.log("Skipped: wrk or oauth2-proxy is not installed.");
  const servers = {
    "oauth2-proxy": await startOauth2Proxy(t, setUp, proxyPort),
    bridge: await startServe(t, setUp.config),
  };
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
  budget("no request to the provider", !setUp.world.requests.length);
  const keycloak = await startKeycloak();
  if (keycloak) rows["init's config for Keycloak, 500 visitors"] = await onKeycloak(t, servers, theirs, keycloak);
  console.table(rows);
  for (const [name, { least }] of Object.entries(ROWS))
    budget(`${least} of oauth2-proxy's rate: ${name}`, rows[name].ratio >= least);
  const [theirSize, ourSize] = await Promise.all(Object.values(servers).map((server) => memoryMb(server.pid)));
  budget(`the bridge's ${ourSize} MB resident are under 150 (oauth2-proxy has ${theirSize})`, ourSize < 150);
}
