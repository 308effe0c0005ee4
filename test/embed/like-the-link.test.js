// Each control is used twice: as the site wrote it, and wrapped. The site must get the same from both.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import * as hooks from "node:test";
import { chromium } from "playwright-core";
import { findChrome } from "../../scripts/programs.js";
import { isOut, startBridge } from "../support/bridge.js";
import { FEDCM_FLAGS, useChromium, Visitor, WITHOUT_FEDCM } from "../support/chromium.js";
import { wrap } from "../support/controls.js";
import { samples } from "../support/docs.js";
import { becomes, present, sleep } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const LINK = '<a href="/login?next=/orders/7">Sign in</a>';
const logins = ({ siteRequests }) =>
  siteRequests
    .filter(({ url }) => /^\/(log|start)/.test(url))
    .map(({ method, url, body }) => `${method} ${url} ${body}`);

async function loginsAfter(world, visitor, markup, act) {
  world.siteRequests.length = 0;
  const earlierWindows = visitor.popups.length;
  await visitor.watch();
  await visitor.open(markup);
  await act();
  await present(() => logins(world).length);
  // A page that has left can start no second login. One that has opened a window can, until it is idle.
  const windows = () => [visitor.page, ...visitor.popups.slice(earlierWindows)];
  await present(() => windows().some((each) => /^\/(log|start)/.test(new URL(each.url()).pathname)));
  await visitor.idle();
  await Promise.all(windows().map((each) => each.waitForLoadState()));
  return logins(world);
}

/** `afterClick` does what the wrapped control's visitor must do beyond the click. */
async function compare(world, visitor, control, attributes, afterClick = () => visitor.choose()) {
  const plain = await loginsAfter(world, visitor, control, () => visitor.page.getByText("Sign in").last().click());
  const wrapped = await loginsAfter(world, visitor, wrap(world, control, attributes), async () => {
    await visitor.click();
    await afterClick();
  });
  assert.deepEqual(wrapped, plain);
}

for (const [name, first] of Object.entries({
  "display: none": '<a href="/logout" style="display: none">Sign out</a>',
  "a hidden parent": '<form action="/logout" hidden><button>Sign out</button></form>',
  "a class": '<style>.off { visibility: hidden }</style><p class="off"><a href="/logout">Sign out</a></p>',
  inert: '<a href="/logout" inert>Sign out</a>',
  disabled: '<form action="/logout"><button disabled>Sign out</button></form>',
})) {
  test(`a first control that cannot be pressed is passed over: ${name}`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.logIn();
    await compare(world, visitor, first + LINK);
  });
}

test("a site's only control still counts when the site hides it", async (t) => {
  const { world, visitor } = await start(t);
  const markup = wrap(world, '<a hidden href="/login">In</a>', 'ux-mode="redirect"');
  assert.deepEqual(await loginsAfter(world, visitor, markup, () => visitor.click()), ["GET /login "]);
});

test("the element is disabled while its control is, by itself or by a fieldset", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(
    wrap(world, '<form action="/login"><fieldset><button disabled>Sign in</button></fieldset></form>'),
  );
  const { page } = visitor;
  const isDisabled = () => page.$eval("fedcm-button", ({ shadowRoot }) => shadowRoot.querySelector("button").disabled);
  const set = (selector, value) =>
    page.evaluate(([s, v]) => (document.querySelector(s).disabled = v), [selector, value]);
  await visitor.click();
  await page.$eval("fedcm-button", (button) => button.signIn());
  const calls = await visitor.idle();
  assert.deepEqual(
    { isDisabled: await isDisabled(), asked: calls.dialogs, dialogs: visitor.dialogs },
    { isDisabled: true, asked: [], dialogs: [] },
  );
  for (const [selector, value] of [
    ["button", false],
    ["fieldset", true],
    ["fieldset", false],
  ]) {
    await set(selector, value);
    await becomes(isDisabled, value);
  }

  await visitor.click();
  await present(() => visitor.dialogs.length);
  await set("button", true);
  await visitor.choose();
  assert.deepEqual({ event: await visitor.event(), logins: logins(world) }, { event: { type: "cancel" }, logins: [] });
});

