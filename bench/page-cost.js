import { launchChromium, Visitor } from "../test/support/chromium.js";
import { samples } from "../test/support/docs.js";
import { sleep } from "../test/support/wait.js";
import { startWorld } from "../test/support/world.js";
import { budget, interleave, median, round } from "./figures.js";

const SLOWDOWN = 4;
/** A figure that has a budget gets enough runs to be steady. */
const ROUNDS = { budgeted: 31, other: 7 };
const CLASS_CHANGES = 100;

const [MARKUP] = /<fedcm-button .*<\/fedcm-button>/.exec(samples("html", "README.md")[0]);

const metrics = async ({ cdp }) =>
  Object.fromEntries((await cdp.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]));

/** Runs in the page, and resolves once every frame has taken over. */
const addScript = ({ provider, count, path = "/button/embed.js" }) =>
  new Promise((resolve) => {
    addEventListener("message", () => window.messages.length === count && resolve());
    const src = provider + path;
    setTimeout(() => document.head.append(Object.assign(document.createElement("script"), { src })));
  });

/** The floor: an empty page of the provider's in each button's box, inserted one to a task as the element does. */
async function addEmptyFrames({ provider }) {
  const loads = [];
  for (const box of document.querySelectorAll("fedcm-button")) {
    await new Promise((resolve) => setTimeout(resolve));
    const iframe = Object.assign(document.createElement("iframe"), {
      src: `${provider}/blank`,
      width: 280,
      height: 40,
    });
    loads.push(new Promise((resolve) => iframe.addEventListener("load", resolve)));
    box.append(iframe);
  }
  await Promise.all(loads);
}

/** The least that any such widget's script does: it draws a native button and inserts the real frame. */
function leastScript() {
  const src = new URL("/button/frame?client_id=shop&embed=1", document.currentScript.src);
  const button = { textContent: "Sign in with Example", style: "font: 500 14px system-ui" };
  document.body.append(Object.assign(document.createElement("button"), button));
  const iframe = Object.assign(document.createElement("iframe"), { src, width: 280, height: 40 });
  document.querySelector("fedcm-button").append(iframe);
}

/** As a router or a design system does, a task apart. */
async function changeClasses({ times }) {
  for (let index = 0; index < times; index++) {
    await new Promise((resolve) => setTimeout(resolve));
    document.links[0].classList.toggle("active");
  }
}

const BUDGETED = {
  "1 × least script": { count: 1, add: addScript, path: "/least.js" },
  "1 × button": { count: 1, add: addScript },
  "10 × button": { count: 10, add: addScript },
};
const OTHER = {
  "1 × empty iframe": { count: 1, add: addEmptyFrames },
  "10 × empty iframe": { count: 10, add: addEmptyFrames },
  "50 × empty iframe": { count: 50, add: addEmptyFrames },
  "50 × button": { count: 50, add: addScript },
  [`${CLASS_CHANGES} class changes, plain link`]: { count: 1, add: changeClasses },
  [`${CLASS_CHANGES} class changes, wrapped link`]: { count: 1, add: changeClasses, isDefined: true },
};

/** The tasks on the site's main thread, in milliseconds, from the start of `add` until half a second after its end. */
async function tasksFor(t, browser, world, { count, add, path, isDefined }) {
  // A new visitor, so that no run finds the script already compiled.
  const visitor = await Visitor.arrive(t, browser, world);
  const { page, cdp } = visitor;
  const reserve = "<style>fedcm-button { display: inline-block; width: 280px; height: 40px }</style><p>Site</p>";
  await visitor.open(reserve + MARKUP.repeat(count) + (isDefined ? world.script() : ""));
  if (isDefined) await visitor.frameShown();
  await sleep(500);
  await cdp.send("Emulation.setCPUThrottlingRate", { rate: SLOWDOWN });
  await browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline", "blink.user_timing"] });
  await page.evaluate(() => void performance.mark("site"));
  await page.evaluate(add, { provider: world.provider, count, path, times: CLASS_CHANGES });
  await sleep(500);
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  await visitor.context.close();
  const mark = traceEvents.find(({ name }) => name === "site");
  const tasks = traceEvents.filter(
    ({ name, pid, tid, ts }) => name === "RunTask" && pid === mark.pid && tid === mark.tid && ts > mark.ts,
  );
  return tasks.map(({ dur = 0, tdur = 0 }) => ({ wall: dur / 1000, cpu: tdur / 1000 }));
}

