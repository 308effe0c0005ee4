import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findWrk } from "../scripts/programs.js";
import { KEY, SECRET, startBridge } from "../test/support/bridge.js";
import { launchChromium, Visitor } from "../test/support/chromium.js";
import { scratch } from "../test/support/cli.js";
import { source } from "../test/support/source.js";
import { sleep } from "../test/support/wait.js";
import { budget, interleave, median, round } from "./figures.js";
import { rates, startServer } from "./serving.js";

const { Sealer } = await source("src/bridge/seal.ts");

const DELAY_MS = 50;
const ROUNDS = 15;
/** The first fits the bridge's memory of opened cookies. With the second, no request finds its cookies there. */
const VISITORS = { "500 visitors who come back": 500, "every cookie is new": 5000 };

/** A file with a Cookie header on each line. Each has the same content, sealed anew, and also passes the plain route. */
async function cookieFile(t, { origin }, agent, count) {
  const sealer = new Sealer([KEY], origin);
  const { cookies } = await agent.jar.serialize();
  const lines = [];
  for (let visitor = 0; visitor < count; visitor++) {
    const pairs = ["session=ada", "sid=ada-secret-session"];
    for (const kind of ["visitor", "sites"]) {
      const { value, exp } = await sealer.open(kind, cookies.find(({ key }) => key.endsWith(kind)).value);
      pairs.push(`fedcm_bridge_${kind}=${await sealer.seal(kind, value, exp)}`);
    }
    lines.push(pairs.join("; "));
  }
  const path = join(await scratch(t), "cookies");
  await writeFile(path, lines.join("\n"));
  return path;
}

async function accountsRate(t, setUp, agent) {
  const plain = await startServer(t, { clients: 1000 });
  const bridge = await startServer(t, { bridge: [setUp.config, { clientSecret: SECRET, cookieKeys: [KEY] }] });
  setUp.world.requests.length = 0;
  const rows = {};
  for (const [name, count] of Object.entries(VISITORS)) {
    const cookies = await cookieFile(t, setUp, agent, count);
    rows[name] = await rates({ plain, bridge }, () => ({ path: "/button/fedcm/accounts", cookies }));
  }
  console.table(rows);
  budget("no request to the provider", !setUp.world.requests.length);
  budget("the bridge's accounts at half the rate of the plain route", Object.values(rows)[0].ratio >= 0.5);
}

async function hopTime(t, { world, origin }, agent) {
  const browser = await launchChromium();
  t.after(() => browser.close());
  const { page, context } = await Visitor.arrive(t, browser, world);
  const { cookies } = await agent.jar.serialize();
  await context.addCookies(
    cookies.filter(({ key, path }) => path === "/" && key).map(({ key, value }) => ({ name: key, value, url: origin })),
  );
  world.intercept = () => sleep(DELAY_MS);
  world.pages.set("/start", () =>
    sleep(
      DELAY_MS,
      new Response("<script>arrived = Date.now()</script>", { headers: { "Content-Type": "text/html" } }),
    ),
  );
  const button = `<fedcm-button client-id="shop" ux-mode="redirect" personalize="off"></fedcm-button>${world.script("")}`;
  const pages = {
    "plain link": '<a href="/start">Sign in</a>',
    "hop, name known": button,
    "hop, with its code flow": button,
  };

  const samples = await interleave(Object.keys(pages), ROUNDS, async (name) => {
    if (name.includes("code flow")) await context.clearCookies({ name: "fedcm_bridge_visitor" });
    await page.goto(world.page(pages[name]));
    await sleep(300);
    const clicked = await page.$eval("a, fedcm-button", (control) => (control.click(), Date.now()));
    await page.waitForURL(/\/start/);
    return (await page.evaluate(() => window.arrived)) - clicked;
  });
  const ms = (name) => round(median(samples[name]));
  console.log(`From the click to the site's login route, ${DELAY_MS} ms a request, medians of ${ROUNDS}`);
  console.table(
    Object.fromEntries(Object.keys(pages).map((name) => [name, { ms: ms(name), added: ms(name) - ms("plain link") }])),
  );
}

export async function bridge(t) {
  // The provider's advice on its defaults may be printed here.
  const setUp = await startBridge({ ...t, mock: { method() {} } }, { bridge: { sessionCookie: "sid" } });
  const agent = await setUp.logIn();
  await agent.token();
  if (findWrk()) await accountsRate(t, setUp, agent);
  await hopTime(t, setUp, agent);
}
