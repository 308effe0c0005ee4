// attach.js in a page that knows nothing of it. test/interop has real apps and frameworks.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { appPage, attachTag, shows, whoseShows, withRule } from "../support/attach.js";
import { useChromium } from "../support/chromium.js";
import { HOSTILE } from "../support/config.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes, present } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const BOX = "display: block; box-sizing: border-box; width: 333px; height: 44px; margin: 9px auto; border-radius: 11px";
const LINK = `<a id="sso" href="/login?next=/cart" style="${BOX}">Sign in</a>`;
const DIRECT = { attributes: { "ux-mode": "redirect" } };

async function arrive(t, body, rule, options) {
  const { world, visitor } = await start(t, withRule(rule));
  await visitor.watch();
  await visitor.page.goto(appPage(world, body, typeof options === "function" ? options(world) : options));
  const asked = () => world.requests.map(({ path }) => path.replace("/button/", ""));
  const draw = (markup) => visitor.page.$eval("main", (main, html) => (main.innerHTML = html), markup);
  return { world, visitor, page: visitor.page, asked, draw };
}

const says = (visitor, pattern) => becomes(() => visitor.warnings.join(), pattern);

async function signsIn({ world, visitor }, path = "/login?next=/cart") {
  await visitor.frameShown();
  await shows(visitor, "ours");
  await visitor.click();
  await visitor.reaches(world.site + path);
}

test("across two sites, the dialog earns the name, and the app's own link signs in", async (t) => {
  const { world, visitor, page } = await arrive(t, LINK);
  await visitor.logIn();
  await visitor.sees("Continue with Example");
  await visitor.click();
  await visitor.choose();
  await visitor.reaches(`${world.site}/login?next=/cart`);
  await page.goto(`${world.site}/signin`);
  await visitor.sees(/^Continue as Ada/);
  await shows(visitor, "ours");
});

test("the button takes the control's box and corners, shifts nothing, and follows the window", async (t) => {
  const body = `${LINK.replace("333px", "60%")}<p>Below</p>`;
  const { world, visitor, page } = await arrive(t, body, {}, { tag: "" });
  const boxes = (selector) => Promise.all([selector, "p"].map((each) => page.locator(each).boundingBox()));
  await page.setViewportSize({ width: 516, height: 600 });
  const narrow = await boxes("#sso");
  await page.setViewportSize({ width: 816, height: 600 });
  const wide = await boxes("#sso");
  await page.addScriptTag({ url: `${world.provider}/button/attach.js?client_id=shop` });
  await visitor.frameShown();
  assert.deepEqual(await boxes("fedcm-button"), wide);
  assert.equal(await page.$eval("fedcm-button", (host) => getComputedStyle(host).borderRadius), "11px");
  await page.setViewportSize({ width: 516, height: 600 });
  await becomes(() => boxes("fedcm-button"), narrow);
});

test("in the place of a small control it has room for its label, and stays centered", async (t) => {
  const { visitor, page } = await arrive(t, LINK.replace("333px", "60px").replace("44px", "18px"));
  await visitor.frameShown();
  const { x, width, height } = await page.locator("fedcm-button").boundingBox();
  assert.deepEqual([x + width / 2, width, height], [400, 240, 40]);
});

for (const [name, markup, expected] of [
  ["a transform", "position: absolute; left: 50%; top: 50%; transform: translate(-50%, -50%); width: 300px", {}],
  ["a rule for the second of two", 'width: 300px" class="b', {}],
  ["the right edge", "position: absolute; right: 0; width: 90px", { x: 560, width: 240 }],
  ["a margin that fills the row", "margin-left: auto; width: 90px", { x: 552, width: 240 }],
]) {
  test(`the button stays where a control was that is placed by ${name}`, async (t) => {
    const body = `<style>.b + .b { margin-top: 16px }</style><div class="b">Other</div>
      <a id="sso" href="/login" style="display: block; height: 40px; ${markup}">In</a><main></main>`;
    const { world, visitor, page, draw } = await arrive(t, body, {}, { tag: "" });
    const own = await page.locator("#sso").boundingBox();
    await page.addScriptTag({ url: `${world.provider}/button/attach.js?client_id=shop` });
    await visitor.frameShown();
    await draw("Later");
    await visitor.idle();
    assert.deepEqual(await page.locator("fedcm-button").boundingBox(), { ...own, ...expected });
  });
}

