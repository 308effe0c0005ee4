// The frame's login, in Chromium.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { startLearning } from "../support/learning.js";
import { becomes, present } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";

const { test } = hooks;
const start = useChromium(hooks);

async function inBrowser(t) {
  const learning = await startLearning(t, {}, { site: "localhost" });
  const { setUp, world } = learning;
  const visitor = await start.visitor(t, world, {});
  const logIn = async () => setUp.shareSession(await learning.loggedIn(), visitor);
  return { ...learning, visitor, logIn };
}

test("the site's messages, load and requests are the same for everyone, and do not wait for the flow", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  await visitor.watch();
  async function observe(label, options) {
    await visitor.open(WATCHER + world.button());
    await visitor.frameShown();
    await visitor.sees(label);
    await visitor.frameIdle(options);
    return visitor.page.evaluate(readTrace);
  }
  await observe(/Example/);
  const stranger = await observe(/Example/);
  await logIn();
  let release;
  world.intercept = (path) => path === "/auth" && new Promise((resolve) => (release = resolve));
  const duringFlow = await observe(/Example/, { isAnswerHeld: true });
  await present(() => release);
  assert.deepEqual({ duringFlow, flows: flows() }, { duringFlow: stranger, flows: 1 });
  release();
  await visitor.sees(/Ada/);
  await visitor.frameIdle();
  assert.deepEqual(
    { afterFlow: await visitor.page.evaluate(readTrace), nextView: await observe(/Ada/) },
    { afterFlow: stranger, nextView: stranger },
  );
});

test("the frame's URL in a window of its own starts no flow, and several buttons share one", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  await visitor.watch();
  await logIn();
  await visitor.atProvider("/button/frame?client_id=shop");
  await present(() => world.asked("/user-info").length);
  await visitor.idle();
  assert.equal(flows(), 0);
  await visitor.open(world.button().repeat(4));
  for (const index of [0, 1, 2, 3]) await visitor.sees(/Ada/, index);
  await becomes(flows, 1);
});

test("leaving the page during the frame's login does not cost the next view its name", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  await logIn();
  world.intercept = (path) => path === "/auth";
  await visitor.open(world.button());
  await becomes(flows, 1);
  world.intercept = undefined;
  await visitor.open(world.button());
  await visitor.sees(/Ada/);
});

test("a provider that keeps one request for each session is told not to keep the frame's, and is asked once", async (t) => {
  const { world, visitor, flows } = await inBrowser(t);
  await visitor.context.addCookies([{ name: "sid", value: "anonymous", url: world.provider }]);
  let kept = "the site's request";
  // Spring Security's rule: it keeps any request that needs a login, unless a script has marked it.
  world.intercept = (path, response, { url, headers }) => {
    if (path === "/auth" && headers["x-requested-with"] !== "XMLHttpRequest") kept = url;
    return path === "/auth" && !!response.writeHead(401).end();
  };
  for (const views of [1, 2]) {
    await visitor.open(world.button());
    await becomes(() => world.asked("/user-info").length, views);
    // The frame holds this lock until its login is over.
    await visitor.inFrame().evaluate(() => navigator.locks.request("fedcm-button:learn", () => {}));
  }
  assert.equal(kept, "the site's request");
  assert.equal(flows(), 1);
});
