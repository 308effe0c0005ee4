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
  const { world } = setUp;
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
  world.intercept = (_, __, { headers }) => headers["sec-fetch-dest"] && sleep(DELAY_MS);

  let sessions = 0;
  /** The bridge takes another value of this cookie for another session. */
  const renewSession = () =>
    visitor.context.addCookies([{ name: "sid", value: `session-${sessions++}`, url: setUp.origin, sameSite: "Lax" }]);
  return { view: () => timeView(visitor, url), renewSession };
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
    "first view, first-party": () => own.renewSession().then(own.view),
  };
  const samples = await interleave(Object.keys(cases), ROUNDS, (name) => cases[name]());
  const [today, later, ownLater, first] = Object.values(samples).map((values) => round(median(values)));
  console.log(
    `Warm cache, ${DELAY_MS} ms for each of the browser's requests to the provider's origin, medians of ${ROUNDS}`,
  );
  console.table(
    Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, { ms: round(median(values)) }])),
  );
  budget(`a first view takes ${round(first / ownLater, 2)} times as long as a later one`, first <= 1.3 * ownLater);
  // Half a round trip is left for noise, so that one more would be caught.
  const slack = DELAY_MS / 2;
  budget(
    "later views take no round trip more than without personalizeWithCookies",
    Math.max(later, ownLater) <= today + slack,
  );
}
