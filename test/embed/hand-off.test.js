// The element in front of a site's own link, form or button.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { clickToClose, useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { wrap } from "../support/controls.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { goBack } from "../support/history.js";
import { becomes, present } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const LINK = '<a href="/login">Sign in</a>';
const FORM =
  '<form method="post" action="/login"><input type="hidden" name="csrf" value="1"><button>Sign in</button></form>';
const logins = ({ siteRequests }) =>
  siteRequests
    .filter(({ url }) => /^\/(login|start|other)/.test(url))
    .map(({ method, url, body }) => `${method} ${url} ${body}`.trim());

/** Chromium may never close a page that is asked to in the middle of a navigation, so each test waits for its end. */
const hasLeft = ({ page }) => page.waitForURL(/\/(login|start|other)/);

async function arrive(t, markup, { headers, script } = {}) {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  if (script) await visitor.page.addInitScript(script);
  await visitor.watch();
  await visitor.open(markup(world), headers);
  return { world, visitor };
}

for (const [name, markup, expected] of [
  ["a link", (world) => wrap(world, LINK, 'fallback-url="/other" login-uri="/other"'), "GET /login"],
  ["a form inside", (world) => wrap(world, FORM), "POST /login csrf=1"],
  [
    "a form around, by its submitter",
    (world) =>
      `<form method="post" action="/other">${wrap(world, '<button name="via" value="idp" formaction="/login">Go</button>')}</form>`,
    "POST /login via=idp",
  ],
  ["a button's handler", (world) => wrap(world, `<button onclick="location = '/login'">Go</button>`), "GET /login"],
  ["fallback-url", (world) => wrap(world, "Sign in", 'fallback-url="/other"'), "GET /other"],
  ["initiateLoginUri", (world) => wrap(world, ""), /^GET \/start\?iss=http/],
]) {
  test(`choosing an account hands off to ${name}, with no token and no nonce`, async (t) => {
    const { world, visitor } = await arrive(t, markup);
    await visitor.page.evaluate(() => addEventListener("fedcm-credential", () => fetch("/other")));
    await visitor.click(0, { clickCount: 2 });
    await present(() => visitor.dialogs.length);
    assert.deepEqual(logins(world), []);
    await visitor.choose();
    await becomes(() => logins(world).join(), expected);
    // A page that has left can start nothing more.
    await hasLeft(visitor);
    const [{ handOff, params }, ...more] = world.issued;
    assert.deepEqual(
      { logins: logins(world).length, handOff, params, more, warnings: visitor.warnings },
      { logins: 1, handOff: true, params: { hand_off: true }, more: [], warnings: [] },
    );
  });
}

test("a dismissed dialog leaves the page, and the way back finds a working button", async (t) => {
  const { world, visitor } = await arrive(t, (world) => wrap(world, LINK));
  await visitor.click();
  await visitor.readAndDismiss();
  assert.deepEqual({ event: await visitor.event(), logins: logins(world) }, { event: { type: "cancel" }, logins: [] });
  for (const count of [1, 2]) {
    await visitor.click();
    await visitor.choose();
    await visitor.reaches(`${world.site}/login`);
    assert.equal(logins(world).length, count);
    await goBack(visitor.page);
  }
});

test("a prompt hands off too", async (t) => {
  const { world, visitor } = await arrive(t, (world) => wrap(world, LINK, "prompt"));
  await visitor.choose();
  await visitor.reaches(`${world.site}/login`);
});

test("the child of the moment is used, once, with its form's validation, and is no tab stop", async (t) => {
  const { world, visitor } = await arrive(
    t,
    (world) => `<form action="/login"><input id="name" required>${wrap(world, LINK)}</form><input id="after">`,
  );
  const { page } = visitor;
  await page.focus("#name");
  for (const key of ["Tab", "Tab"]) await page.keyboard.press(key);
  assert.equal(await page.evaluate(() => document.activeElement.id), "after");

  await visitor.click();
  await page.$eval(
    "fedcm-button",
    (button) => (button.innerHTML = '<button onclick="window.clicks = (window.clicks ?? 0) + 1">Go</button>'),
  );
  await visitor.choose();
  await becomes(() => page.evaluate(() => document.activeElement.id), "name");
  const calls = await visitor.idle();
  assert.deepEqual(
    {
      clicks: await page.evaluate(() => window.clicks),
      logins: logins(world),
      navigations: calls.navigations,
      asked: calls.dialogs,
      dialogs: visitor.dialogs,
      events: await visitor.events(),
    },
    { clicks: 1, logins: [], navigations: [], asked: ["ended"], dialogs: [], events: [] },
  );
});

