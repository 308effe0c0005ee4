// The element hides nothing that the visitor needs, and draws no button that cannot work.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { compare, loginAfter, withoutLoginUrl, wrap } from "../support/controls.js";
import { samples } from "../support/docs.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes, present } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const isOursShown = () => document.querySelector("fedcm-button").shadowRoot.firstChild.getClientRects().length > 0;
const form = (inner) => `<form action="/login">${inner}<button>Sign in</button></form>`;

for (const [name, markup, fill, attributes] of [
  ["a required field", form('<input name="org" required>'), (page) => page.fill("input", "acme")],
  ["a box to tick", form('<label><input type="checkbox" name="stay">Stay</label>'), (page) => page.check("input")],
  ["a list", form('<select name="org"><option>a<option>b</select>'), (page) => page.selectOption("select", "b")],
  ["a field, with a fallback-url", form('<input name="org">'), (page) => page.fill("input", "a"), 'fallback-url="/x"'],
  ["a captcha's frame", form("<iframe></iframe>"), (page) => page.frameLocator("iframe").locator("body").click()],
  ["a second way to sign in", '<a href="/other">Passkey</a> <a href="/login">Sign in</a>', () => {}],
]) {
  test(`children with ${name} stay on show, cover nothing, and sign in as they do unwrapped`, async (t) => {
    const { world, visitor } = await start(t);
    const { page } = visitor;
    const act = async () => (await fill(page), page.getByText("Sign in", { exact: true }).click());
    const plain = await loginAfter(world, visitor, markup, act);
    const wrapped = await loginAfter(
      world,
      visitor,
      `${wrap(world, markup, attributes)}<p id="below">Below`,
      async () => {
        await becomes(() => visitor.warnings.join(), /children stay on show/);
        assert.equal(await page.evaluate(isOursShown), false);
        const [last, below] = await Promise.all(
          ["fedcm-button > :is(form, a):last-child", "#below"].map((each) => page.locator(each).boundingBox()),
        );
        assert.ok(last.y + last.height <= below.y);
        await act();
      },
    );
    assert.deepEqual(wrapped, plain);
  });
}

test("a field that the site hides does not count, until the site shows it", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(wrap(world, form('<input name="code" hidden>')));
  await visitor.frameShown();
  for (const hidden of [false, true]) {
    await visitor.page.$eval("input", (input, value) => (input.hidden = value), hidden);
    await becomes(() => visitor.page.evaluate(isOursShown), hidden);
  }
});

for (const type of ["pointerdown", "mousedown", "pointerup", "mouseup"]) {
  test(`a link that acts on ${type} signs in as it does unwrapped`, async (t) => {
    const { world, visitor } = await start(t, withoutLoginUrl);
    await visitor.logIn();
    const link = `<a href="/login" onclick="return false" on${type}="if (!event.button) location = this.href">Sign in</a>`;
    await compare(world, visitor, link, { afterClick: () => visitor.choose() });
  });
}

const SPLIT = (world) => `<p>${wrap(world, form(""))}</p>`;

test("where a paragraph has cut the form out of the element, only the form shows, and the console says why", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.open(SPLIT(world));
  await becomes(() => visitor.warnings.join(), /needs one link or button/);
  assert.equal(await visitor.page.evaluate(isOursShown), false);
  await visitor.page.getByRole("button").click();
  await visitor.page.waitForURL(/\/login/);
});

test("the manual's first snippet works in a paragraph", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.logIn();
  await visitor.open(`<p>${samples("html", "docs/sites.md")[0].replace("https://idp.example", world.provider)}</p>`);
  await visitor.frameShown();
  assert.equal(await visitor.page.getByRole("button").count(), 1);
  await visitor.click();
  await visitor.choose();
  await visitor.page.waitForURL(/\/login/);
});

test("an empty element gets its button when a control comes", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.open(wrap(world, "", 'ux-mode="redirect"'));
  await becomes(() => visitor.page.evaluate(isOursShown), false);
  await visitor.page.$eval("fedcm-button", (host) => (host.innerHTML = '<a href="/login">Sign in</a>'));
  await visitor.frameShown();
  await visitor.click();
  await visitor.page.waitForURL(/\/login/);
});