test("a control that opens a window still starts the login after seven seconds in the dialog", async (t) => {
  const world = await startWorld(t);
  const options = {
    executablePath: await findChrome(),
    args: FEDCM_FLAGS,
    ignoreDefaultArgs: ["--disable-popup-blocking"],
  };
  const browser = await chromium.launch(options);
  const visitor = await Visitor.arrive(t, browser, world);
  t.after(() => browser.close());
  await visitor.logIn();
  const link = '<a href="/login" target="_blank">Sign in</a>';
  const form =
    '<form method="post" action="/login" target="idp"><input type="hidden" name="a" value="1"><button>Sign in</button></form>';
  await compare(world, visitor, link, 'ux-mode="redirect"', () => {});
  assert.equal(visitor.popups.length, 2, "with no wait, the wrapped link opens its window too");
  for (const control of [link, form]) {
    // Real time must pass, for the click's user activation to run out.
    await compare(world, visitor, control, "", () => sleep(7000).then(() => visitor.choose()));
  }
});

test("with a wrong login-uri, a hand-off warns and signs in", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await compare(world, visitor, LINK, 'login-uri="https://other.example/"');
  assert.match(`${visitor.warnings}`, /login-uri must be/);
});

test("a prompt that fails does nothing", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(wrap(world, LINK, 'prompt params="{"'));
  await becomes(() => `${visitor.warnings}`, /params must be/);
  const calls = await visitor.idle();
  assert.deepEqual(
    {
      logins: logins(world),
      navigations: calls.navigations,
      asked: calls.dialogs,
      dialogs: visitor.dialogs,
      events: await visitor.events(),
    },
    { logins: [], navigations: [], asked: [], dialogs: [], events: [] },
  );
});

test("an unexpected exception is an error, and does not stop a hand-off", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.page.addInitScript(() => {
    navigator.credentials.get = window.open = () => new Array(-1);
  });
  for (const attributes of ["", 'ux-mode="popup"']) {
    await visitor.openButton(attributes);
    await visitor.click();
    const { type, code, message } = await visitor.event();
    assert.deepEqual([type, code, /RangeError/.test(message)], ["error", "unexpected_error", true]);
  }
  await compare(world, visitor, LINK, "", () => {});
});

test("a card that a grid centres fits a window of 320 px, and the script shifts nothing", async (t) => {
  const { world, visitor } = await start(t, {}, { viewport: { width: 320, height: 600 } });
  const { page } = visitor;
  const styles = `${samples("css")[0]} body { display: grid; place-items: center; margin: 0 } main { padding: 32px }`;
  await visitor.open(
    `<style>${styles}</style><main><fedcm-button client-id="shop" hand-off>${LINK}</fedcm-button></main>`,
  );
  const measure = async () => [
    await page.evaluate(() => document.documentElement.scrollWidth),
    await page.locator("fedcm-button").boundingBox(),
  ];
  const before = await measure();
  await page.addScriptTag({ url: `${world.provider}/button/embed.js` });
  await visitor.frameShown();
  assert.deepEqual([await measure(), before[0], before[1].width], [before, 320, 256]);
  await page.setViewportSize({ width: 800, height: 600 });
  assert.equal((await measure())[1].width, 280);
});

async function onBridge(t, options) {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" }, ...options });
  const visitor = await start.visitor(t, setUp.world, {});
  await setUp.shareSession(await setUp.logIn(), visitor);
  return { setUp, world: setUp.world, visitor };
}

for (const [name, control] of [
  ["a link with a return URL", LINK],
  ["a link that its listener changes", `<a href="/login" onclick="this.search = 'next=/cart'">Sign in</a>`],
  [
    "a link whose listener takes over",
    `<a href="/logout" onclick="location = '/login?by=router'; return false">Sign in</a>`,
  ],
  ["a long link", `<a href="/login?next=${"x".repeat(3000)}">Sign in</a>`],
  [
    "a form",
    '<form method="post" action="/login"><input type="hidden" name="a" value="1"><button>Sign in</button></form>',
  ],
]) {
  test(`on a bridge with ux-mode="redirect", the control's own request arrives: ${name}`, async (t) => {
    const { world, visitor } = await onBridge(t);
    await compare(world, visitor, control, 'ux-mode="redirect"', () => {});
  });
}

