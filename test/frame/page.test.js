// The frame as a bare iframe, with no script on the site.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import * as hooks from "node:test";
import { createButtonHandler, toNodeHandler } from "fedcm-button/server";
import puppeteer from "puppeteer-core";
import { findChrome } from "../../scripts/programs.js";
import { faceText, FEDCM_FLAGS, useChromium } from "../support/chromium.js";
import { HOSTILE } from "../support/config.js";
import { minimalProvider } from "../support/minimal-provider.js";
import { pixelAt } from "../support/pixels.js";
import { becomes, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

test("it is personalized in one request, and a click starts the client's login with iss", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.open(world.iframe("&theme=%20DARK&context=continue&locale=PT-br&radius=2px"));
  await visitor.sees("Continuar como Ada ada@example.com");
  await visitor.inFrame().locator('button.dark[style*="border-radius: 2px"]').waitFor();
  assert.deepEqual(
    world.requests.map(({ path }) => path).filter((path) => /^\/button\/(?!fedcm)/.test(path)),
    ["/button/frame"],
  );
  await visitor.inFrame().click();
  await visitor.reaches(`${world.site}/start?iss=${encodeURIComponent(world.provider)}`);
});

for (const [name, change] of [
  ["action=message", (html) => html.replace("=shop", "=shop&action=message")],
  ["no initiateLoginUri", (html) => html.replace("=shop", "=blog")],
]) {
  test(`with ${name} a click posts a message with no data`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.open(change(world.iframe()));
    // Until the browser has drawn a frame from another site, it sends the pointer to the page instead.
    await present(async () => {
      await visitor.inFrame().hover();
      return visitor.inFrame().evaluate((element) => element.matches(":hover"));
    });
    await visitor.inFrame().click();
    await becomes(() => visitor.page.evaluate(() => window.messages), [{ type: "fedcm-button:click" }]);
  });
}

test("with no locale it speaks the browser's language", async (t) => {
  const { world, visitor } = await start(t, {}, { locale: "zh-TW" });
  await visitor.open(world.iframe());
  await visitor.sees("使用 Example 登入");
});

// An emulated system scheme overrides the one that a frame gets from its iframe, so null turns that off.
for (const [query, pageScheme, system] of [
  ["", "dark", null],
  ["", "normal", null],
  ["&theme=light", "normal", "dark"],
]) {
  test(`the corners show the page: ${query || "theme=auto"}, page ${pageScheme}, system ${system ?? "light"}`, async (t) => {
    const { world, visitor } = await start(t, {}, { colorScheme: system });
    await visitor.open(
      `<body style="background:green;color-scheme:${pageScheme}">${world.iframe(`&shape=pill${query}`)}`,
    );
    await becomes(async () => (await pixelAt(visitor, 60, 6))[1] !== 128, true);
    await becomes(() => pixelAt(visitor, 1, 1), [0, 128, 0]);
  });
}

for (const [mistake, attributes, advice] of [
  ["no allow", "", /add allow="identity-credentials-get"/],
  ["a sandbox", 'allow="identity-credentials-get" sandbox="allow-scripts"', /add allow-same-origin/],
]) {
  test(`${mistake} leaves the generic button and logs one line with the fix`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.becomeKnown();
    await visitor.open(world.iframe("", attributes));
    await becomes(() => visitor.warnings.length, 1);
    assert.match(visitor.warnings[0], advice);
    await visitor.sees("Sign in with Example");
  });
}

test("a frame served from another origin than configURL says so", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.open(world.iframe().replace("localhost", "127.0.0.1"));
  await becomes(() => visitor.warnings.join(), new RegExp(`^fedcm-button: serve this frame from ${world.provider}`));
  await visitor.sees("Sign in with Example");
});

