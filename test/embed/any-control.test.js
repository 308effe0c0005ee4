// Controls that are more than a link or a button, and clicks that are more than a plain one.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { createButtonHandler } from "fedcm-button/server";
import { chromium } from "playwright-core";
import { findChrome } from "../../scripts/programs.js";
import { startBridge } from "../support/bridge.js";
import { FEDCM_FLAGS, useChromium, Visitor } from "../support/chromium.js";
import { compare, loginAfter, withoutLoginUrl, wrap } from "../support/controls.js";
import { samples } from "../support/docs.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes, present } from "../support/wait.js";
import { KEYS, NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const GO = "location = '/login?next=/cart'";
const LINK = '<a href="/login?next=/cart">Sign in</a>';
const STAYS = /children stay on show/;

const defineButton = (mode = "open", inner = '<a href="/login?next=/cart"><slot></slot></a>') =>
  `customElements.define("shop-button", class extends HTMLElement {
    connectedCallback() { this.attachShadow({ mode: "${mode}" }).innerHTML = '${inner}'; }
  })`;
const inShadow = (...options) => `<script>${defineButton(...options)}</script><shop-button>Sign in</shop-button>`;
const withListener = (tag, attributes) =>
  `<${tag} id="go" ${attributes}>Sign in</${tag}><script>go.addEventListener("click", () => ${GO})</script>`;

const CONTROLS = {
  "a link in a shadow root": inShadow(),
  "a link in a shadow root, whose host has a handler too": inShadow().replace("<shop-button", '$& onclick="void 0"'),
  "a button in a shadow root": inShadow("open", "<button onclick=location=`/login`><slot></slot></button>"),
  "a div with a role and a handler": `<div role="button" onclick="${GO}">Sign in</div>`,
  "a span with a handler": `<span onclick="${GO}">Sign in</span>`,
  "a role and a listener": withListener("div", 'role="link"'),
  "a tab stop with a listener": withListener("div", 'tabindex="0"'),
  "an SVG with a role": `<svg role="button" onclick="${GO}" height="30"><text y="20">Sign in</text></svg>`,
  "a link in a button": `<button>${LINK}</button>`,
  "a button in a link": `<a href="/login"><button onclick="parentNode.search = 'by=button'">Sign in</button></a>`,
  "a button with a link to help in it": `<button onclick="${GO}">Sign in <a href="/logo">?</a></button>`,
  "a link in a row that has a handler": `<div onclick="void 0">Or: ${LINK}</div>`,
  'href="#" with a handler': `<a href="#" onclick="${GO}">Sign in</a>`,
  "a hash router's link": `<a href="#/login">Sign in</a><script>onhashchange = () => ${GO}</script>`,
};

async function onBridge(t) {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  const visitor = await start.visitor(t, setUp.world, {});
  await setUp.shareSession(await setUp.logIn(), visitor);
  return { world: setUp.world, visitor };
}

for (const [name, control] of Object.entries(CONTROLS)) {
  test(`after the dialog, it signs in as it does unwrapped: ${name}`, async (t) => {
    const { world, visitor } = await start(t, withoutLoginUrl);
    await visitor.logIn();
    await compare(world, visitor, control, { afterClick: () => visitor.choose() });
    assert.deepEqual(visitor.warnings, []);
  });
}

const ROUTED = `<a href="/login" onclick="if (!event.ctrlKey) { location = '/login?by=router'; return false }">Sign in</a>`;
const CTRL = { modifiers: ["ControlOrMeta"] };

test("a click that asks for a new tab opens one, with no dialog and with the popup blocker on", async (t) => {
  const world = await startWorld(t);
  const browser = await chromium.launch({
    executablePath: await findChrome(),
    args: FEDCM_FLAGS,
    ignoreDefaultArgs: ["--disable-popup-blocking"],
  });
  const visitor = await Visitor.arrive(t, browser, world);
  t.after(() => browser.close());
  await visitor.logIn();
  for (const [control, how] of [
    [LINK, CTRL],
    [LINK, { modifiers: ["Shift"] }],
    [LINK, { button: "middle" }],
    [ROUTED, CTRL],
    [inShadow(), CTRL],
    ['<form action="/login"><button>Sign in</button></form>', CTRL],
  ]) {
    const { tab, isPageKept } = await compare(world, visitor, control, { how });
    assert.deepEqual({ tab, isPageKept }, { tab: "new", isPageKept: true }, control);
  }
  assert.deepEqual(visitor.dialogs, []);
});

test("the middle button presses nothing but a link, and the right button nothing at all", async (t) => {
  const { world, visitor } = await start(t);
  for (const [tag, button] of [
    ["button", "middle"],
    ["a", "right"],
  ]) {
    const control = `<${tag} href="#" onclick="location = '/login?button=' + event.button">Sign in</${tag}>`;
    const { requests } = await loginAfter(world, visitor, wrap(world, control, 'ux-mode="redirect"'), async () => {
      await visitor.page.evaluate(() => addEventListener("auxclick", () => (window.wasAux = true)));
      await visitor.click(0, { button, modifiers: ["Shift"] });
      await present(() => visitor.page.evaluate(() => window.wasAux));
      await visitor.click();
    });
    assert.equal(requests.map(({ url }) => url).join(), "/login?button=0");
  }
});

test("on a control that opens no tab, a click with a key held is a plain one", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  const control = `<button onclick="${GO}">Sign in</button>`;
  await compare(world, visitor, control, { how: { modifiers: ["Shift"] }, afterClick: () => visitor.choose() });
});

