// What the bridge holds under load, with the config that `init` writes for Keycloak.
import { connect } from "node:net";
import { sleep } from "../test/support/wait.js";
import { listen } from "../test/support/world.js";
import { REUSE_MS, view } from "./bridge-visitors.js";
import { budget, median, round } from "./figures.js";
import { cpuMs, memoryMb, startServe } from "./processes.js";

const MOST_MB = 150;
const FIRST_PARTY_SITES = 10_000;
const SLOW_CLIENTS = 2000;

const peakOf = ({ pid }) => memoryMb(pid, "VmHWM");

/** Every view comes at once, on a connection of its own. */
async function burst(server, { cookies, path }) {
  const [cpuBefore, startedAt] = [await cpuMs(server.pid), performance.now()];
  const views = await Promise.all(
    cookies.map(async (cookie) => {
      const { isNamed } = await view(server.origin, path, cookie, { agent: false });
      return { isNamed, ms: performance.now() - startedAt };
    }),
  );
  return {
    named: views.filter(({ isNamed }) => isNamed).length,
    "median, ms": round(median(views.map(({ ms }) => ms))),
    "last, ms": round(Math.max(...views.map(({ ms }) => ms))),
    "CPU for each, ms": round(((await cpuMs(server.pid)) - cpuBefore) / views.length, 2),
    "peak, MB": await peakOf(server),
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
    await sleep(REUSE_MS);
  }
  const isAllNamed = Object.values(rows).every(({ named }) => named === keycloak.cookies.length);
  rows.hung = await burstOnHungProvider(t, keycloak);
  console.log(`${keycloak.cookies.length} views at once, each with a token of its own`);
  console.table(rows);
  budget("a burst on a healthy Keycloak names everybody", isAllNamed);
  budget(
    `a burst takes under ${MOST_MB} MB`,
    Object.values(rows).every((row) => row["peak, MB"] < MOST_MB),
  );
  budget("a hung provider gets 64 checks and one request for discovery at most", rows.hung.connections <= 65);
}

/** Every answer lists all those sites. The visitors come one after another. */
export async function manySites(t, { config, path, cookies }) {
  const site = (_, index) => ({ id: `site-${index}`, origins: [`https://site-${index}.example`], firstParty: true });
  const clients = [...config.clients, ...Array.from({ length: FIRST_PARTY_SITES }, site)];
  const served = await startServe(t, { ...config, clients }, { isPinned: false });
  let named = 0;
  for (const cookie of cookies) named += (await view(served.origin, path, cookie)).isNamed;
  const peak = await peakOf(served);
  budget(
    `${named} of ${cookies.length} visitors are named with ${FIRST_PARTY_SITES} first-party sites, in ${peak} MB`,
    named === cookies.length && peak < MOST_MB,
  );
}

/** Each sends 60 kB of a request's headers, and then nothing. */
export async function slowClients(t, { config, path, cookies }) {
  const served = await startServe(t, config, { isPinned: false });
  const sockets = Array.from({ length: SLOW_CLIENTS }, () =>
    connect(new URL(served.origin).port, "127.0.0.1").on("error", () => {}),
  );
  for (const socket of sockets) socket.write(`GET ${path} HTTP/1.1\r\nCookie: ${"x".repeat(60_000)}`);
  await sleep(3000);
  const [{ isNamed }, peak] = [await view(served.origin, path, cookies[0]), await peakOf(served)];
  for (const socket of sockets) socket.destroy();
  budget(`${SLOW_CLIENTS} slow clients take ${peak} MB, and a visitor is still named`, isNamed && peak < MOST_MB);
}