async function memoryAfter(visitor, mounts) {
  await visitor.page.evaluate(async (count) => {
    for (let index = 0; index < count; index++) {
      const button = document.body.appendChild(
        Object.assign(document.createElement("fedcm-button"), { clientId: "shop" }),
      );
      // Every tenth stays until its frame has taken over. The others go while it loads.
      await new Promise((resolve) =>
        index % 10 ? setTimeout(resolve) : addEventListener("message", resolve, { once: true }),
      );
      button.remove();
    }
    window.messages.length = 0;
    performance.clearResourceTimings();
  }, mounts);
  await sleep(2000);
  for (let pass = 0; pass < 3; pass++) await visitor.cdp.send("HeapProfiler.collectGarbage");
  const { JSHeapUsedSize, Nodes, JSEventListeners } = await metrics(visitor);
  return { "heap kB": round(JSHeapUsedSize / 1000), nodes: Nodes, listeners: JSEventListeners };
}

export async function pageCost(t) {
  const world = Object.assign(await startWorld(t), { brotli: true });
  world.intercept = (path, response) =>
    path === "/least.js" && !!response.writeHead(200, { "Content-Type": "text/javascript" }).end(`(${leastScript})()`);
  const browser = await launchChromium();
  t.after(() => browser.close());

  const measure = (cases, rounds) =>
    interleave(Object.keys(cases), rounds, (name) => tasksFor(t, browser, world, cases[name]));
  const measured = { ...(await measure(BUDGETED, ROUNDS.budgeted)), ...(await measure(OTHER, ROUNDS.other)) };
  const longest = (runs, clock) => round(median(runs.map((tasks) => Math.max(...tasks.map((task) => task[clock])))));
  const rowOf = (runs) => ({
    "CPU ms": round(median(runs.map((tasks) => tasks.reduce((sum, { cpu }) => sum + cpu, 0)))),
    "longest task, CPU ms": longest(runs, "cpu"),
    "longest task, wall ms": longest(runs, "wall"),
  });
  const rows = Object.fromEntries(Object.entries(measured).map(([name, runs]) => [name, rowOf(runs)]));
  console.log(
    `${SLOWDOWN}x CPU slowdown, medians of ${ROUNDS.budgeted} for the first three rows, and of ${ROUNDS.other} for the others`,
  );
  console.table(rows);
  const ratio = rows["1 × button"]["CPU ms"] / rows["1 × least script"]["CPU ms"];
  budget(`one button within 1.5 of the least script's CPU time: ${round(ratio, 2)}`, ratio <= 1.5);
  // Wall time also counts waiting for a core, while the browser starts the frame's process and the slowdown spins.
  budget("no task over 50 ms of CPU with ten buttons", rows["10 × button"]["longest task, CPU ms"] <= 50);

  const visitor = await Visitor.arrive(t, browser, world);
  await visitor.becomeKnown();
  await visitor.open(world.script());
  await visitor.cdp.send("Performance.enable");
  const [before, after] = [await memoryAfter(visitor, 1000), await memoryAfter(visitor, 1000)];
  console.table({ "after 1,000 mounts": before, "after 1,000 more": after });
  const grew =
    after.nodes > before.nodes || after.listeners > before.listeners || after["heap kB"] > before["heap kB"] + 50;
  budget("no growth in nodes or listeners, and under 50 bytes of heap a mount", !grew);
}