test("a disabled control disables the element, whatever is inside it", async (t) => {
  const { world, visitor } = await start(t);
  for (const control of [
    '<button disabled><span onclick="void 0">Sign in</span></button>',
    '<a href="/login" aria-disabled="true"><span role="button">Sign in</span></a>',
    '<div onclick="void 0"><button disabled>Sign in</button></div>',
  ]) {
    await visitor.open(wrap(world, control));
    await becomes(() => visitor.page.$eval("fedcm-button", (host) => host.shadowRoot.firstChild.disabled), true);
  }
});

test("a page's listener hears two clicks for one: the element's, and then the control's", async (t) => {
  const { world, visitor } = await start(t);
  const counter = "<script>clicks = []; onclick = (e) => clicks.push([e.target.localName, e.isTrusted])</script>";
  await visitor.open(counter + wrap(world, "<button>Sign in</button>", 'ux-mode="redirect"'));
  await visitor.click();
  await becomes(
    () => visitor.page.evaluate(() => window.clicks),
    [
      ["fedcm-button", true],
      ["button", false],
    ],
  );
});

test("a script from before its provider became a bridge still signs in", async (t) => {
  const { world, visitor } = await onBridge(t);
  const config = { ...world.config, configURL: `${world.provider}/button/fedcm.json` };
  const script = await (await createButtonHandler(config)(new Request(`${world.provider}/button/embed.js`))).text();
  const headers = { "Content-Type": "text/javascript" };
  world.intercept = (path, response) => path.endsWith("/embed.js") && !!response.writeHead(200, headers).end(script);
  await compare(world, visitor, LINK, { afterClick: () => visitor.choose() });
  await compare(world, visitor, LINK, { attributes: 'ux-mode="redirect"' });
});

const isOursShown = ({ page }) => page.$eval("fedcm-button", (host) => host.shadowRoot.firstChild.checkVisibility());

for (const [name, control, changes] of [
  ["a closed shadow root", inShadow("closed"), withoutLoginUrl],
  ["a closed shadow root, though the client has a login URL", inShadow("closed"), {}],
  ["a closed shadow root with a role", inShadow("closed").replace("<shop-button", '$& role="button"'), withoutLoginUrl],
  ["a closed shadow root in a row that has a handler", `<div onclick="void 0">${inShadow("closed")}</div>`, {}],
  ["a listener that nothing shows", withListener("span", ""), withoutLoginUrl],
]) {
  test(`a control that it cannot press stays on show and works, and the console says why: ${name}`, async (t) => {
    const { world, visitor } = await start(t, changes);
    const { page } = visitor;
    const click = () => page.getByText("Sign in", { exact: true }).click({ position: { x: 9, y: 9 } });
    const plain = await loginAfter(world, visitor, control, click);
    const wrapped = await loginAfter(world, visitor, wrap(world, control), async () => {
      await becomes(() => visitor.warnings.join(), STAYS);
      assert.equal(await isOursShown(visitor), false);
      await click();
    });
    assert.deepEqual(wrapped, plain);
    assert.deepEqual(visitor.dialogs, []);
  });
}

test("a control that stays on show keeps its place, its focus and its one tab stop, and loads no frame", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  const { page } = visitor;
  const element = `<fedcm-button client-id="shop" hand-off>${inShadow("closed")}</fedcm-button>`;
  await visitor.open(`<style>${samples("css")[0]}</style>${element}<input id="after">`);
  const boxes = () => Promise.all(["shop-button", "#after"].map((each) => page.locator(each).boundingBox()));
  const focused = () => page.evaluate(() => document.activeElement.localName);
  const before = await boxes();
  await page.keyboard.press("Tab");
  await page.addScriptTag({ url: `${world.provider}/button/embed.js` });
  await becomes(() => visitor.warnings.join(), STAYS);
  assert.deepEqual({ boxes: await boxes(), focused: await focused() }, { boxes: before, focused: "shop-button" });
  await page.keyboard.press("Tab");
  assert.equal(await focused(), "input");
  assert.deepEqual(world.asked("/frame"), []);
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Enter");
  await page.waitForURL(/\/login/);
});