test("in the place of an inline control, it leaves the line as high as it was", async (t) => {
  const body = '<div><button id="sso" style="width: 300px; height: 40px">In</button></div><p>Below</p>';
  const { world, visitor, page } = await arrive(t, body, {}, { tag: "" });
  const before = await page.locator("p").boundingBox();
  await page.addScriptTag({ url: `${world.provider}/button/attach.js?client_id=shop` });
  await visitor.frameShown();
  assert.deepEqual(await page.locator("p").boundingBox(), before);
});

for (const selector of ["nav > :nth-child(2)", "h1 + a", "nav > :last-child"]) {
  test(`a selector by position holds as the page changes: ${selector}`, async (t) => {
    const scene = await arrive(t, `<nav><h1>Hi</h1>${LINK}</nav><main></main>`, { selector, ...DIRECT });
    await scene.visitor.frameShown();
    for (const text of ["a", "b", "c"]) {
      await scene.draw(text);
      assert.equal(await scene.page.evaluate(whoseShows), "ours");
    }
    assert.equal(scene.asked().filter((path) => path === "frame").length, 1);
    await signsIn(scene);
  });
}

for (const [name, answer, settles] of [
  ["a write that changes nothing", 'classList.add("ready")', true],
  ["a change", 'classList.toggle("ready")', false],
]) {
  test(`an app that answers each change to its page with ${name} does not hang`, async (t) => {
    const watcher = `window.answers = 0;
      new MutationObserver(() => (answers++, document.body.${answer})).observe(card, { attributes: true, subtree: true })`;
    const scene = await arrive(t, `<div id="card">${LINK}</div><script>${watcher}</script>`, DIRECT);
    const hasSettled = async () => {
      const before = window.answers;
      for (let frames = 0; frames < 5; frames++) await new Promise(requestAnimationFrame);
      return window.answers === before;
    };
    await scene.visitor.frameShown();
    await becomes(() => scene.page.evaluate(hasSettled), settles);
    await signsIn(scene);
  });
}

for (const type of ["mousedown", "click"]) {
  test(`a handler for ${type} around the control runs once, after the dialog`, async (t) => {
    const body = `<div on${type}="(window.targets ??= []).push(event.target.id)"><button id="sso">In</button></div>`;
    const { visitor, page } = await arrive(t, body);
    await visitor.logIn();
    await visitor.frameShown();
    await visitor.click();
    await visitor.choose();
    await becomes(() => page.evaluate(() => window.targets?.at(-1)), "sso");
    assert.deepEqual(await page.evaluate(() => window.targets), ["sso"]);
  });
}

test("on another path, it draws nothing and asks for nothing, though the selector matches", async (t) => {
  const { visitor, asked } = await arrive(t, LINK, {}, { path: "/signin/help" });
  await visitor.idle();
  assert.deepEqual([asked(), await visitor.page.evaluate(whoseShows), visitor.warnings], [["attach.js"], "own", []]);
});

