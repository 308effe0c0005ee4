// The bridge's code flow inside a page view, in Chromium.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { onDisk, useChromium, Visitor } from "../support/chromium.js";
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
  await visitor.page.waitForSelector("fedcm-personalized-button:defined");
  await visitor.idle();
  assert.equal(flows(), 0);
  await visitor.open(world.button().repeat(4));
  for (const index of [0, 1, 2, 3]) await visitor.sees(/Ada/, index);
  await becomes(flows, 1);
});

test("leaving the page during the flow does not cost the next view its name", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  await logIn();
  let release;
  world.intercept = (path) => path === "/auth" && new Promise((resolve) => (release = resolve));
  await visitor.open(world.button());
  await becomes(flows, 1);
  await visitor.open(world.button());
  release();
  await visitor.sees(/Ada/);
});

for (const [place, hosts, allowsThirdPartyCookies] of [
  ["the provider's own site", { site: "localhost" }, false],
  ["another site, with a Lax cookie", {}, true],
]) {
  test(`on ${place}, a first view takes one request of the browser's for the name`, async (t) => {
    const { setUp, world, loggedIn } = await startLearning(t, {}, hosts);
    const visitor = await Visitor.arrive(t, await onDisk(t, { allowsThirdPartyCookies }), world);
    await setUp.shareSession(await loggedIn(), visitor);
    await visitor.open(world.button());
    await visitor.sees(/Ada/);
    assert.equal(world.requests.filter(({ path }) => /^\/button\/(fedcm\/|callback)/.test(path)).length, 1);
  });
}