test("an element that is never defined is explained when the pointer comes to it", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.open(wrap(world, withListener("app-login", "")));
  await visitor.page.hover("app-login");
  await becomes(() => visitor.warnings.join(), STAYS);
  await visitor.page.click("app-login");
  await visitor.page.waitForURL(/\/login/);
});

test("an element with a role that later closes its shadow root is shown before the pointer presses it", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.open(wrap(world, '<shop-button role="button">Sign in</shop-button>'));
  await visitor.frameShown();
  await visitor.page.addScriptTag({ content: defineButton("closed") });
  await visitor.page.mouse.move(500, 500);
  await visitor.page.mouse.click(20, 16);
  await visitor.page.waitForURL(/\/login\?next/);
});

test("a control that is defined after the script is taken over, with no warning", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  await visitor.open(wrap(world, "<shop-button>Sign in</shop-button>", 'ux-mode="redirect"'));
  await present(() => world.asked("/client").length);
  assert.equal(await isOursShown(visitor), false);
  await visitor.page.addScriptTag({ content: defineButton() });
  await visitor.frameShown();
  await visitor.click();
  await visitor.page.waitForURL(/\/login\?next/);
  assert.deepEqual(visitor.warnings, []);
});

test("an undefined control that comes into an empty element causes no warning either", async (t) => {
  const { world, visitor } = await start(t, withoutLoginUrl);
  const held = [];
  world.intercept = (path) => path.endsWith("/client") && new Promise((release) => held.push(release));
  await visitor.watch();
  await visitor.open(wrap(world, ""));
  await present(() => held.length);
  await visitor.page.$eval("fedcm-button", (host) => (host.innerHTML = "<shop-button>Sign in</shop-button>"));
  world.intercept = undefined;
  for (const release of held) release();
  await visitor.idle();
  assert.deepEqual(visitor.warnings, []);
});

for (const [name, attributes, path] of [
  ["fallback-url", 'fallback-url="/other"', /\/other/],
  ["initiateLoginUri", "", /\/start/],
]) {
  test(`a placeholder gives way to the button, which goes to ${name}`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.open(wrap(world, "<span>Loading</span>", `ux-mode="redirect" ${attributes}`));
    await visitor.frameShown();
    await visitor.click();
    await visitor.page.waitForURL(path);
    assert.deepEqual(visitor.warnings, []);
  });
}

test("a placeholder gives way when client-id is set later", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(wrap(world, "<span>Loading</span>").replace('client-id="shop"', ""));
  await visitor.page.$eval("fedcm-button", (host) => (host.clientId = "shop"));
  await visitor.frameShown();
});

test("a placeholder gives way at the pointer's approach, once a provider that was down is back", async (t) => {
  const { world, visitor } = await start(t);
  world.intercept = (path, response) => path.endsWith("/client") && !!response.writeHead(503).end();
  await visitor.open(`<p style="height: 200px"></p>${wrap(world, "<span>Loading</span>")}`);
  await becomes(() => visitor.warnings.join(), STAYS);
  world.intercept = undefined;
  await visitor.page.hover("fedcm-button");
  await visitor.frameShown();
});

test("in Firefox, each kind of control signs in, and Ctrl-click opens a tab", NEEDS_FIREFOX, async (t) => {
  const world = await startWorld(t, withoutLoginUrl);
  const { page, open, click } = await firefox(t);
  for (const [name, control] of Object.entries(CONTROLS)) {
    await open(world.page(wrap(world, control)));
    await click();
    await becomes(() => `${name}: ${page.url()}`, /\/login/);
  }
  const tabs = async () => (await page.browser().pages()).map((tab) => new URL(tab.url()).pathname);
  for (const control of [LINK, ROUTED]) {
    const url = world.page(wrap(world, control));
    await page.bringToFront();
    await open(url);
    const before = await tabs();
    await page.keyboard.down("Control");
    await click();
    await page.keyboard.up("Control");
    await becomes(async () => (await tabs()).sort(), [...before, "/login"].sort());
  }
});

test("in WebKitGTK, each kind of control signs in, and Ctrl-click opens a tab", NEEDS_WEBKIT, async (t) => {
  const world = await startWorld(t, withoutLoginUrl);
  const browser = await webkit(t);
  for (const [name, control] of Object.entries(CONTROLS)) {
    await browser.open(world.page(wrap(world, control)));
    await browser.click();
    await becomes(async () => `${name}: ${await browser.url()}`, /\/login/);
  }
  const url = world.page(wrap(world, LINK));
  await browser.open(url);
  await browser.holding(KEYS.control, browser.click);
  await becomes(browser.windows, 1);
  assert.equal(await browser.url(), url);
});
