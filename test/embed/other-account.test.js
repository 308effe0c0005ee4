// The control under the button, and the chooser that it opens. test/bridge/logout has a bridge's way.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import axe from "axe-core";
import { clickToClose, onDisk, useChromium, Visitor, WITHOUT_FEDCM } from "../support/chromium.js";
import { samples } from "../support/docs.js";
import { ANOTHER } from "../support/other-account.js";
import { pixelAt } from "../support/pixels.js";
import { becomes, present } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const LINK = '<a href="/login">Log in</a>';
const element = (attributes = "", children = "") =>
  `<fedcm-button ${attributes} client-id="shop" other-account>${children}</fedcm-button>`;
const another = ({ page }, name = ANOTHER) => page.getByRole("button", name);
const logins = ({ siteRequests }) => siteRequests.filter(({ url }) => /^\/(login|start)/.test(url));

for (const reset of ["", "* { box-sizing: border-box; padding: 0; margin: 0 } fedcm-button { height: 48px }"]) {
  test(`with the manual's rule it shifts nothing, and the button keeps the box that the site gave it ${reset}`, async (t) => {
    const { world, visitor } = await start(t);
    const { page } = visitor;
    await visitor.open(
      `<style>${reset} ${samples("css")[0]}</style>${element("hand-off", LINK)}<p id="after">After</p>`,
    );
    const boxes = () => Promise.all(["fedcm-button", "#after"].map((each) => page.locator(each).boundingBox()));
    const before = await boxes();
    await page.addScriptTag({ url: `${world.provider}/button/embed.js` });
    await visitor.frameShown();
    const control = await present(() => another(visitor).boundingBox());
    assert.deepEqual(await boxes(), before);

    const [{ x, y, width }, height] = [before[0], reset ? 48 : 40];
    for (const part of ["fedcm-button button >> nth=0", "iframe"])
      assert.deepEqual(await page.locator(part).boundingBox(), { x, y, width, height });
    assert.deepEqual(control, { x, y: y + height, width, height: 28 });
  });
}

test("it is a tab stop of its own, which Enter and Space press, and axe passes at each size", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  await visitor.logIn();
  await visitor.open(
    `<main><input id="before" aria-label="a">${element()}<input aria-label="b"></main>${world.script()}`,
  );
  await another(visitor).waitFor();
  await page.focus("#before");
  for (const key of ["Enter", "Space"]) {
    await page.focus("#before");
    for (const stop of [/Sign in/, /another/]) {
      await page.keyboard.press("Tab");
      assert.match(await page.locator("button:focus").textContent(), stop);
    }
    await page.keyboard.press(key);
    await visitor.choose();
    assert.equal((await visitor.event()).type, "credential");
  }
  await page.evaluate(axe.source);
  for (const size of ["large", "small"]) {
    const violations = await page.$eval(
      "fedcm-button",
      async (button, value) => {
        button.size = value;
        const runOnly = ["wcag2a", "wcag2aa", "wcag22aa"];
        return (await window.axe.run(button, { runOnly, iframes: false })).violations.map(({ id }) => id);
      },
      size,
    );
    assert.deepEqual(violations, []);
  }
});

test("under an icon button at the page's edge, its whole label is on show", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(element('type="icon"') + world.script());
  const fits = (control) => control.scrollWidth <= control.clientWidth && control.getBoundingClientRect().x >= 0;
  assert.equal(await another(visitor).evaluate(fits), true);
});

test("it has the page's colors, or the theme's with its background", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  await visitor.open(
    `<style>body { background: rgb(0 0 80); color: rgb(255 255 0) }</style>${element()}${world.script()}`,
  );
  await another(visitor).waitFor();
  const seen = {};
  for (const theme of ["auto", "brand", "light", "dark"]) {
    await page.$eval("fedcm-button", (button, value) => (button.theme = value), theme);
    const color = await another(visitor).evaluate((control) => getComputedStyle(control).color);
    seen[theme] = [color, await pixelAt(visitor, 20, 54)];
  }
  const own = ["rgb(255, 255, 0)", [0, 0, 80]];
  assert.deepEqual(seen, {
    auto: own,
    brand: own,
    light: ["rgb(0, 0, 0)", [255, 255, 255]],
    dark: ["rgb(255, 255, 255)", [18, 18, 18]],
  });
});

