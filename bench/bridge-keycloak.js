// The bridge with the config that `init` writes for Keycloak, on real Keycloak: its rate, and what a burst costs.
import { readFile } from "node:fs/promises";
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { deploy } from "../test/interop/deployment.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "../test/interop/keycloak.js";
import { Agent } from "../test/support/agent.js";
import { FROM_FRAME } from "../test/support/learning.js";
import { sleep } from "../test/support/wait.js";
import { listen } from "../test/support/world.js";
import { budget, median, round } from "./figures.js";
import { memoryMb, startServe } from "./processes.js";

const BURST = 2000;
const SESSIONS = 20;
const HEADERS = { "Sec-Fetch-Dest": "webidentity", "Sec-Fetch-Site": "same-origin" };

/** Logs in at Keycloak's form, and then has the frame's login get one token after another. Resolves with Cookie headers. */
async function cookiesOfSession({ config, provider: origin }, count) {
  const agent = new Agent({ origin });
  const form = await agent.visit(`${config.basePath}/fedcm/login`);
  const action = /action="(.+?)"/.exec(form.text)[1].replaceAll("&amp;", "&");
  await agent.post(action, { username: "ada", password: "ada-password" });
  const lines = [];
  while (lines.length < count) {
    await agent.clearCookies({ second: true });
    let url = `${origin}${config.basePath}/fedcm/user-info?client_id=shop&learn`;
    while (url) url = (await agent.send(url, { headers: FROM_FRAME })).headers.get("location");
    await agent.send(`${origin}${config.basePath}/fedcm/click?client_id=shop&proven=1`, {
      method: "POST",
      headers: FROM_FRAME,
    });
    lines.push(await agent.jar.getCookieString(`${origin}${config.basePath}/`));
  }
  return lines;
}

/** Resolves with nothing where Keycloak cannot run. Each of the `cookies` has a token of its own. */
export async function startKeycloakVisitors(t) {
  if (NEEDS_KEYCLOAK.skip) return console.log(`Skipped Keycloak: ${NEEDS_KEYCLOAK.skip}.`);
  const kind = await useKeycloak(t)();
  const deployment = await deploy(t, kind, { initArgs: ["--internal-url", kind.origin] });
  const cookies = [];
  while (cookies.length < BURST) cookies.push(...(await cookiesOfSession(deployment, BURST / SESSIONS)));
  return { config: deployment.config, cookies, path: `${deployment.config.basePath}/fedcm/accounts` };
}

const cpuMs = async (pid) => {
  const fields = (await readFile(`/proc/${pid}/stat`, "utf8")).split(") ")[1].split(" ");
  return 10 * (Number(fields[11]) + Number(fields[12]));
};

/** Every view comes at once, on a connection of its own. */
async function burst(server, { cookies, path }) {
  const [cpuBefore, startedAt] = [await cpuMs(server.pid), performance.now()];
  const view = (cookie) =>
    new Promise((resolve, reject) =>
      get(server.origin + path, { agent: false, headers: { ...HEADERS, cookie } }, resolve).on("error", reject),
    )
      .then(text)
      .then((body) => ({ isNamed: body.includes("ada@example.com"), ms: performance.now() - startedAt }));
  const views = await Promise.all(cookies.map(view));
  return {
    named: views.filter(({ isNamed }) => isNamed).length,
    "median, ms": round(median(views.map(({ ms }) => ms))),
    "last, ms": round(Math.max(...views.map(({ ms }) => ms))),
    "CPU for each, ms": round(((await cpuMs(server.pid)) - cpuBefore) / views.length, 2),
    "peak, MB": await memoryMb(server.pid, "VmHWM"),
  };
}

/** The same, with a stand-in for Keycloak that answers the bridge's start, and then never again. */
async function burstOnHungProvider(t, keycloak) {
  const { bridge } = keycloak.config;
  const document = await (await fetch(`${bridge.issuer}/.well-known/openid-configuration`)).text();
  let [isHung, open, mostOpen] = [false, 0, 0];
  const { origin, server } = await listen(t, (_, response) => isHung || response.end(document));
  server.on("connection", (socket) => {
    mostOpen = Math.max(mostOpen, ++open);
    socket.on("close", () => open--);
  });
  const config = { ...keycloak.config, bridge: { ...bridge, internalUrl: origin } };
  const served = await startServe(t, config, { isPinned: false });
  isHung = true;
  return { ...(await burst(served, keycloak)), connections: mostOpen };
}

export async function bursts(t, keycloak) {
  const rows = {};
  const served = await startServe(t, keycloak.config, { isPinned: false });
  for (const run of [1, 2, 3]) {
    rows[`healthy, burst ${run}`] = await burst(served, keycloak);
    // So that no check is reused.
    await sleep(5000);
  }
  const isAllNamed = Object.values(rows).every(({ named }) => named === BURST);
  rows.hung = await burstOnHungProvider(t, keycloak);
  console.log(`${BURST} views at once, each with a token of its own`);
  console.table(rows);
  budget("a burst on a healthy Keycloak names everybody", isAllNamed);
  budget(
    "a burst takes under 150 MB",
    Object.values(rows).every((row) => row["peak, MB"] < 150),
  );
  budget("a hung provider gets 64 checks and one request for discovery at most", rows.hung.connections <= 65);
}
