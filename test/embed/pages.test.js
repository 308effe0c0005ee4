// What real pages do to a sign-in button.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { faceText, useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { samples } from "../support/docs.js";
import { pixelAt } from "../support/pixels.js";
import { becomes, present, sleep } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const [RESERVE_RULE] = samples("css");
const [, DOCUMENTED_POLICY] = /^Content-Security-Policy: (.+)$/m.exec(samples("text").join(""));

const sizeOf = (visitor, selector = "fedcm-button") =>
  visitor.page.locator(selector).evaluate(({ offsetWidth, offsetHeight }) => [offsetWidth, offsetHeight]);
const genericText = (visitor) => visitor.page.locator("fedcm-button").evaluate(faceText);

test("with the guide's CSS rule nothing shifts, from before the script to the personalized face", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  await visitor.cdp.send("Network.clearBrowserCache");
  // The delay is a slow network, on which each stage is drawn.
  world.intercept = () => sleep(150);
  const shiftWith = async (rule) => {
    await visitor.cdp.send("Network.clearBrowserCache");
    await visitor.open(`<style>${rule}</style>${world.button().replace("></", '><a href="/login">Log in</a></')} Beside<p>Below</p>
      <script>window.shift = 0; new PerformanceObserver((list) => list.getEntries().forEach(({ value }) => (shift += value)))
        .observe({ type: "layout-shift", buffered: true })</script>`);
    await visitor.sees(/Ada/);
    await visitor.frameIdle();
    return visitor.page.evaluate(() => window.shift);
  };
  assert.equal(await shiftWith(RESERVE_RULE), 0);
  assert.ok((await shiftWith("")) > 0, "the measurement cannot see a shift");
});

test("width: 100% fills a form, follows resizes, and never overflows a phone", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(`<form style="max-width:640px">${world.button('style="width:100%;height:48px"')}</form>`);
  await visitor.frameShown();
  assert.deepEqual(await sizeOf(visitor, "iframe"), [640, 48]);
  await visitor.page.setViewportSize({ width: 320, height: 600 });
  await becomes(
    () =>
      visitor
        .inFrame()
        .locator("button")
        .evaluate((button) => button.offsetWidth),
    304,
  );

  await visitor.open(`<div style="padding:32px">${world.button('locale="ru" context="signup"')}</div>`);
  assert.deepEqual(await sizeOf(visitor), [240, 40]);
  assert.equal(await visitor.page.evaluate(() => document.documentElement.scrollWidth), 320);
});

test("width and height auto keep the natural size, and hidden hides", async (t) => {
  const { visitor } = await start(t);
  await visitor.openButton('style="width:auto;height:auto"');
  assert.deepEqual(await sizeOf(visitor), [280, 40]);
  await visitor.page.$eval("fedcm-button", (button) => (button.hidden = true));
  assert.deepEqual(await sizeOf(visitor), [0, 0]);
});

const GREEN = [0, 128, 0];
for (const [name, head, system, dark] of [
  ["color-scheme: dark", "<style>:root{color-scheme:dark}</style>", "light", true],
  ["a dark meta tag", '<meta name="color-scheme" content="dark">', "light", true],
  ["no color scheme on a dark system", "", "dark", false],
  ["light dark on a dark system", "<style>:root{color-scheme:light dark}</style>", "dark", true],
]) {
  test(`${name}: the corners show the page, and theme auto follows it`, async (t) => {
    const { world, visitor } = await start(t, {}, { colorScheme: system });
    await visitor.open(`${head}<body style="background:green">${world.button('shape="pill"')}`);
    await visitor.frameShown();
    await becomes(() => pixelAt(visitor, 1, 1), GREEN);
    await becomes(async () => (await pixelAt(visitor, 60, 6))[0] < 128, dark);
  });
}

test("theme auto follows a page that switches its color scheme", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(`<body style="background:green">${world.button('shape="pill"')}`);
  await visitor.frameShown();
  for (const [scheme, dark] of [
    ["dark", true],
    ["normal", false],
  ]) {
    await visitor.page.evaluate((value) => (document.body.style.colorScheme = value), scheme);
    await becomes(async () => (await pixelAt(visitor, 60, 6))[0] < 128, dark);
    await becomes(() => pixelAt(visitor, 1, 1), GREEN);
  }
});

test("locale and lang change the label and the frame's title at run time, without a reload", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.page.evaluate(() => (document.documentElement.lang = "ja"));
  await visitor.sees(/^Ada としてログイン/);
  await visitor.page.$eval("fedcm-button", (button) => (button.locale = "pt_BR"));
  await visitor.sees(/^Entrar como Ada/);
  assert.equal(await genericText(visitor), "Entrar com Example");
  assert.equal(await visitor.page.locator("iframe").getAttribute("title"), "Entrar com Example");
  assert.equal(world.asked("/frame").length, 0);
});