const breaking = (intercept) => (world) => void (world.intercept = (_, response) => (intercept(response), true));
for (const [name, { attributes, before, cause, ...options }] of Object.entries({
  "no FedCM": { script: WITHOUT_FEDCM },
  'ux-mode="popup"': { attributes: 'ux-mode="popup"' },
  'ux-mode="redirect"': { attributes: 'ux-mode="redirect"' },
  "an unknown client": { attributes: 'client-id="nobody" personalize="off"', cause: /unknown client "nobody"/ },
  "an unregistered origin": {
    attributes: 'personalize="off"',
    before: (world) => ((world.config.clients[0].origins = [world.otherSite]), world.mount()),
    cause: /is not registered/,
  },
  "wrong params": { attributes: 'params="{"', cause: /params must be/ },
  "a provider that answers 502": {
    attributes: 'personalize="off"',
    before: breaking((response) => response.writeHead(502).end()),
    cause: /cannot be reached/,
  },
  "a provider that hangs": { attributes: 'personalize="off"', before: breaking(() => {}), cause: /cannot be reached/ },
  "a Content-Security-Policy": { headers: { "Content-Security-Policy": "connect-src 'self'" }, cause: /connect-src/ },
  "a Permissions-Policy": {
    headers: { "Permissions-Policy": "identity-credentials-get=()" },
    attributes: 'personalize="off"',
    cause: /identity-credentials-get/,
  },
})) {
  test(`with ${name}, the first click reaches the site's login`, async (t) => {
    const { world, visitor } = await arrive(t, (world) => wrap(world, FORM, attributes), options);
    before?.(world);
    await visitor.click();
    await hasLeft(visitor);
    assert.deepEqual(logins(world), ["POST /login csrf=1"]);
    assert.deepEqual([visitor.popups, visitor.warnings.length], [[], cause ? 1 : 0], visitor.warnings.join("\n"));
    if (cause) assert.match(visitor.warnings[0], cause);
  });
}

test("a refusal hands off, once the visitor has closed the browser's notice", async (t) => {
  const { world, visitor } = await arrive(t, (world) => wrap(world, LINK));
  world.result = () => ({ error: "access_denied" });
  await visitor.click();
  await visitor.choose();
  await visitor.dismiss();
  await visitor.reaches(`${world.site}/login`);
});

test("under an opener policy, a signed-out visitor logs in and is handed off", async (t) => {
  const { world, visitor } = await arrive(t, (world) => wrap(world, LINK), {
    headers: { "Cross-Origin-Opener-Policy": "same-origin" },
  });
  await visitor.context.clearCookies();
  await visitor.click();
  await clickToClose(await visitor.popup(), "#ada");
  await visitor.choose();
  await visitor.reaches(`${world.site}/login`);
});

test("with nothing to hand off to, signIn() is an error with the fix, before any dialog", async (t) => {
  const { visitor } = await arrive(t, (world) => wrap(world, "", 'client-id="blog"'));
  await visitor.page.$eval("fedcm-button", (button) => button.signIn());
  const { code, message } = await visitor.event();
  assert.deepEqual([code, /fallback-url.*link/.test(message), visitor.dialogs], ["unavailable", true, []]);
});

for (const [children, expected] of [
  [LINK, "GET /login"],
  [FORM, "GET /other"],
]) {
  test(`in a menu that the click removes, ${children.slice(0, 5)} leads to ${expected}`, async (t) => {
    const { world, visitor } = await arrive(
      t,
      (world) => `<nav onclick="this.remove()">${wrap(world, children, 'fallback-url="/other"')}</nav>`,
    );
    await visitor.click();
    await visitor.choose();
    await hasLeft(visitor);
    assert.deepEqual(logins(world), [expected]);
  });
}

async function linkAndForm(world, open, click) {
  for (const [children, expected] of [
    [LINK, "GET /login"],
    [FORM, "POST /login csrf=1"],
  ]) {
    world.siteRequests.length = 0;
    await open(world.page(wrap(world, children)));
    await click();
    await becomes(() => logins(world), [expected]);
  }
}

test("with the script blocked, a link and a form work as they are", async (t) => {
  const { world, visitor } = await start(t);
  world.intercept = (_, response) => (response.destroy(), true);
  await linkAndForm(
    world,
    (url) => visitor.page.goto(url),
    () => visitor.page.getByText("Sign in").click(),
  );
  await hasLeft(visitor);
});

for (const [name, launch, needs] of [
  ["Firefox", firefox, NEEDS_FIREFOX],
  ["WebKitGTK", webkit, NEEDS_WEBKIT],
]) {
  test(`in ${name}, a link and a form work`, needs, async (t) => {
    const browser = await launch(t);
    await linkAndForm(await startWorld(t), browser.open, () => browser.click());
  });
}