test("it follows the page's language and the provider's own label, which stays text", async (t) => {
  const { world, visitor } = await start(t, { labels: { fr: { another: "<b>Pas vous ?</b>" } } });
  await visitor.open(element() + world.script());
  for (const [lang, name] of Object.entries({
    de: "Anderes Konto verwenden",
    he: "שימוש בחשבון אחר",
    fr: "<b>Pas vous ?</b>",
  })) {
    await visitor.page.evaluate((value) => (document.documentElement.lang = value), lang);
    assert.equal(await another(visitor, { name, exact: true }).getAttribute("lang"), lang);
  }
  assert.equal(world.asked("/another.json").length, 1);
});

test("the site observes the same for a known and an unknown visitor", async (t) => {
  const { world, visitor: known } = await start(t);
  await known.becomeKnown();
  async function observe(visitor, face) {
    await visitor.watch();
    await visitor.open(WATCHER + element() + world.script());
    await visitor.frameShown();
    await visitor.seesInTheEnd(face);
    const { dom, ...trace } = await visitor.page.evaluate(readTrace);
    // The labels and the frame may come in either order.
    return { ...trace, dom: [...new Set(dom.map(String))].sort() };
  }
  const unknown = await start.visitor(t, world);
  await unknown.openButton();
  const trace = await observe(known, /Ada/);
  assert.match(trace.html, /Use another account/);
  assert.deepEqual(trace, await observe(unknown, "Sign in with Example"));
});

test("where a click would sign Ada in unasked, it opens the chooser with every account, and then hands off", async (t) => {
  const world = await startWorld(t);
  const visitor = await Visitor.arrive(t, await onDisk(t), world);
  await visitor.becomeKnown();
  await visitor.open(element('hand-off login-hint="ada@example.com"', LINK) + world.script());
  await another(visitor).click();
  assert.equal((await visitor.readAndDismiss()).dialogType, "AccountChooser");
  assert.equal((await visitor.event()).type, "cancel");
  assert.deepEqual([logins(world), world.issued], [[], []]);

  await visitor.logIn("ada.grace");
  await another(visitor).click();
  assert.equal((await visitor.choose(1)).accounts.length, 2);
  await visitor.reaches(`${world.site}/login`);
  assert.deepEqual(
    world.issued.map(({ account, handOff }) => [account.id, handOff]),
    [["grace", true]],
  );
});

for (const attributes of ["hand-off", ""]) {
  test(`without FedCM it opens the popup's chooser, and its way to another account works ${attributes}`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.page.addInitScript(WITHOUT_FEDCM);
    await visitor.logIn();
    await visitor.open(element(attributes, LINK) + world.script());
    await another(visitor).click();
    const popup = await visitor.popup();
    await popup.click("#another");
    await popup.click("#grace");
    await clickToClose(popup, "[value=grace]");
    if (attributes) await visitor.reaches(`${world.site}/login`);
    else assert.equal((await visitor.event()).token, "grace@shop");
    assert.equal(world.issued[0].account.id, "grace");
  });
}

test("if no chooser opens, it reports that, and does not start the login that would sign Ada in", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.page.addInitScript(WITHOUT_FEDCM);
  await visitor.page.addInitScript(() => (window.open = () => null));
  await visitor.logIn();
  await visitor.open(element("hand-off", LINK) + world.script());
  await another(visitor).click();
  assert.equal((await visitor.event()).code, "unavailable");
  assert.deepEqual(logins(world), []);
  await visitor.click();
  await visitor.reaches(`${world.site}/login`);
});

for (const [why, changes, attributes, script] of [
  ["the provider offers no other account", { useOtherAccount: false }, ""],
  ["the browser has no dialog and the provider no popup", { popup: false }, "", WITHOUT_FEDCM],
  ["the site wants neither", {}, 'ux-mode="redirect"'],
  ["the flag is written as off", {}, 'other-account="false"'],
]) {
  test(`it does not show where ${why}`, async (t) => {
    const { world, visitor } = await start(t, changes);
    await visitor.watch();
    if (script) await visitor.page.addInitScript(script);
    await visitor.open(element(`hand-off ${attributes}`, LINK) + world.script(""));
    await visitor.idle();
    await becomes(() => visitor.page.getByRole("button").allTextContents(), ["Sign in with Example"]);
  });
}

test("a disabled button disables it, and a page without the flag asks for no label", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.openButton();
  assert.deepEqual(world.asked("/another.json"), []);
  await visitor.page.$eval(
    "fedcm-button",
    (button) => void Object.assign(button, { otherAccount: true, disabled: true }),
  );
  assert.equal(await another(visitor).isDisabled(), true);
});