test("a provider's own labels reach both buttons", async (t) => {
  const { visitor } = await start(t, {
    labels: { cy: { signin: "Mewngofnodi gyda {brand}", signinAs: "Mewngofnodi fel {name}" } },
  });
  await visitor.becomeKnown();
  await visitor.openButton('locale="cy-GB"');
  assert.equal(await genericText(visitor), "Mewngofnodi gyda Example");
  await visitor.sees(/^Mewngofnodi fel Ada/);
});

test("the guide's Content-Security-Policy, with Trusted Types, gives no violation", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  const policy = DOCUMENTED_POLICY.replaceAll("https://idp.example", world.provider);
  await visitor.openButton('radius="3" theme="brand"', {
    "Content-Security-Policy": `default-src 'none'; ${policy}; require-trusted-types-for 'script'`,
  });
  await visitor.sees(/Ada/);
  await visitor.signIn();
  assert.deepEqual(await sizeOf(visitor), [280, 40]);
  assert.deepEqual(
    visitor.logs.filter((line) => /Content Security|Trusted/.test(line) && !/favicon/.test(line)),
    [],
  );
});

test("a cross-origin isolated page gets the personalized button", async (t) => {
  const { visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.openButton("", { "Cross-Origin-Embedder-Policy": "require-corp" });
  await visitor.sees(/Ada/);
});

test("with frame-src 'none' the generic button signs in", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(world.button(), { "Content-Security-Policy": "frame-src 'none'" });
  // The element asks why once it has given the frame up.
  await present(() => world.asked("/client").length);
  await visitor.idle();
  assert.equal(
    await visitor.page.locator("fedcm-button .text").evaluate((text) => getComputedStyle(text).opacity),
    "1",
  );
  await visitor.signIn();
});

test("the element's children show while the script is blocked, and only then", async (t) => {
  const { world, visitor } = await start(t);
  const body = `<style>${RESERVE_RULE}</style>${world.button().replace("></", '><a href="/login">Log in</a></')}`;
  await visitor.open(body, { "Content-Security-Policy": "script-src 'self'" });
  assert.equal(await visitor.page.isVisible("a"), true);
  await visitor.open(body);
  assert.equal(await visitor.page.isVisible("a"), false);
});

test("mounted, removed and mounted again: one button, one request, no leaked listener", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(world.script() + world.script());
  const listeners = async () => {
    const { result } = await visitor.cdp.send("Runtime.evaluate", { expression: "window" });
    return (await visitor.cdp.send("DOMDebugger.getEventListeners", { objectId: result.objectId })).listeners.map(
      ({ type }) => type,
    );
  };
  // Playwright adds listeners of its own at the first such call.
  await visitor.page.locator("body").evaluate(() => {});
  const before = await listeners();
  await visitor.page.evaluate(() => {
    const button = Object.assign(document.createElement("fedcm-button"), { clientId: "shop", prompt: true });
    document.body.append(button);
    button.remove();
    document.body.append(button);
  });
  await visitor.choose();
  await present(async () => (await visitor.events()).length);
  const calls = await visitor.frameIdle();
  assert.deepEqual(
    {
      frames: world.asked("/frame").length,
      asked: calls.dialogs,
      dialogs: visitor.dialogs,
      events: (await visitor.events()).length,
    },
    { frames: 1, asked: ["ended"], dialogs: [], events: 1 },
  );
  assert.equal(await visitor.page.locator("iframe").count(), 1);
  await visitor.page.evaluate(() => document.querySelector("fedcm-button").remove());
  assert.deepEqual(await listeners(), before);
  assert.deepEqual(visitor.warnings, []);
});

test("moved to another parent, the button is personalized again", async (t) => {
  const { visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.page.$eval("fedcm-button", (button) =>
    document.body.appendChild(document.createElement("p")).append(button),
  );
  await visitor.frameShown();
  await visitor.sees(/Ada/);
  await visitor.signIn();
});

test("properties set before the script loads take effect", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`<fedcm-button></fedcm-button><script>
    Object.assign(document.querySelector("fedcm-button"), { clientId: "blog", context: "signup", params: { a: 1 } });
  </script>${world.script()}`);
  await visitor.sees("Sign up with Example");
  assert.equal((await visitor.signIn()).token, "ada@blog");
  assert.deepEqual(world.issued[0].params, { a: 1 });
});