test("markup in the brand's name, a client id and an account stays text", async (t) => {
  const { world, visitor } = await start(t, ({ site }) => ({
    brand: { name: HOSTILE },
    clients: [{ id: HOSTILE, origins: [site] }],
  }));
  world.accounts[0].given_name = HOSTILE;
  await visitor.logIn();
  await visitor.open(world.button('client-id=""'));
  await visitor.page.$eval("fedcm-button", (button, id) => (button.clientId = id), HOSTILE);
  await visitor.frameShown();
  await visitor.sees(`Sign in with ${HOSTILE}`);
  assert.equal(await visitor.page.locator("iframe").getAttribute("title"), `Sign in with ${HOSTILE}`);
  assert.equal((await visitor.signIn()).token, `ada@${HOSTILE}`);
  await visitor.sees(`Sign in as ${HOSTILE} ada@example.com`);
});

test("the button handler works in front of a provider that does not use createFedcmHandler", async (t) => {
  const { world, visitor } = await start(t);
  const { configURL, clients } = world.config;
  const button = toNodeHandler(createButtonHandler({ configURL, brand: { name: "Plain" }, clients }));
  const provider = minimalProvider(world.provider, world.site);
  world.listener = (request, response) => button(request, response, () => provider(request, response));
  await visitor.atProvider("/login");
  await visitor.openButton();
  await visitor.sees("Sign in with Plain");
  assert.equal((await visitor.signIn()).token, "plain-token");
  await visitor.sees("Sign in as Pat Plain pat@plain.example");
});

test("a picture from an unlisted origin is never asked for, not even to be blocked, and a warning names the fix", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  world.accounts[0].picture = `${world.otherSite}/ada.png`;
  await visitor.open(world.iframe());
  await visitor.sees(/Ada/);
  await visitor.frameIdle();
  assert.equal(await visitor.inFrame().locator(".avatar").textContent(), "A");
  assert.deepEqual(
    visitor.logs.filter((line) => line.includes("ada.png")),
    [],
  );
  assert.deepEqual(visitor.warnings, [`fedcm-button: add ${world.otherSite} to pictureOrigins.`]);
});

test("a data: picture shows on the button and in the popup", async (t) => {
  const { world, visitor } = await start(t);
  world.accounts[0].picture = `data:image/png;base64,${await readFile("demo/assets/ada.png", "base64")}`;
  await visitor.becomeKnown();
  await visitor.openButton('ux-mode="popup"');
  await visitor.click();
  for (const place of [visitor.inFrame(), await visitor.popup()])
    await becomes(() => place.locator(".avatar img").evaluate((img) => img.naturalWidth), 128);
});

// Under Playwright every tab is visible, so this one uses Puppeteer.
test("a tab that is shown again asks again, at a bounded rate, and tells the site nothing", async (t) => {
  const world = await startWorld(t);
  const browser = await puppeteer.launch({ executablePath: await findChrome(), args: FEDCM_FLAGS });
  t.after(() => browser.close());
  const [other, page] = [await browser.newPage(), await browser.newPage()];
  const cdp = await page.createCDPSession();
  await cdp.send("FedCm.enable", { disableRejectionDelay: true });
  cdp.on("FedCm.dialogShown", ({ dialogId }) => cdp.send("FedCm.selectAccount", { dialogId, accountIndex: 0 }));
  await page.goto(`${world.provider}/login?as=ada`);
  await page.goto(world.page(world.button("", "")));
  await page.click("fedcm-button");
  const face = () => page.frames()[1].$eval("fedcm-personalized-button", faceText);
  await becomes(face, /Ada/);
  // The name follows the frame's "ready", and this event is the last of the sign-in.
  await present(() => page.evaluate(() => window.events.length));
  await page.evaluate(() => (window.messages.length = window.events.length = 0));

  world.requests.length = 0;
  for (let round = 0; round < 8; round++)
    for (const tab of [other, page])
      await tab.bringToFront().then(() => becomes(() => page.evaluate(() => document.hidden), tab === other));
  const asked = await present(() => world.asked("/accounts").length);
  assert.ok(asked < 4, `${asked}`);
  await other.bringToFront();
  await other.goto(`${world.provider}/expire`);
  await page.bringToFront();
  await becomes(face, "Sign in with Example");
  assert.deepEqual(await page.evaluate(() => [...window.messages, ...window.events]), []);
});