test("with the script and the client's details cached and the bridge down, the click reaches the site's login", async (t) => {
  const { world, visitor } = await onBridge(t);
  await compare(world, visitor, LINK, 'ux-mode="redirect"', () => {});
  isOut(world, /^\/button\/(?!embed)/);
  for (const attributes of ['ux-mode="redirect"', ""]) await compare(world, visitor, LINK, attributes, () => {});
});

async function openBundled(world, visitor, settings, markup) {
  world.intercept = async (path, response) => {
    if (!path.startsWith("/dist/")) return world.laterIntercept?.(path, response);
    const headers = { "Content-Type": "text/javascript", "Access-Control-Allow-Origin": "*" };
    return !!response.writeHead(200, headers).end(await readFile(new URL(`../..${path}`, import.meta.url)));
  };
  const define = `import { defineFedcmButton } from "${world.provider}/dist/embed.js"; defineFedcmButton(${JSON.stringify(settings)})`;
  await visitor.open(`${markup}<script type="module">${define}</script>`);
  await visitor.page.waitForSelector("fedcm-button:defined");
}

for (const when of ["in Chromium", "before the bridge has said what it is", "without FedCM"]) {
  test(`defineFedcmButton for a bridge hands off without being told to, ${when}`, async (t) => {
    const { setUp, world, visitor } = await onBridge(t);
    await visitor.watch();
    if (when === "without FedCM") await visitor.page.addInitScript(WITHOUT_FEDCM);
    if (when.startsWith("before")) world.laterIntercept = (path) => path.endsWith("/client");
    const { configURL, brand } = setUp.config;
    await openBundled(world, visitor, { configURL, brand }, `<fedcm-button client-id="shop">${LINK}</fedcm-button>`);
    await visitor.page.evaluate(() => addEventListener("fedcm-credential", () => fetch("/logged-credential")));
    // The bridge has been asked what it is, and has answered unless it is held back.
    await present(() => world.asked("/client").length);
    if (!when.startsWith("before")) await visitor.idle();
    await visitor.click();
    if (when !== "without FedCM") await visitor.choose();
    await visitor.page.waitForURL(/\/login/);
    assert.deepEqual(logins(world), ["GET /login?next=/orders/7 "]);
  });
}

test("a bundled label is shown as it is written, however often it names the brand", async (t) => {
  const { world, visitor } = await start(t);
  const labels = { en: { signin: "Log in", signup: "{brand}, {name}\t& {brand}" } };
  const markup = ["signin", "signup", "continue"].map(
    (context) => `<fedcm-button client-id="shop" context="${context}"></fedcm-button>`,
  );
  await openBundled(
    world,
    visitor,
    { configURL: world.config.configURL, brand: { name: "Example" }, labels },
    markup.join(""),
  );
  assert.deepEqual(await visitor.page.locator("fedcm-button .text").allTextContents(), [
    "Log in",
    "Example, {name} & Example",
    "Continue with Example",
  ]);
});

test("with locales, the first is the fallback in the page and in the frame, and no other is served", async (t) => {
  const { world, visitor } = await start(t, { locales: ["de", "pt-BR"] });
  await visitor.open(world.button('lang="fr"') + world.button('locale="pt"'));
  await visitor.sees("Mit Example anmelden");
  await visitor.sees("Entrar com Example", 1);
  assert.equal(await visitor.page.locator("fedcm-button .text").first().textContent(), "Mit Example anmelden");
  assert.equal((await fetch(`${world.provider}/button/labels/en.json`)).status, 404);
  assert.doesNotMatch(await (await fetch(`${world.provider}/button/embed.js`)).text(), /Sign in with/);
  world.config.locales = ["en", "tlh"];
  assert.throws(world.mount, /locales has tlh, with no labels/);
});
