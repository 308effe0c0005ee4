import assert from "node:assert/strict";
import * as hooks from "node:test";
import axe from "axe-core";
import { picturesDrawn } from "../support/activity.js";
import { useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { difference, pictureOf, pixelAt } from "../support/pixels.js";
import { becomes, eventually, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const LOUD_PAGE = `<style>body { font: italic 900 30px/3 serif; letter-spacing: 4px; word-spacing: 9px; color: red;
  text-transform: uppercase; text-shadow: 2px 2px red; text-indent: 20px; text-align: right; direction: rtl }
  * { box-sizing: border-box } fedcm-button { position: absolute; left: 20px; top: 20px }
  button, iframe, span, img { border: 9px solid red !important }</style>`;

for (const attributes of [
  "",
  'theme="dark" size="medium" shape="pill" logo-align="center"',
  'theme="brand" size="small" shape="square" context="continue" locale="ar"',
  'type="icon" radius="10"',
  'disabled locale="ko"',
]) {
  test(`the page's and the frame's generic buttons match pixel for pixel, whatever the page's CSS: ${attributes}`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.open(LOUD_PAGE + world.button(`personalize="off" ${attributes}`));
    const logo = visitor.page.locator("fedcm-button img");
    await logo.waitFor();
    await logo.evaluate((img) => img.decode());
    const inPage = await pictureOf(visitor);
    await visitor.page.$eval("fedcm-button", (button) => (button.personalize = "auto"));
    await visitor.frameShown();
    await becomes(async () => difference(inPage, await pictureOf(visitor)), 0);
    assert.ok(new Set(inPage.data).size > 20, "the picture is blank");
  });
}

test("look changes apply live, and the button never goes back to generic", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.sees(/Ada/);
  await visitor.inFrame().evaluate(({ shadowRoot }) => {
    window.texts = [];
    new MutationObserver(() => window.texts.push(shadowRoot.textContent)).observe(shadowRoot, {
      subtree: true,
      childList: true,
      characterData: true,
    });
  });
  await visitor.page.$eval("fedcm-button", (button) =>
    Object.assign(button, { theme: "dark", size: "medium", radius: 3, context: "continue", locale: "fr" }),
  );
  await visitor.sees(/^Continuer en tant que Ada/);
  const style = await visitor
    .inFrame()
    .locator("button")
    .evaluate((button) => {
      const { borderRadius, color, height } = getComputedStyle(button);
      return { borderRadius, color, height };
    });
  assert.deepEqual(style, { borderRadius: "3px", color: "rgb(255, 255, 255)", height: "32px" });
  const texts = await visitor.inFrame().evaluate(() => window.texts);
  assert.ok(texts.length > 0 && texts.every((text) => text.includes("Ada")));
  assert.equal(world.asked("/frame").length, 0);
});

for (const [theme, forcedColors] of [["light"], ["dark"], ["brand"], ["brand", "active"]]) {
  test(`on the personal face, rest, focus, hover, pressed, busy and disabled each look different inside the box: ${theme}${forcedColors ? ", forced colors" : ""}`, async (t) => {
    const { visitor } = await start(t, {}, { reducedMotion: "reduce", forcedColors });
    await visitor.watch();
    const { page } = visitor;
    await visitor.becomeKnown();
    await page.mouse.move(500, 500);
    await visitor.openButton(`theme="${theme}" style="overflow:hidden"`);
    await visitor
      .inFrame()
      .locator(".avatar img")
      .evaluate((img) => img.decode());
    const pictures = [];
    const differs = () =>
      eventually(async () => {
        const [picture, again] = [await pictureOf(visitor), await pictureOf(visitor)];
        assert.equal(difference(picture, again), 0);
        assert.ok(
          pictures.every((earlier) => difference(earlier, picture) > 100),
          `state ${pictures.length}`,
        );
        pictures.push(picture);
      });
    const leave = () => page.mouse.move(500, 500).then(() => page.evaluate(() => document.activeElement.blur()));
    for (const step of [
      () => visitor.frameIdle().then(() => visitor.inFrame().evaluate(picturesDrawn)),
      () => page.keyboard.press("Tab"),
      () => leave().then(() => page.mouse.move(100, 25)),
      () => page.mouse.down(),
      () =>
        page.mouse
          .up()
          .then(leave)
          .then(() => visitor.dialog()),
      () => page.$eval("fedcm-button", (button) => (button.disabled = true)),
    ]) {
      await step();
      await differs();
    }
    assert.equal(await visitor.inFrame().evaluate(({ shadowRoot }) => shadowRoot.getAnimations().length), 0);
  });
}

