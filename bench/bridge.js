import { SECRET, startBridge } from "../test/support/bridge.js";
import { launchChromium, Visitor } from "../test/support/chromium.js";
import { freePort } from "../test/support/ports.js";
import { sleep } from "../test/support/wait.js";
import { bursts, startKeycloakVisitors } from "./bridge-keycloak.js";
import { besideOauth2Proxy } from "./bridge-rate.js";
import { interleave, median, round, withCleanUp } from "./figures.js";

const DELAY_MS = 50;
const ROUNDS = 15;

async function redirectTime(t, { world, shareSession }, agent) {
  const browser = await launchChromium();
  t.after(() => browser.close());
  const visitor = await Visitor.arrive(t, browser, world);
  const { page, context } = visitor;
  await shareSession(agent, visitor);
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
    "redirect, name known": button,
    "redirect, with its code flow": button,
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
  const proxyPort = await freePort();
  const redirect_uris = [`http://127.0.0.1:${proxyPort}/oauth2/callback`];
  const clients = [{ client_id: "oauth2-proxy", client_secret: SECRET, redirect_uris }];
  // The provider's advice on its defaults may be printed here.
  const setUp = await startBridge({ ...t, mock: { method() {} } }, { bridge: { sessionCookie: "sid" }, clients });
  const agent = await setUp.logIn();
  await agent.token();
  // Keycloak starts late, so that it takes no time from the other rows.
  await withCleanUp(async (own) => {
    let started;
    const startKeycloak = () => (started ??= startKeycloakVisitors(own));
    await besideOauth2Proxy(own, setUp, agent, proxyPort, startKeycloak);
    const keycloak = await startKeycloak();
    if (keycloak) await bursts(own, keycloak);
  });
  await redirectTime(t, setUp, agent);
}
