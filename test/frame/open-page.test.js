// The name on a page that stays open. Playwright's clock stands in for the minutes.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { startLearning } from "../support/learning.js";
import { becomes } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);
const GENERIC = "Sign in with Example";

async function openWithName(world, visitor) {
  await visitor.context.clock.install();
  await visitor.page.mouse.move(700, 500);
  await visitor.open(world.button());
  await visitor.sees(/Ada/);
  // A request is counted where it starts, as its arrival would have to be waited for.
  await visitor.inFrame().evaluate((button) => {
    const refresh = button.refresh.bind(button);
    window.asked = [];
    button.refresh = () => window.asked.push(refresh());
  });
  const asks = () => visitor.inFrame().evaluate(() => Promise.all(window.asked).then(({ length }) => length));
  return { asks, pass: (seconds) => visitor.context.clock.fastForward(seconds * 1000).then(asks) };
}

async function known(t) {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  return {
    world,
    visitor,
    logOutElsewhere: () => visitor.context.clearCookies(),
    ...(await openWithName(world, visitor)),
  };
}

for (const [sign, act] of Object.entries({
  "the window gets the focus": ({ page }) => page.evaluate(() => dispatchEvent(new Event("focus"))),
  "the pointer reaches the button": ({ page }) => page.hover("fedcm-button"),
  "the focus reaches the button": ({ page }) => page.keyboard.press("Tab"),
})) {
  test(`after a logout in another window, the name goes when ${sign}`, async (t) => {
    const { visitor, logOutElsewhere } = await known(t);
    await logOutElsewhere();
    await act(visitor);
    await visitor.sees(GENERIC);
  });
}

test("with no sign of a visitor it goes within a minute, and a generic button asks no more", async (t) => {
  const { visitor, logOutElsewhere, pass } = await known(t);
  await logOutElsewhere();
  assert.equal(await pass(60), 1);
  await visitor.sees(GENERIC);
  assert.equal(await pass(60), 1);
});

test("the frame asks once a minute, turns generic after ten with no visitor, and asks again at the next sign", async (t) => {
  const { visitor, pass } = await known(t);
  for (let minute = 1; minute < 10; minute++) assert.equal(await pass(60), minute);
  await visitor.sees(/Ada/);
  assert.equal(await pass(60), 9);
  await visitor.sees(GENERIC);
  await visitor.page.hover("fedcm-button");
  await visitor.sees(/Ada/);
});

test("where asking would keep an idle session alive, the button turns generic after a minute without asking", async (t) => {
  const { setUp, world, loggedIn } = await startLearning(t, { checkKeepsSessionAlive: true }, { site: "localhost" });
  const visitor = await start.visitor(t, world, {});
  await setUp.shareSession(await loggedIn(), visitor);
  const { pass } = await openWithName(world, visitor);
  assert.equal(await pass(60), 0);
  await visitor.sees(GENERIC);
});

test("a page cannot make the frame ask at will", async (t) => {
  const { visitor, asks } = await known(t);
  await visitor.context.clock.pauseAt(Date.now() + 10_000);
  await visitor.page.$eval("fedcm-button", ({ shadowRoot }) => {
    const frame = shadowRoot.querySelector("iframe").contentWindow;
    for (let count = 0; count < 50; count++)
      for (const type of ["refresh", "near", "returned"]) frame.postMessage({ type: `fedcm-button:${type}` }, "*");
    frame.postMessage({ type: "fedcm-button:update", options: { disabled: true } }, "*");
  });
  await becomes(() => visitor.inFrame().evaluate((button) => button.disabled), true);
  assert.equal(await asks(), 3);
});
