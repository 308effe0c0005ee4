import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { readTrace, WATCHER } from "../support/watcher.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

async function observe(visitor, attributes, face, options) {
  await visitor.watch();
  await visitor.open(WATCHER + visitor.world.button(attributes));
  await visitor.frameShown();
  await visitor.sees(face);
  await visitor.frameIdle(options);
  return visitor.page.evaluate(readTrace);
}

for (const attributes of ["", 'login-hint="ada@example.com"']) {
  test(`the site observes the same for a known and an unknown visitor ${attributes}`, async (t) => {
    const { world, visitor: known } = await start(t);
    await known.becomeKnown();
    const unknown = await start.visitor(t, world);
    await unknown.openButton();
    const observed = await observe(known, attributes, /Ada/);
    assert.deepEqual(observed, await observe(unknown, attributes, "Sign in with Example"));
    assert.deepEqual(observed.messages, [[world.provider, { type: "fedcm-button:ready" }]]);
    const asked = observed.requests.map((request) => new URL(JSON.parse(request).name).pathname);
    assert.deepEqual(
      asked.filter((path) => path.startsWith("/button")),
      ["/button/embed.js", "/button/frame"],
    );
    assert.deepEqual({ loads: observed.loads, sizes: observed.sizes }, { loads: 1, sizes: [[280, 40]] });
  });
}

test("the site observes the same when the frame announces a name as when it announces nothing", async (t) => {
  const { world, visitor: known } = await start(t);
  await known.becomeKnown();
  const unknown = await start.visitor(t, world);
  await unknown.openButton();
  async function atFocus(visitor, face) {
    await observe(visitor, "", face);
    await visitor.page.keyboard.press("Tab");
    await visitor.frameIdle();
    const announced = await visitor.inFrame().locator("[aria-live]").textContent();
    return { announced, trace: await visitor.page.evaluate(readTrace) };
  }
  const { announced, trace } = await atFocus(known, /Ada/);
  assert.equal(announced, "Sign in as Ada ada@example.com");
  assert.deepEqual(await atFocus(unknown, "Sign in with Example"), { announced: "", trace });
});

test("ready and load do not wait for getUserInfo", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  world.intercept = (path) => path.endsWith("/accounts");
  const { loads, messages } = await observe(visitor, "", "Sign in with Example", { isAnswerHeld: true });
  assert.deepEqual({ loads, messages: messages.length }, { loads: 1, messages: 1 });
  await present(() => world.asked("/accounts").length);
});

test("the picture is not asked for until the frame has loaded, so it cannot delay load", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  let releaseLogo;
  const held = new Promise((resolve) => (releaseLogo = resolve));
  world.accounts[0].picture += "?never-answered";
  world.intercept = (path) => (path === "/logo.svg" ? held : path === "/ada.png");

  const loaded = visitor.open(world.iframe());
  await visitor.sees(/Ada/);
  // A picture that came with the name would have been asked for before this one.
  await visitor.inFrame().evaluate(() => Object.assign(new Image(), { src: "/grace.png" }).decode());
  assert.equal(world.asked("/ada.png").filter(({ url }) => url.includes("never")).length, 0);
  releaseLogo();
  await loaded;
  await present(() => world.asked("/ada.png").some(({ url }) => url.includes("never")));
});

test("a site that is not the client's cannot show the frame, so the provider is never asked who is there", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.open(world.iframe("&embed=1"), {}, world.otherSite);
  // The page has loaded, and so has whatever is in its iframe. Any message of that would come before this one.
  await visitor.page.frames()[1].evaluate(() => parent.postMessage("last", "*"));
  assert.equal(await visitor.inFrame().count(), 0);
  await becomes(() => visitor.page.evaluate(() => window.messages), ["last"]);
});
