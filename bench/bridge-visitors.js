// Visitors whom a bridge knows, for its benchmark, and what their views cost it.
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { deploy } from "../test/interop/deployment.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "../test/interop/keycloak.js";
import { Agent, AS_USER_INFO } from "../test/support/agent.js";
import { FROM_FRAME } from "../test/support/learning.js";
import { eventually, sleep } from "../test/support/wait.js";
import { round } from "./figures.js";
import { cpuMs, startServe } from "./processes.js";

const VISITORS = 2000;
const SESSIONS = 20;
/** After this, no check is reused. */
export const REUSE_MS = 5000;

const pairsIn = (lines = []) => lines.map((line) => line.split(";")[0]);

/** Asks as `getUserInfo` does. `options` are those of node:http. */
export async function view(origin, path, cookie, options) {
  const response = await new Promise((resolve, reject) =>
    get(origin + path, { ...options, headers: { ...AS_USER_INFO, cookie } }, resolve).on("error", reject),
  );
  const isNamed = (await text(response)).includes("ada@example.com");
  return { isNamed, cookies: pairsIn(response.headers["set-cookie"]) };
}

/** Waits out the bridge's cap on new code flows. Resolves with the cookies that it sets. */
const firstView = (origin, path, cookie) =>
  eventually(async () => {
    const { isNamed, cookies } = await view(origin, path, cookie);
    if (!isNamed) throw new Error("A first view got no name.");
    return cookies;
  }, 15_000);

/**
 * Turns a few logged-in agents into `count` visitors who have signed in to the shop, each with a token of their own.
 * The provider ignores the value of the session cookie that the bridge goes by, so another value makes another visitor.
 * `cookies` are their Cookie headers, and `strangers` the same without the bridge's.
 */
export async function visitorsOf(origin, config, agents, count) {
  const { basePath = "/button", bridge } = config;
  const path = `${basePath}/fedcm/accounts`;
  const click = await fetch(`${origin}${basePath}/fedcm/click?client_id=shop&proven=1`, {
    method: "POST",
    headers: FROM_FRAME,
  });
  const clicked = pairsIn(click.headers.getSetCookie());
  for (const agent of agents) await agent.clearCookies({ second: true });
  const [cookies, strangers] = [[], []];
  for (let index = 0; index < count; index++) {
    const session = await agents[index % agents.length].jar.getCookieString(new URL(path, config.configURL).href);
    const own = session.replace(`${bridge.sessionCookie}=`, `$&${index}-`);
    strangers.push(own);
    cookies.push([own, ...(await firstView(origin, path, [own, ...clicked].join("; ")))].join("; "));
  }
  return { config, path, cookies, strangers };
}

async function logInAtKeycloak({ config, provider: origin }) {
  const agent = new Agent({ origin });
  const form = await agent.visit(`${config.basePath}/fedcm/login`);
  const action = /action="(.+?)"/.exec(form.text)[1].replaceAll("&amp;", "&");
  await agent.post(action, { username: "ada", password: "ada-password" });
  return agent;
}

/** With the config that `init` writes. Resolves with nothing where Keycloak cannot run. */
export async function startKeycloakVisitors(t) {
  if (NEEDS_KEYCLOAK.skip) return console.log(`Skipped Keycloak: ${NEEDS_KEYCLOAK.skip}.`);
  const kind = await useKeycloak(t)();
  const deployment = await deploy(t, kind, { initArgs: ["--internal-url", kind.origin] });
  const agents = [];
  while (agents.length < SESSIONS) agents.push(await logInAtKeycloak(deployment));
  return visitorsOf(deployment.bridge, deployment.config, agents, VISITORS);
}

/** One view after another, on one connection. Each kind is run twice, and the first run warms the process up. */
export async function cpuOfViews(t, { config, path, cookies, strangers }) {
  const { origin, pid } = await startServe(t, config, { isPinned: false });
  async function cpuOfEach(lines, ask) {
    const before = await cpuMs(pid);
    for (const cookie of lines) await ask(origin, path, cookie);
    return { "CPU, ms": round(((await cpuMs(pid)) - before) / lines.length, 2) };
  }
  const rows = {};
  for (const start of [0, 500]) {
    rows["a first view, with its code flow"] = await cpuOfEach(strangers.slice(start, start + 500), firstView);
    await sleep(REUSE_MS);
    rows["a view that is confirmed by introspection"] = await cpuOfEach(cookies, view);
  }
  console.table(rows);
}
