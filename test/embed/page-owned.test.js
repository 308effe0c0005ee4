// getNonce, flag properties, moves between documents, and the visitor's own font settings.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { clickToClose, launchChromium, useChromium, Visitor } from "../support/chromium.js";
import { becomes, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

async function withGetNonce(t, attributes, body) {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`${world.button(`auth-nonce="old" ${attributes}`)}<script>
    var calls = 0; document.querySelector("fedcm-button").getNonce = async () => { calls++; ${body} }</script>`);
  await visitor.frameShown();
  return { world, visitor, nonces: () => world.issued.map(({ nonce }) => nonce) };
}

test("each attempt fetches one nonce, also on a double click", async (t) => {
  const { visitor, nonces } = await withGetNonce(
    t,
    "",
    "await new Promise((done) => setTimeout(done, 200)); return `n-${calls}`",
  );
  await visitor.click(0, { clickCount: 2 });
  await visitor.choose();
  await visitor.event();
  await visitor.signIn();
  assert.deepEqual([nonces(), visitor.warnings], [["n-1", "n-2"], []]);
});

test("a prompt fetches one too", async (t) => {
  const { visitor, nonces } = await withGetNonce(t, "prompt", "return `n-${calls}`");
  await visitor.choose();
  await visitor.event();
  assert.deepEqual(nonces(), ["n-1"]);
});

test("the popup opens at the click, and waits for a slow nonce", async (t) => {
  const { visitor, nonces } = await withGetNonce(
    t,
    'ux-mode="popup"',
    "return new Promise((resolve) => (window.give = resolve))",
  );
  await visitor.click();
  const popup = await visitor.popup();
  await visitor.page.evaluate(() => window.give("late"));
  await clickToClose(popup, "[value=ada]");
  assert.deepEqual([(await visitor.event()).via, nonces()], ["popup", ["late"]]);
});

for (const [mode, body] of [
  ["auto", 'throw new Error("offline")'],
  ["auto", "return undefined"],
  ["popup", 'return ""'],
]) {
  test(`with ux-mode ${mode}, a getNonce that does ${body} is nonce_failed, and leaves nothing open`, async (t) => {
    const { visitor } = await withGetNonce(t, `ux-mode="${mode}"`, body);
    await visitor.click();
    assert.equal((await visitor.event()).code, "nonce_failed");
    await becomes(() => visitor.popups.filter((popup) => !popup.isClosed()), []);
    assert.deepEqual(visitor.dialogs, []);
  });
}

test("a nonce that has had its token is warned of once", async (t) => {
  const { visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton('auth-nonce="n"');
  const counts = [];
  for (let round = 0; round < 3; round++) counts.push(await visitor.signIn().then(() => visitor.warnings.length));
  assert.deepEqual([counts, /nonce was used before/.test(visitor.warnings[0])], [[0, 1, 1], true]);
});

test("a listener that changes the nonce on a click starts no second prompt", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.page.addInitScript(() => {
    const get = navigator.credentials.get.bind(navigator.credentials);
    navigator.credentials.get = (options) => (
      (window.modes ??= []).push(options.identity.mode ?? "passive"),
      get(options)
    );
  });
  await visitor.openButton(`prompt auth-nonce="old" onclick="this.authNonce = 'new'"`);
  await visitor.dialog();
  await visitor.signIn();
  assert.deepEqual(
    [await visitor.page.evaluate(() => window.modes), world.issued[0].nonce],
    [["passive", "active"], "new"],
  );
});

test("a flag's property is off for every value that a native button's is", async (t) => {
  const { visitor } = await start(t);
  await visitor.openButton();
  const states = await visitor.page.$eval("fedcm-button", (button) =>
    ["disabled", "prompt", "autoSelect", "handOff"].flatMap((name) =>
      ["", 0, null, undefined, false].map((value) =>
        [true, value].map((each) => ((button[name] = each), button[name])).join(),
      ),
    ),
  );
  assert.deepEqual(new Set(states), new Set(["true,false"]));
});

test("until the visitor acts, the element writes on neither itself nor its frame", async (t) => {
  const { world, visitor } = await start(t);
  const frame = world.iframe("", 'slot="frame" allow="identity-credentials-get"');
  const buttons = ["", "disabled", 'disabled="false"'].map(
    (flag) => `<fedcm-button client-id="shop" ${flag}>${frame}</fedcm-button>`,
  );
  await visitor.open(
    `<main>${buttons.join("")}</main><script>before = document.querySelector("main").innerHTML</script>${world.script()}`,
  );
  await visitor.frameShown(2);
  assert.equal(await visitor.page.innerHTML("main"), await visitor.page.evaluate(() => window.before));
});

test("moveBefore keeps the frame, and another document's element has its styles", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  await visitor.page.$eval("fedcm-button", (button) =>
    document.body.appendChild(document.createElement("p")).moveBefore(button, null),
  );
  await visitor.frameIdle();
  await visitor.sees(/Ada/);
  assert.equal(world.asked("/frame").length, 0);
  const width = await visitor.page.$eval("fedcm-button", (button) => {
    document.body.appendChild(document.createElement("iframe")).contentDocument.body.append(button);
    return button.offsetWidth;
  });
  assert.equal(width, 280);
});

/** The generic label's size, and of the personal face the name's size and which lines can be seen whole. */
async function textWith(t, settings, style = "") {
  const browser = await launchChromium(`--blink-settings=primaryHoverType=2,availableHoverTypes=2,${settings}`);
  const visitor = await Visitor.arrive(t, browser, await startWorld(t));
  t.after(() => browser.close());
  await visitor.becomeKnown();
  await visitor.open(`<style>${style}</style>${visitor.world.button()}`);
  await visitor.sees(/Ada/);
  const generic = await visitor.page
    .locator("fedcm-button .text")
    .evaluate((text) => parseFloat(getComputedStyle(text).fontSize));
  const lines = await visitor
    .inFrame()
    .locator(".text > span")
    .evaluateAll((spans) =>
      spans.map((span) => {
        const { top, bottom, left, right } = span.getBoundingClientRect();
        const box = span.parentNode.getBoundingClientRect();
        return left >= box.right || right <= box.left ? "gone" : top >= 0 && bottom <= innerHeight ? "whole" : "cut";
      }),
    );
  return { generic: Math.round(generic), lines };
}

for (const [name, settings, style, expected] of [
  [
    "the usual default, whatever the page's root has",
    "defaultFontSize=16",
    "html { font-size: 62.5% }",
    { generic: 14, lines: ["whole", "whole"] },
  ],
  ["a default of 32 px", "defaultFontSize=32", "", { generic: 22, lines: ["whole", "gone"] }],
  [
    "a default of 32 px and a large box",
    "defaultFontSize=32",
    "fedcm-button { width: 560px; height: 80px }",
    { generic: 28, lines: ["whole", "whole"] },
  ],
  ["a minimum of 20 px", "minimumFontSize=20", "", { generic: 20, lines: ["whole", "gone"] }],
]) {
  test(`the text at ${name}`, async (t) => assert.deepEqual(await textWith(t, settings, style), expected));
}

test("a tap leaves no hover tint", async (t) => {
  const { world, visitor } = await start(t, {}, { hasTouch: true, isMobile: true });
  await visitor.open(world.button('personalize="off" onclick="event.preventDefault()"', ""));
  const button = visitor.page.locator("fedcm-button button");
  await button.tap();
  await present(() => button.evaluate((element) => element.matches(":hover")));
  assert.equal(await button.evaluate((element) => getComputedStyle(element).boxShadow), "none");
});