const TERMS = '<input type="checkbox" name="terms" required>';

test("the browser asks for a required box outside the element before any dialog, and the next click counts", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  await visitor.logIn();
  await visitor.open(`<form action="/login">${TERMS}${wrap(world, "<button>Sign in</button>")}</form>`);
  await visitor.frameShown();
  await visitor.click();
  await becomes(() => page.evaluate(() => document.activeElement.name), "terms");
  assert.deepEqual(visitor.dialogs, []);
  await page.check("input");
  await visitor.click();
  await visitor.choose();
  await visitor.reaches(`${world.site}/login?terms=on`);
});

test("a double click presses once where a handler takes no notice of a required box", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  const button = '<button onclick="window.presses = (window.presses ?? 0) + 1; return false">In</button>';
  await visitor.open(`<form>${TERMS}${wrap(world, button)}</form>`);
  await visitor.frameShown();
  await page.locator("fedcm-button").dblclick({ delay: 30 });
  await becomes(() => page.evaluate(() => window.presses > 0), true);
  await becomes(() => page.getAttribute("fedcm-button > button:not([onclick])", "aria-busy"), "false");
  assert.equal(await page.evaluate(() => window.presses), 1);
});

test("a required box that the form or its button waives does not keep the dialog away", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  for (const [onForm, onButton] of [
    ["novalidate", ""],
    ["", "formnovalidate"],
  ]) {
    await visitor.open(
      `<form action="/login" ${onForm}>${TERMS}${wrap(world, `<button ${onButton}>In</button>`)}</form>`,
    );
    await visitor.click();
    await visitor.choose();
    await visitor.page.waitForURL(/\/login/);
  }
});

test("the manual's lines for a site's own browser tests keep them passing", async (t) => {
  const { world, visitor } = await start(t, {}, {});
  const { page, context } = visitor;
  const [withoutButton, withButton] = samples("javascript", "docs/sites.md").map(
    (code) => new (async () => {}).constructor("page", "context", code),
  );
  const markup = wrap(world, '<a href="/login" data-testid="in">Sign in</a>', 'ux-mode="redirect"');
  await visitor.open(markup);
  await visitor.frameShown();
  await withButton(page, context);
  await page.waitForURL(/\/login/);

  await withoutButton(page, context);
  for (const control of [page.getByRole("link", { name: "Sign in" }), page.getByTestId("in")]) {
    await visitor.open(markup);
    await control.click();
    await page.waitForURL(/\/login/);
  }
});

/** Runs in a page. */
function heights() {
  return [...document.querySelectorAll("fedcm-button")].map(({ offsetHeight }) => offsetHeight);
}

/** The first is in a row that would stretch it. */
const BOXES = (world) =>
  `<div style="display: flex; height: 200px">${wrap(world, '<a href="/login">In</a>')}</div>` +
  wrap(world, '<form style="height: 90px; margin: 0"><input></form>');
const INERTIA = '<a href="/login" onclick="return false" onmouseup="location = this.href">Sign in</a>';

test("a button keeps its height, and a form on show gets its own", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(BOXES(world));
  await becomes(() => visitor.page.evaluate(heights), [40, 90]);
});

test("in Firefox, the same holds, and a link that acts on mouseup signs in", NEEDS_FIREFOX, async (t) => {
  const world = await startWorld(t, withoutLoginUrl);
  const { page, open, click } = await firefox(t);
  await open(world.page(BOXES(world)));
  await becomes(() => page.evaluate(heights), [40, 90]);
  await open(world.page(SPLIT(world)));
  await becomes(() => page.evaluate(isOursShown), false);
  await open(world.page(wrap(world, INERTIA)));
  await click();
  await present(() => page.url().endsWith("/login"));
});

test("in WebKitGTK, the same holds, and a link that acts on mouseup signs in", NEEDS_WEBKIT, async (t) => {
  const world = await startWorld(t, withoutLoginUrl);
  const browser = await webkit(t);
  await browser.open(world.page(BOXES(world)));
  await becomes(() => browser.run(heights), [40, 90]);
  await browser.open(world.page(wrap(world, INERTIA)));
  await browser.click();
  await becomes(browser.url, /\/login$/);
});
