// The `control` attribute: the element stands in for a link or button elsewhere in the page.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { becomes } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const LINK = '<a id="sso" href="/login?next=/cart">Sign in</a>';

async function arrive(t, markup, selector = "#sso") {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`<main>${markup}</main>${world.button(`control='${selector}'`, "")}`);
  const shows = (expected) =>
    becomes(
      async () => ({
        own: await visitor.page.locator("main a:visible").count(),
        ours: await visitor.page.locator("fedcm-button button:visible").count(),
      }),
      expected,
    );
  return { world, visitor, page: visitor.page, shows };
}

test("it hides the control, writes nothing on it, and hands off to it after the dialog", async (t) => {
  const { world, visitor, page, shows } = await arrive(
    t,
    `<style>main #sso { display: flex !important }</style>${LINK}`,
  );
  await shows({ own: 0, ours: 1 });
  assert.equal(await page.$eval("#sso", ({ outerHTML }) => outerHTML), LINK);
  await visitor.click();
  await visitor.choose();
  await visitor.reaches(`${world.site}/login?next=/cart`);
});

test("it follows the control as that comes, is disabled, and goes", async (t) => {
  const { page, shows } = await arrive(t, "");
  const draw = (markup) => page.$eval("main", (main, html) => (main.innerHTML = html), markup);
  await shows({ own: 0, ours: 0 });
  for (const [attribute, isDisabled] of [
    ['aria-disabled="true"', true],
    ["", false],
    ['class="btn disabled"', true],
  ]) {
    await draw(LINK.replace("<a", `<a ${attribute}`));
    await shows({ own: 0, ours: 1 });
    await becomes(() => page.locator("fedcm-button button").isDisabled(), isDisabled);
  }
  await draw("");
  await shows({ own: 0, ours: 0 });
});

test("the control comes back when the element leaves, or names another", async (t) => {
  const { page, shows } = await arrive(t, LINK);
  const host = await page.$("fedcm-button");
  for (const [change, expected] of [
    [(element) => element.remove(), { own: 1, ours: 0 }],
    [(element) => document.body.append(element), { own: 0, ours: 1 }],
    [(element) => (element.control = "#other"), { own: 1, ours: 0 }],
  ]) {
    await host.evaluate(change);
    await shows(expected);
  }
  assert.equal(await page.evaluate(() => document.adoptedStyleSheets.length), 0);
});

for (const [name, markup, selector, own] of [
  ["matches nothing", LINK, "#gone", 1],
  ["is not CSS", LINK, "a{}body", 1],
  ["matches several", `${LINK}<a href="/other">Other</a>`, "main a", 2],
  ["matches a form with a field", `<form><input>${LINK}</form>`, "form", 1],
  ["matches something around the element", LINK, "body", 1],
]) {
  test(`with a selector that ${name}, nothing is hidden or drawn, and the console says so`, async (t) => {
    const { visitor, shows } = await arrive(t, markup, selector);
    await becomes(() => visitor.warnings.join(), /control=".+" is left alone/);
    await shows({ own, ours: 0 });
  });
}

test("in a shadow root, it looks there", async (t) => {
  const { world, visitor } = await start(t);
  const inner = `${LINK}<fedcm-button client-id="shop" control="#sso" ux-mode="redirect"></fedcm-button>`;
  await visitor.open(`<div><template shadowrootmode="open">${inner}</template></div>${world.script()}`);
  await visitor.frameShown();
  assert.equal(await visitor.page.isVisible("#sso"), false);
  await visitor.click();
  await visitor.page.waitForURL(/\/login/);
});
