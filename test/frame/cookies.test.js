// personalizeWithCookies, in the browsers.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { firefox, NEEDS_FIREFOX, readIn } from "../support/firefox.js";
import { becomes, present } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";
import { ONE_SITE, startWorld, TWO_SITES } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);
const ON = { personalizeWithCookies: true };
const [GENERIC, PERSONAL] = ["Sign in with Example", "Sign in as Ada ada@example.com"];

test("in Firefox, with Total Cookie Protection on", NEEDS_FIREFOX, async (t) => {
  const browser = await firefox(t);
  const { page } = browser;
  await browser.watch();

  /** Opens a page, and waits until its frame has had the provider's answer. */
  async function open(world, body = world.button(), options) {
    const asked = world.asked("/user-info").length;
    await page.goto(world.page(body));
    await becomes(() => world.asked("/user-info").length > asked, true);
    await browser.frameIdle(options);
  }
  async function signIn() {
    await browser.click();
    await browser.choose();
    await becomes(async () => (await browser.events())[0].token, "ada@shop");
    await browser.popupClosed();
  }

  for (const [name, hosts] of [
    ["one site", ONE_SITE],
    ["two sites", TWO_SITES],
  ]) {
    await t.test(
      `on ${name}: generic before consent, personal after it, generic after logout, and the site cannot tell`,
      async (t) => {
        const world = await startWorld(t, ON, hosts);
        world.result = ({ account }) => ((account.approved_clients = ["shop"]), { token: "ada@shop" });
        const trace = async (face) => {
          await open(world, WATCHER + world.button());
          await browser.sees(face);
          return page.evaluate(readTrace);
        };
        // With a click, as Firefox opens its cookies only to a provider that the visitor has used.
        await page.goto(`${world.provider}/login`);
        await Promise.all([page.waitForNavigation(), browser.click("#ada")]);
        await open(world);
        await browser.sees(GENERIC);
        assert.equal(!!world.asked("/user-info")[0].headers.cookie, hosts === ONE_SITE);
        await signIn();

        const known = await trace(PERSONAL);
        const frame = await browser.frame();
        const pictureWidth = (button) => button.shadowRoot.querySelector(".avatar img").naturalWidth;
        await becomes(() => readIn(frame, "fedcm-personalized-button", pictureWidth), 128);
        const stored = await frame.evaluate(async () => ({
          local: localStorage.length,
          session: sessionStorage.length,
          databases: await indexedDB.databases(),
          caches: await caches.keys(),
        }));
        assert.deepEqual(stored, { local: 0, session: 0, databases: [], caches: [] });
        await open(world, world.iframe());
        await browser.sees(PERSONAL);

        await page.goto(`${world.provider}/logout`);
        assert.deepEqual(await trace(GENERIC), known);
        assert.deepEqual(
          { messages: known.messages.length, loads: known.loads, sizes: known.sizes },
          { messages: 1, loads: 1, sizes: [[280, 40]] },
        );
      },
    );
  }

  const world = await startWorld(t, ON, ONE_SITE);
  world.accounts[0].approved_clients = ["shop"];
  await page.goto(`${world.provider}/login?as=ada`);

  await t.test("the personal face is one tab stop, and Enter opens the popup", async () => {
    await open(world, `<input id="before">${world.button('id="go"')}<input id="after">`);
    await browser.sees(PERSONAL);
    await browser.click("#before");
    for (const stop of ["go", "after"]) {
      await page.keyboard.press("Tab");
      assert.equal(await page.evaluate(() => document.activeElement.id), stop);
    }
    await page.evaluate(() => window.go.focus());
    await page.keyboard.press("Enter");
    await browser.choose();
    await becomes(async () => (await browser.events())[0].token, "ada@shop");
    await browser.popupClosed();
  });

  await t.test("a sibling subdomain, which has the cookie sent, can neither read nor embed the answer", async () => {
    await page.goto(world.page("", {}, world.otherSite));
    const outcomes = await page.evaluate(
      (url) =>
        Promise.all(
          ["cors", "no-cors"].map((mode) =>
            fetch(url, { mode, credentials: "include" }).then(
              () => "read",
              () => "blocked",
            ),
          ),
        ),
      `${world.provider}/button/fedcm/user-info?client_id=shop`,
    );
    assert.deepEqual(
      [outcomes, world.asked("/user-info").at(-1).headers.cookie],
      [["blocked", "blocked"], "session=ada"],
    );
  });

  for (const [name, fault] of Object.entries({
    "never comes": () => {},
    "is an error page": (response) => response.writeHead(500).end("Oops"),
    "is other JSON": (response) => response.writeHead(200).end('{"accounts":7}'),
  })) {
    await t.test(`an answer that ${name} delays neither load nor ready, and the generic button signs in`, async () => {
      world.intercept = (path, response) => path.endsWith("/user-info") && (fault(response), true);
      await open(world, WATCHER + world.button(), { isAnswerHeld: name === "never comes" });
      await browser.sees(GENERIC);
      const { loads, messages } = await page.evaluate(readTrace);
      assert.deepEqual({ loads, messages: messages.length }, { loads: 1, messages: 1 });
      await signIn();
    });
  }

  await t.test('personalize="off" asks nothing', async () => {
    // The last page's frame may ask again when its window gets the focus back.
    await page.goto("about:blank");
    world.requests.length = 0;
    await browser.open(world.page(world.button('personalize="off"')));
    await browser.idle();
    const frames = await readIn(page, "fedcm-button", ({ shadowRoot }) => shadowRoot.querySelectorAll("iframe").length);
    assert.deepEqual(
      { frames, frameRequests: world.asked("/frame"), lookUps: world.asked("/user-info") },
      { frames: 0, frameRequests: [], lookUps: [] },
    );
  });
});

test("where getUserInfo exists its refusal is final, though the cookies would tell", async (t) => {
  const { world, visitor } = await start(t, ({ site }) => ({
    ...ON,
    clients: [{ id: "shop", origins: [site.replace("127.0.0.1", "localhost")] }],
  }));
  await visitor.watch();
  world.accounts[0].approved_clients = ["shop"];
  await visitor.logIn();
  // One site, so the frame has the cookie. Without `allow`, getUserInfo refuses.
  await visitor.open(world.iframe("", ""), {}, world.config.clients[0].origins[0]);
  await present(() => visitor.warnings.length);
  await visitor.seesInTheEnd(GENERIC);
  assert.deepEqual(
    { cookie: world.asked("/frame")[0].headers.cookie, lookUps: world.asked("/user-info") },
    { cookie: "session=ada", lookUps: [] },
  );
});

test("Chromium's path gains no request", async (t) => {
  const { world, visitor } = await start(t, ON);
  await visitor.logIn();
  await visitor.openButton();
  await visitor.signIn();
  await visitor.sees(PERSONAL);
  assert.deepEqual(world.asked("/user-info"), []);
});
