// The bridge's accounts route beside oauth2-proxy's /oauth2/userinfo. Each decrypts a session cookie and answers with JSON.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findOauth2Proxy, findWrk } from "../scripts/programs.js";
import { Agent } from "../test/support/agent.js";
import { SECRET } from "../test/support/bridge.js";
import { scratch } from "../test/support/cli.js";
import { freePort } from "../test/support/ports.js";
import { budget } from "./figures.js";
import { memoryMb, onCore, startProcess, startServe } from "./processes.js";
import { rates } from "./serving.js";

const RETURNING = 500;

/** Its smallest session, without the tokens. It logs no request, as the bridge does not. */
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

async function asFile(t, lines) {
  const path = join(await scratch(t), "cookies");
  await writeFile(path, lines.join("\n"));
  return path;
}

/** The provider shares the two cores. Each visitor costs it a check every five seconds. */
async function compare(t, name, oauth2Proxy, theirs, { config, cookies, path }) {
  const metricsPort = await freePort();
  const bridge = await startServe(t, config, { args: ["--metrics-port", metricsPort] });
  const ours = { ...theirs, path, cookies: await asFile(t, cookies.slice(0, RETURNING)) };
  const row = await rates({ "oauth2-proxy": oauth2Proxy, bridge }, (server) => (server === "bridge" ? ours : theirs));
  const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  const size = await memoryMb(bridge.pid);
  console.table({ [`${name}, ${RETURNING} visitors who come back`]: row });
  budget("every answer has the name", metrics.includes('fedcm_bridge_views_total{result="generic"} 0\n'));
  budget("at least oauth2-proxy's rate", row.ratio >= 1);
  budget(`${size} MB resident are under 150 (oauth2-proxy has ${await memoryMb(oauth2Proxy.pid)})`, size < 150);
}

export async function besideOauth2Proxy(t, setUp, proxyPort, withLaxCookie, startKeycloak) {
  if (!findWrk() || !findOauth2Proxy()) return console.log("Skipped: wrk or oauth2-proxy is not installed.");
  const oauth2Proxy = await startOauth2Proxy(t, setUp, proxyPort);
  const theirs = {
    launcher: onCore(1),
    more: { "Sec-Fetch-Site": "same-origin" },
    path: "/oauth2/userinfo",
    // oauth2-proxy keeps no cookie in memory, so it does the same work for one cookie as for many.
    cookies: await asFile(t, [oauth2Proxy.cookie]),
  };
  await compare(t, "a Lax cookie, on oidc-provider", oauth2Proxy, theirs, withLaxCookie);
  const keycloak = await startKeycloak();
  if (keycloak) await compare(t, "init's config for Keycloak", oauth2Proxy, theirs, keycloak);
}