test("both faces follow the element's own border-radius, as it changes", async (t) => {
  const { visitor } = await start(t);
  await visitor.becomeKnown();
  for (const attributes of ["", 'personalize="off"']) {
    await visitor.open(
      `<body style="background:white">${visitor.world.button(`${attributes} style="border-radius:20px;overflow:hidden"`)}`,
    );
    if (!attributes) await visitor.frameShown();
    const isBorder = async (x, y) => (await pixelAt(visitor, x, y))[0] < 200;
    // The border's curve passes through the first pixel, and a square corner through the second.
    await becomes(async () => [await isBorder(273, 6), await isBorder(279, 0)], [true, false]);
    await visitor.page.$eval("fedcm-button", ({ style }) => (style.borderRadius = "50% 0 0 50%"));
    await becomes(async () => [await isBorder(273, 6), await isBorder(279, 0)], [false, true]);
  }
});

test("in a disabled fieldset it looks as it does with the attribute", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(`<fieldset style="all:unset" disabled>${world.button()}</fieldset>`);
  await visitor.frameShown();
  await visitor.inFrame().locator("button:disabled").waitFor();
  assert.equal(
    await visitor.page.locator("fedcm-button button").evaluate((button) => getComputedStyle(button).opacity),
    "0.5",
  );
});

for (const [locale, name] of [
  ["en", "عبد الرحمن بن محمد بن خلدون الحضرمي الإشبيلي التونسي"],
  ["ar", "Maximiliana-Wilhelmina Alexandrina Victoria"],
]) {
  test(`a long name in a label of the other direction is shortened at its own end: ${locale}`, async (t) => {
    const { world, visitor } = await start(t);
    world.accounts[0].given_name = name;
    await visitor.becomeKnown();
    await visitor.openButton(`locale="${locale}"`);
    await visitor.sees(new RegExp(name));
    const shown = await visitor
      .inFrame()
      .locator(".label bdi")
      .evaluate((bdi) => {
        const text = [...bdi.childNodes].find((node) => node instanceof Text && node.length);
        const boxes = [bdi, bdi.closest(".text")].map((element) => element.getBoundingClientRect());
        const isShown = (index) => {
          const range = new Range();
          range.setStart(text, index);
          range.setEnd(text, index + 1);
          const { left, right } = range.getBoundingClientRect();
          return boxes.every((box) => left >= box.left - 1 && right <= box.right + 1);
        };
        return [isShown(0), isShown(text.length - 1), getComputedStyle(bdi.closest("button")).direction];
      });
    assert.deepEqual(shown, [true, false, locale === "ar" ? "rtl" : "ltr"]);
  });
}

const focused = (visitor) => visitor.page.evaluate(() => document.activeElement.id || document.activeElement.localName);

