import { launchChromium, Visitor } from "../test/support/chromium.js";
import { sleep } from "../test/support/wait.js";
import { startWorld } from "../test/support/world.js";
import { budget, interleave, median, round } from "./figures.js";

const DELAY_MS = 50;
const ROUNDS = 31;

/** Runs in every frame, and notes the first animation frame in which that frame has done its part. */
export function probe() {
  const done = () => {
    const element = document.querySelector("fedcm-button, fedcm-personalized-button");
    if (window !== top) return (element?.shadowRoot ?? document.querySelector("p"))?.textContent.includes("Ada");
    return element ? element.shadowRoot?.querySelector("div:not([inert])") : document.querySelector("iframe");
  };
  const tick = () =>
    done() ? console.debug(`shown ${performance.timeOrigin} ${performance.now()}`) : requestAnimationFrame(tick);
  requestAnimationFrame(tick);
}

/** Milliseconds from the start of navigation to the name. The visitor's context must have `probe`. */
export async function timeView(visitor, url, isCold = false) {
  await visitor.page.goto("about:blank");
  if (isCold) await visitor.cdp.send("Network.clearBrowserCache");
  await sleep(300);
  visitor.logs.length = 0;
  await visitor.page.goto(url);
  const marks = () =>
    visitor.logs.filter((line) => line.startsWith("shown ")).map((line) => line.split(" ").slice(1).map(Number));
  for (let waited = 0; marks().length < 2; waited += 100) {
    if (waited > 15_000) throw new Error(`${url} never showed the name.`);
    await sleep(100);
  }
  return Math.max(...marks().map(([origin, now]) => origin + now)) - Math.min(...marks().map(([origin]) => origin));
}

export async function timeToName(t) {
  const world = Object.assign(await startWorld(t), { brotli: true });
  const browser = await launchChromium();
  t.after(() => browser.close());
  const visitor = await Visitor.arrive(t, browser, world);
  await visitor.becomeKnown();
  await visitor.context.addInitScript(probe);

  const baseline = `<!doctype html><p></p><script>IdentityProvider.getUserInfo({ configURL: "${world.config.configURL}", clientId: "shop" })
    .then(([account]) => (document.querySelector("p").textContent = account.givenName))</script>`;
  const baselineFrame = world.iframe().replace(/button\/frame[^"]*/, "baseline");
  const files = {
    "/baseline": { type: "text/html", body: baseline },
    "/insert.js": {
      type: "text/javascript",
      body: `document.body.insertAdjacentHTML("beforeend", '${baselineFrame}')`,
    },
  };
  const cacheable = { "Cache-Control": "max-age=600" };
  world.intercept = async (path, response) => {
    await sleep(DELAY_MS);
    if (/\.(svg|png)$/.test(path)) response.setHeader("Cache-Control", cacheable["Cache-Control"]);
    if (!files[path]) return false;
    response.writeHead(200, { "Content-Type": files[path].type, ...cacheable }).end(files[path].body);
    return true;
  };

  const child = world.iframe("&locale=en", 'slot="frame" allow="identity-credentials-get"');
  const pages = {
    baseline: baselineFrame,
    "baseline, added by a script": `<script async src="${world.provider}/insert.js"></script>`,
    "bare iframe": world.iframe(),
    "<fedcm-button>": `${world.script()}<fedcm-button client-id="shop"></fedcm-button>`,
    "with a rendered frame": `${world.script()}<fedcm-button client-id="shop">${child}</fedcm-button>`,
  };
  const names = Object.keys(pages);
  const headers = { "Content-Type": "text/html" };
  names.forEach((name, index) =>
    world.pages.set(`/bench-${index}`, () =>
      sleep(DELAY_MS, new Response(`<!doctype html><link rel="icon" href="data:,"><body>${pages[name]}`, { headers })),
    ),
  );

  const measure = (name, isCold) => timeView(visitor, `${world.site}/bench-${names.indexOf(name)}`, isCold);

  const rows = Object.fromEntries(names.map((name) => [name, {}]));
  for (const cache of ["cold", "warm"]) {
    await interleave(names, 1, (name) => measure(name, false));
    const samples = await interleave(names, ROUNDS, (name) => measure(name, cache === "cold"));
    for (const name of names) {
      rows[name][`${cache} ms`] = round(median(samples[name]));
      rows[name][`${cache} ratio`] = round(median(samples[name]) / median(samples.baseline), 2);
    }
  }
  console.log(`Chromium ${browser.version()}, ${DELAY_MS} ms a request, medians of ${ROUNDS}`);
  console.table(rows);
  const cold = (name) => rows[name]["cold ms"];
  // The element's script must arrive before its frame is asked for.
  const elementRatio = cold("<fedcm-button>") / (cold("baseline") + DELAY_MS);
  budget("bare iframe within 1.1 of the baseline, cold", cold("bare iframe") / cold("baseline") <= 1.1);
  budget(
    `<fedcm-button> within 1.10 of the baseline plus one round trip, cold: ${round(elementRatio, 3)}`,
    elementRatio <= 1.1,
  );
}
