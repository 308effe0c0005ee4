// Time to the name on a bridge: on the view that learns it, on later views, and without personalizeWithCookies.
import { startBridge } from "../test/support/bridge.js";
import { launchChromium, Visitor } from "../test/support/chromium.js";
import { sleep } from "../test/support/wait.js";
import { budget, interleave, median, round } from "./figures.js";
import { probe, timeView } from "./time-to-name.js";

const DELAY_MS = 50;
const ROUNDS = 21;

/** A visitor who is logged in at a provider beside the site, and has signed in there through the dialog. */
async function arrive(t, browser, { personalizeWithCookies, firstParty }) {
  const options = {
    bridge: { sessionCookie: "sid" },
    config: { personalizeWithCookies },
    hosts: { site: "localhost" },
  };
  const setUp = await startBridge({ ...t, mock: { method() {} } }, options);
  const { world, origin } = setUp;
  const visitor = await Visitor.arrive(t, browser, world);
  const agent = await setUp.logIn();
  await setUp.shareSession(agent, visitor);
  const url = world.page(
    `${world.script()}<fedcm-button client-id="shop" mediation="required"><a href="/login">Sign in</a></fedcm-button>`,
  );
  await visitor.page.goto(url);
  await visitor.frameShown();
  await visitor.click();
  await visitor.choose();
  await visitor.page.waitForURL(/login$/);
  setUp.config.clients[0].firstParty = firstParty;
  await setUp.restart();
  await visitor.cdp.send("Network.clearBrowserCache");
  await visitor.context.addInitScript(probe);
  world.intercept = () => sleep(DELAY_MS);

  const forget = () => visitor.context.clearCookies({ name: "fedcm_bridge_visitor" });
  /** The frame's request alone, from a page of the provider's. */
  async function timeFetch() {
    await visitor.page.goto(`${origin}/button/bridge.json`);
    return visitor.page.evaluate(async () => {
      const started = performance.now();
      await (await fetch("/button/fedcm/user-info?client_id=shop&learn")).json();
      return performance.now() - started;
    });
  }
  return { view: () => timeView(visitor, url), forget, timeFetch };
}

export async function firstView(t) {
  const browser = await launchChromium();
  t.after(() => browser.close());
  const [plain, other, own] = [
    await arrive(t, browser, { personalizeWithCookies: false }),
    await arrive(t, browser, { personalizeWithCookies: true }),
    await arrive(t, browser, { personalizeWithCookies: true, firstParty: true }),
  ];
  const cases = {
    "later view, without personalizeWithCookies": plain.view,
    "later view": other.view,
    "later view, first-party": own.view,
    "first view, first-party": () => own.forget().then(own.view),
    "the frame's request alone": own.timeFetch,
    "the same with the code flow": () => own.forget().then(own.timeFetch),
  };
  const samples = await interleave(Object.keys(cases), ROUNDS, (name) => cases[name]());
  const [today, later, ownLater, first, request, flow] = Object.values(samples).map((values) => round(median(values)));
  console.log(
    `Warm cache, ${DELAY_MS} ms for each request to the provider's origin, the bridge's own too, medians of ${ROUNDS}`,
  );
  console.table(
    Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, { ms: round(median(values)) }])),
  );
  // Half a round trip is left for noise, so that one more would be caught.
  const slack = DELAY_MS / 2;
  budget(
    `a first view adds ${first - ownLater} ms, and the code flow takes ${flow - request}`,
    first - ownLater <= flow - request + slack,
  );
  budget(
    "later views take no round trip more than without personalizeWithCookies",
    Math.max(later, ownLater) <= today + slack,
  );
}