for (const attributes of ["", 'personalize="off"']) {
  test(`one tab stop, and Enter and Space sign in ${attributes}`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.watch();
    const { keyboard } = visitor.page;
    await visitor.logIn();
    await visitor.open(`<input id="before">${world.button(attributes)}<input id="after">`);
    if (!attributes) await visitor.frameShown();
    await visitor.page.focus("#before");
    for (const [key, expected] of [
      ["Tab", "fedcm-button"],
      ["Tab", "after"],
      ["Shift+Tab", "fedcm-button"],
    ]) {
      await keyboard.press(key);
      await becomes(() => focused(visitor), expected);
    }
    for (const key of ["Enter", "Space"]) {
      await keyboard.press(key);
      await visitor.choose();
      assert.equal((await visitor.event()).type, "credential");
      await (attributes ? visitor.idle() : visitor.frameIdle());
    }
  });
}

test("a disabled button is no tab stop and starts nothing", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(`<input id="before">${world.button("disabled prompt")}<input id="after">`);
  await visitor.frameShown();
  await visitor.page.focus("#before");
  await visitor.page.keyboard.press("Tab");
  await becomes(() => focused(visitor), "after");
  await visitor.click();
  await visitor.page.$eval("fedcm-button", (button) => button.signIn());
  const calls = await visitor.idle();
  assert.deepEqual(
    { asked: calls.dialogs, dialogs: visitor.dialogs, events: await visitor.events() },
    { asked: [], dialogs: [], events: [] },
  );
});

test("focus is kept when the frame takes over, and when it goes", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(world.button('personalize="off"'));
  await visitor.page.keyboard.press("Tab");
  await visitor.page.$eval("fedcm-button", (button) => (button.personalize = "auto"));
  await visitor.frameShown();
  await visitor.page.locator("fedcm-button button:focus-visible").waitFor();
  await visitor.page.$eval("fedcm-button", (button) => (button.personalize = "off"));
  await visitor.page.locator("fedcm-button button:focus").waitFor();
});

test("in forced colors the button keeps its border and takes the system's colors", async (t) => {
  const { visitor } = await start(t, {}, { forcedColors: "active" });
  await visitor.logIn();
  await visitor.openButton('theme="brand"');
  const style = await visitor
    .inFrame()
    .locator("button")
    .evaluate((button) => {
      const { color, backgroundColor, borderColor } = getComputedStyle(button);
      return [color, backgroundColor, borderColor];
    });
  assert.deepEqual(style, ["rgb(0, 0, 0)", "rgb(255, 255, 255)", "rgb(0, 0, 0)"]);

  await visitor.click();
  const spinner = visitor.inFrame().locator("[aria-busy=true] .logo");
  assert.notEqual(await spinner.evaluate((logo) => getComputedStyle(logo).outlineColor), "rgb(255, 255, 255)");
});

test("at 200% zoom the name and the email still fit", async (t) => {
  const { visitor } = await start(t, {}, { viewport: { width: 320, height: 300 }, deviceScaleFactor: 2 });
  await visitor.becomeKnown();
  await visitor.sees(/Ada/);
  const fits = (line) =>
    line.offsetHeight > 0 && line.scrollWidth <= line.clientWidth && line.getBoundingClientRect().bottom <= innerHeight;
  for (const line of [".label", ".email"]) assert.equal(await visitor.inFrame().locator(line).evaluate(fits), true);
});

async function violations(target) {
  await target.evaluate(axe.source);
  const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const results = await target.evaluate((values) => window.axe.run({ runOnly: values, iframes: false }), tags);
  return results.violations.map(({ id }) => id);
}

test("axe passes on the site's page, the frame and the popup", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown("ada.grace");
  await visitor.sees(/Ada/);
  await visitor.page.evaluate(() => (document.documentElement.lang = "en"));
  for (const frame of visitor.page.frames()) assert.deepEqual(await violations(frame), []);

  await visitor.page.addInitScript(WITHOUT_FEDCM);
  await visitor.open(world.button('locale="he"'));
  await visitor.click();
  const popup = await visitor.popup();
  await present(() => popup.$("[value=ada]"));
  for (const colorScheme of ["light", "dark"]) {
    await popup.emulateMedia({ colorScheme });
    assert.deepEqual(await violations(popup), []);
  }
});