test("buttons with different client ids are independent, and a changed id takes effect", async (t) => {
  const { world, visitor } = await start(t);
  world.accounts[0].approved_clients = ["shop"];
  await visitor.becomeKnown();
  await visitor.open(world.button() + world.button('client-id="blog" context="signup"'));
  await visitor.sees(/Ada/, 0);
  await visitor.frameShown(1);
  await visitor.sees("Sign up with Example", 1);
  assert.equal((await visitor.signIn(1)).token, "ada@blog");
  await visitor.page
    .locator("fedcm-button")
    .nth(1)
    .evaluate((button) => (button.clientId = "shop"));
  await visitor.sees(/^Sign up as Ada/, 1);
});

test("two providers share a page through data-tag", async (t) => {
  const { world, visitor } = await start(t);
  const other = await startWorld(t, { brand: { name: "Other" }, clients: [{ id: "shop", origins: [world.site] }] });
  const second = other.script('data-tag="other-button"');
  await visitor.open(`${world.button("", "")}${other.script()}${second}<other-button client-id="shop"></other-button>`);
  await visitor.sees("Sign in with Example", 0);
  await visitor.sees("Sign in with Other", 1);
  assert.match(visitor.warnings.join(), /data-tag/);
});

for (const [name, client, script] of [
  ["origin", "shop", ""],
  ["client", "nobody", ""],
  ["origin, without FedCM,", "shop", WITHOUT_FEDCM],
]) {
  test(`an unregistered ${name} is named to the developer, and the visitor sees no error page`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.page.addInitScript(script);
    await visitor.open(world.button(`client-id="${client}"`), {}, world.otherSite);
    const message = `${world.otherSite} is not registered for ${client === "shop" ? "" : "unknown "}client "${client}".`;
    await becomes(() => visitor.warnings, [`fedcm-button: ${message}`]);
    assert.deepEqual(await pixelAt(visitor, 60, 6), [255, 255, 255]);
    await visitor.click();
    const event = await visitor.event();
    assert.deepEqual([event.code, event.message, visitor.popups], ["unregistered_origin", message, []]);
  });
}

test('personalize="off" loads no frame and asks nothing, until it is turned on', async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  await visitor.frameIdle();
  world.requests.length = 0;
  await visitor.open(world.button('personalize="off"'));
  await visitor.idle();
  assert.equal(await visitor.page.locator("iframe").count(), 0);
  assert.deepEqual(
    world.requests.filter(({ path }) => !/embed\.js|logo/.test(path)),
    [],
  );
  await visitor.signIn();
  await visitor.page.$eval("fedcm-button", (button) => (button.personalize = "auto"));
  await visitor.sees(/Ada/);
});

test("in a form, a shadow root and a modal dialog, a click signs in and submits nothing", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`<dialog lang="de"><div><template shadowrootmode="open"><form action="/submitted">
    <fedcm-button client-id="shop"></fedcm-button></form></template></div></dialog>
    <script>document.querySelector("dialog").showModal()</script>${world.script()}`);
  await visitor.frameShown();
  await visitor.sees("Mit Example anmelden");
  await visitor.signIn();
  assert.ok(world.siteRequests.every(({ url }) => !url.startsWith("/submitted")));
});

test("embed.js adds no global", async (t) => {
  const { world, visitor } = await start(t);
  const globals = () => visitor.page.evaluate(() => Object.getOwnPropertyNames(window));
  await visitor.open("");
  const before = await globals();
  await visitor.open(world.script());
  assert.deepEqual(await globals(), before);
});

test("a press that spans the frame's arrival is still a click", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  let release;
  world.intercept = (path) => path.endsWith("/frame") && new Promise((resolve) => (release = resolve));
  await visitor.page.goto(world.page(world.button()), { waitUntil: "commit" });
  await present(() => release);
  await visitor.page.hover("fedcm-button");
  await visitor.page.mouse.down();
  release();
  await visitor.frameShown();
  await visitor.page.mouse.up();
  await visitor.dialog();
});

test("a frame that the site rendered is adopted, with no second request", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.cdp.send("Network.clearBrowserCache");
  const child = world.iframe("", 'slot="frame" allow="identity-credentials-get"');
  await visitor.open(
    `<fedcm-button client-id="shop" context="continue" style="width:400px">${child}</fedcm-button>${world.script()}`,
  );
  await visitor.frameShown();
  await visitor.sees(/^Continue as Ada/);
  assert.deepEqual([await sizeOf(visitor, "iframe"), world.asked("/frame").length], [[400, 40], 1]);
  await visitor.signIn();
});

test("a rendered frame of another client is not adopted", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(
    `<fedcm-button client-id="blog">${world.iframe("", 'slot="frame"')}</fedcm-button>${world.script()}`,
  );
  await visitor.frameShown();
  assert.match(await visitor.page.locator("iframe:visible").getAttribute("src"), /client_id=blog/);
});