test("it asks for nothing until the control comes, and follows it as it is hidden, disabled and removed", async (t) => {
  const { visitor, page, asked, draw } = await arrive(t, "<main></main>", {}, { path: "/signin/" });
  await says(visitor, /on \/signin, no control on show matches the rule: #sso/);
  assert.deepEqual(asked(), ["attach.js"]);
  await draw('<button id="sso">Sign in</button>');
  await shows(visitor, "ours");
  for (const value of [true, false]) {
    await page.$eval("#sso", (control, disabled) => (control.disabled = disabled), value);
    await becomes(() => page.locator("fedcm-button button").isDisabled(), value);
  }
  for (const value of [true, false]) {
    await page.$eval("#sso", (control, hidden) => (control.hidden = hidden), value);
    await shows(visitor, value ? "" : "ours");
  }
  await draw("");
  await shows(visitor, "");
});

test("a change of path alone brings the button, and takes it away", async (t) => {
  const { visitor, page } = await arrive(t, LINK, {}, { path: "/home" });
  for (const [path, expected] of [
    ["/signin?next=1", "ours"],
    ["/home", "own"],
  ]) {
    await page.evaluate((url) => history.pushState(null, "", url), path);
    await shows(visitor, expected);
  }
});

test("changes elsewhere in the page leave the button its frame and its focus", async (t) => {
  const { visitor, page, asked, draw } = await arrive(t, `${LINK}<main></main>`);
  await visitor.frameShown();
  await page.keyboard.press("Tab");
  for (const text of ["a", "b"]) await draw(text);
  await visitor.frameIdle();
  assert.equal(await page.evaluate(() => document.activeElement.localName), "fedcm-button");
  assert.equal(asked().filter((path) => path === "frame").length, 1);
});

test("the button gets the focus that the control had", async (t) => {
  const scene = await arrive(t, `${LINK}<script>sso.focus()</script>`, DIRECT);
  await scene.visitor.frameShown();
  await scene.page.keyboard.press("Enter");
  await scene.page.waitForURL(/\/login/);
});

const TWO =
  '<a class="sso" href="/other">Sign in with GitHub</a><a class="sso" href="/login">Sign in\n  with Socie&#x301;té</a>';

test("of several controls it takes none, and says to add text", async (t) => {
  const { visitor, asked } = await arrive(t, TWO, { selector: ".sso" });
  await says(visitor, /several controls match\. Add text/);
  assert.deepEqual([asked(), await visitor.page.evaluate(whoseShows)], [["attach.js"], "own,own"]);
});

test("text picks one of them, and the other stays", async (t) => {
  const { world, visitor } = await arrive(t, TWO, { selector: ".sso", text: "in with Sociéte\u0301", ...DIRECT });
  await shows(visitor, "own,ours");
  await visitor.click();
  await visitor.reaches(`${world.site}/login`);
});

test("a rule's text stays text", async (t) => {
  const path = `/${encodeURIComponent(HOSTILE)}`;
  const rule = { path, selector: `#sso:not([title=${JSON.stringify(HOSTILE)}])`, text: HOSTILE };
  const body = LINK.replace("Sign in", () => HOSTILE.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  const scene = await arrive(
    t,
    body,
    { ...rule, attributes: { "ux-mode": "redirect", "login-hint": HOSTILE } },
    { path },
  );
  assert.equal(await scene.page.getAttribute("fedcm-button", "login-hint"), HOSTILE);
  await signsIn(scene);
});

const PASSWORD_FORM = (sso) =>
  `<form action="/password"><input name="user" required><input type="password" name="pw" required><button>Log in</button>${sso}</form>`;

for (const [name, sso, path] of [
  [
    "waives its fields",
    '<button id="sso" formaction="/login" formnovalidate name="via" value="idp">SSO</button>',
    "/login?user=&pw=&via=idp",
  ],
  ["has a handler", `<button id="sso" onclick="location = '/login'; return false">SSO</button>`, "/login"],
]) {
  test(`a submit button in the password form that ${name} signs in, and Enter still sends the password`, async (t) => {
    const { world, visitor, page } = await arrive(t, PASSWORD_FORM(sso));
    await visitor.logIn();
    await visitor.frameShown();
    await visitor.click();
    await visitor.choose();
    await visitor.reaches(world.site + path);
    await page.goto(`${world.site}/signin`);
    await shows(visitor, "ours");
    await page.fill("[name=user]", "ada");
    await page.fill("[name=pw]", "x");
    await page.keyboard.press("Enter");
    await visitor.reaches(`${world.site}/password?user=ada&pw=x`);
  });
}

test("for a button inside a link, it stands outside the link, and one login starts", async (t) => {
  const scene = await arrive(t, '<a href="/login"><button id="sso" type="button">Sign in</button></a>');
  const { world, visitor } = scene;
  await visitor.logIn();
  await visitor.frameShown();
  await visitor.click();
  await visitor.choose();
  await visitor.reaches(`${world.site}/login`);
  assert.equal(world.siteRequests.filter(({ url }) => url === "/login").length, 1);
});

test("with the tag twice, there is one button", async (t) => {
  await signsIn(await arrive(t, LINK, DIRECT, (world) => ({ tag: attachTag(world).repeat(2) })));
});

test("under 'strict-dynamic', a nonce and frame-src are all that the policy needs", async (t) => {
  const options = (world) => ({
    tag: attachTag(world, 'nonce="abc"'),
    headers: {
      "Content-Security-Policy": `default-src 'none'; script-src 'nonce-abc' 'strict-dynamic'; frame-src ${world.provider}`,
    },
  });
  await signsIn(await arrive(t, LINK, DIRECT, options));
});

test("it passes its nonce on", async (t) => {
  const options = (world) => ({
    tag: attachTag(world, 'nonce="abc"'),
    headers: { "Content-Security-Policy": "script-src 'nonce-abc'" },
  });
  await signsIn(await arrive(t, LINK, DIRECT, options));
});

const refuse = (ending) => (world) => {
  world.intercept = (path, response) => path.endsWith(ending) && !!response.writeHead(502).end();
};

for (const [name, rule, prepare, message] of [
  ["embed.js does not load", {}, refuse("/embed.js"), /embed\.js did not load/],
  ["the provider is down", {}, refuse("/client"), /cannot be reached/],
  ["the selector is not CSS", { selector: "a[[" }, () => {}, /not valid CSS: a\[\[/],
  ["the selector holds beside no sibling", { selector: "p > :only-child" }, () => {}, /must not count siblings/],
  ["the selector matches no control", { selector: "h1" }, () => {}, /is left alone/],
  [
    "the origin is not registered",
    {},
    (world) => ((world.config.clients[0].origins = [world.otherSite]), world.mount()),
    /is not registered for client "shop"/,
  ],
]) {
  test(`the app's own control shows and works, and the console says why, if ${name}`, async (t) => {
    const { world, visitor, page } = await arrive(t, `<h1>Welcome</h1><p>${LINK}</p>`, rule, prepare);
    await says(visitor, message);
    assert.deepEqual([await page.evaluate(whoseShows), await page.isVisible("h1")], ["own", true]);
    await page.click("#sso");
    await visitor.reaches(`${world.site}/login?next=/cart`);
  });
}

const STRICT = (world) => ({
  tag: attachTag(world, 'nonce="abc"'),
  headers: { "Content-Security-Policy": `default-src 'none'; script-src 'nonce-abc'; frame-src ${world.provider}` },
});

test("in Firefox, it signs in under a policy with only a nonce and frame-src", NEEDS_FIREFOX, async (t) => {
  const world = await startWorld(t, withRule());
  const { page, open, click } = await firefox(t);
  await open(appPage(world, LINK, STRICT(world)));
  await becomes(() => page.evaluate(whoseShows), "ours");
  await click();
  await present(() => page.url().endsWith("/login?next=/cart"));
});

test("in WebKitGTK, it signs in under a policy with only a nonce and frame-src", NEEDS_WEBKIT, async (t) => {
  const world = await startWorld(t, withRule());
  const browser = await webkit(t);
  await browser.open(appPage(world, LINK, STRICT(world)));
  await becomes(() => browser.run(whoseShows), "ours");
  await browser.click();
  await becomes(browser.url, /\/login\?next/);
});