test("a pinned script loads with its integrity hash", async (t) => {
  const { world, visitor } = await start(t);
  const { url, integrity } = await (await fetch(`${world.provider}/button/embed.json`)).json();
  await visitor.open(
    `<fedcm-button client-id="shop"></fedcm-button><script src="${url}" integrity="${integrity}" crossorigin></script>`,
  );
  await visitor.sees("Sign in with Example");
});

test("an adopted frame that reloads and fails gives way to the generic button", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(
    `<fedcm-button client-id="shop">${world.iframe("", 'slot="frame"')}</fedcm-button>${world.script()}`,
  );
  await visitor.frameShown();
  world.intercept = (path, response) => path.endsWith("/frame") && !!response.writeHead(502).end("Bad gateway");
  await visitor.page.$eval("iframe", (frame) => (frame.src += "&theme=dark"));
  await visitor.page.locator("fedcm-button div[inert]").waitFor();
  await visitor.signIn();
});

test("focus on a child moves to the button when the script arrives", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open('<fedcm-button client-id="shop"><a href="/login">Log in</a></fedcm-button>');
  await visitor.page.keyboard.press("Tab");
  await visitor.page.addScriptTag({ url: `${world.provider}/button/embed.js` });
  await visitor.page.locator("fedcm-button button:focus").waitFor();
});

test("a prompting button that replaces another shows its own prompt", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton('prompt auth-nonce="old"');
  await visitor.dialog();
  await visitor.page.$eval("fedcm-button", (old) =>
    old.replaceWith(Object.assign(old.cloneNode(), { authNonce: "new" })),
  );
  await visitor.choose();
  assert.deepEqual([(await visitor.event()).type, world.issued[0].nonce], ["credential", "new"]);
});

test("theme auto catches up with a color scheme that changed while the button was hidden", async (t) => {
  const { visitor } = await start(t);
  await visitor.watch();
  await visitor.openButton();
  for (const style of ["display:none", "display:none;color-scheme:dark", "color-scheme:dark"]) {
    await visitor.page.evaluate((text) => (document.body.style = text), style);
    await visitor.idle();
  }
  await visitor.inFrame().locator("button.dark").waitFor();
});

test("no painted frame is empty while the provider's frame takes over", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(world.button('personalize="off"'));
  await visitor.page.locator("fedcm-button:defined").waitFor();
  const opacity = await visitor.page.$eval("fedcm-button", async (element) => {
    const [button, layer] = element.shadowRoot.children;
    element.personalize = "auto";
    do await new Promise(requestAnimationFrame);
    while (button.dataset.frame !== "shown");
    return getComputedStyle(layer).opacity;
  });
  assert.equal(opacity, "1");
});

test("the page draws the logo only if the frame is slow to bring its own", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.page.clock.install();
  await visitor.open(world.script(""));
  await visitor.page.clock.pauseAt(Date.now() + 60_000);
  world.intercept = (path) => path.endsWith("/frame") && new Promise(() => {});
  await visitor.page.evaluate(() => (document.body.innerHTML = '<fedcm-button client-id="shop"></fedcm-button>'));
  const logo = visitor.page.locator("fedcm-button img");
  // The page's clock stands still. Lazy pictures are asked for together, so the logo would be no later than this one.
  await visitor.page.evaluate((src) => {
    const later = document.body.appendChild(Object.assign(new Image(), { loading: "lazy", src }));
    return new Promise((resolve) => (later.onload = resolve)).then(() => {});
  }, `${world.provider}/icon.png`);
  assert.deepEqual(
    { isVisible: await logo.isVisible(), requests: world.asked("/logo.svg").length },
    { isVisible: false, requests: 0 },
  );
  await visitor.page.clock.resume();
  await present(() => logo.evaluate((img) => img.checkVisibility() && img.naturalWidth));
});

test("an adopted frame that is ready before it has loaded stays on show", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.open(world.script(""));
  let release;
  const held = new Promise((resolve) => (release = resolve));
  world.intercept = (path) => path === "/logo.svg" && held;
  const child = world.iframe("&embed=1", 'slot="frame" onload="window.loaded = true"');
  await visitor.page.evaluate((html) => (document.body.innerHTML = html), `<fedcm-button client-id="shop">${child}`);
  await visitor.page.locator("[data-frame=shown]").waitFor();
  const loadedEarly = await visitor.page.$eval("[data-frame=shown]", (button) => {
    window.swaps = 0;
    const count = (records) => (window.swaps += records.filter(({ oldValue }) => oldValue !== "shown").length);
    new MutationObserver(count).observe(button, { attributeFilter: ["data-frame"], attributeOldValue: true });
    return !!window.loaded;
  });
  release();
  await present(() => visitor.page.evaluate(() => window.loaded));
  await visitor.frameIdle();
  assert.deepEqual(
    { loadedEarly, swaps: await visitor.page.evaluate(() => window.swaps) },
    { loadedEarly: false, swaps: 0 },
  );
});
