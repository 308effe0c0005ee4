import assert from "node:assert/strict";
import { test } from "node:test";
import { PNG } from "pngjs";
import { ACTIVITY, picturesDrawn } from "../support/activity.js";
import { difference } from "../support/pixels.js";
import { becomes } from "../support/wait.js";
import { KEYS, NEEDS_WEBKIT, ONE_SITE, TWO_SITES, webkit } from "../support/webkit.js";
import { startWorld } from "../support/world.js";

const CREDENTIAL = [{ type: "credential", token: "ada@shop", via: "popup", isAutoSelected: false }];
const [GENERIC, PERSONAL] = ["Sign in with Example", "Sign in as Ada ada@example.com"];
/** Between loads of one page, WebKit's smoothing of curves moves color values by up to about 50. Stray text moves them by over 200. */
const SMOOTHING = 100;

test("in WebKitGTK, with tracking prevention on", NEEDS_WEBKIT, async (t) => {
  const browser = await webkit(t);
  const world = await startWorld(t, {}, TWO_SITES);
  const loginUri = `${world.site}/start?iss=${encodeURIComponent(world.provider)}`;
  const focused = () => browser.run(() => document.activeElement.id);

  await t.test("closing the popup fires fedcm-cancel", async () => {
    await browser.open(world.page(world.button()));
    await browser.click();
    await browser.inPopup(() => browser.element("#ada").then(browser.closeWindow));
    await becomes(browser.events, [{ type: "cancel" }]);
  });

  await t.test("the popup logs in and signs in, and no frame is loaded", async () => {
    await browser.open(world.page(world.button('auth-nonce="n"')));
    await browser.click();
    await browser.inPopup(() => browser.click("#ada").then(browser.choose));
    await becomes(browser.events, CREDENTIAL);
    assert.deepEqual([world.issued[0].nonce, world.asked("/frame")], ["n", []]);
  });

  await t.test("a redirect reaches the client's login", async () => {
    await browser.open(world.page(world.button('ux-mode="redirect"')));
    await browser.click();
    await becomes(browser.url, loginUri);
  });

  await t.test("a popup that the browser blocks leads there too", async () => {
    // With no click, the real popup blocker refuses.
    const unasked = '<script>setTimeout(() => document.querySelector("fedcm-button").signIn(), 200)</script>';
    const popups = world.asked("/popup").length;
    await browser.goto(world.page(world.button("", "") + unasked));
    await becomes(browser.url, loginUri);
    assert.equal(world.asked("/popup").length, popups);
  });

  /** A world with the cookie path on, whose visitor has just signed in by popup for the first time. */
  async function afterSignIn(t, browser, hosts) {
    const world = await startWorld(t, { personalizeWithCookies: true }, hosts);
    world.result = ({ account }) => ((account.approved_clients = ["shop"]), { token: "ada@shop" });
    const answered = async (attributes) => {
      const asked = world.asked("/user-info").length;
      await browser.open(world.page(world.button(attributes)));
      await becomes(() => world.asked("/user-info").length > asked, true);
      await browser.frameIdle();
      return browser.face();
    };
    await browser.goto(`${world.provider}/login?as=ada`);
    assert.equal(await answered(), GENERIC);
    await browser.click();
    await browser.inPopup(browser.choose);
    await becomes(browser.events, CREDENTIAL);
    return { world, answered };
  }

  await t.test(
    "on two sites the frame gets the cookie only after a click in the popup, and only in that tab",
    async (t) => {
      const fresh = await webkit(t);
      const { world, answered } = await afterSignIn(t, fresh, TWO_SITES);
      assert.equal(world.asked("/user-info")[0].headers.cookie, undefined);
      assert.equal(await answered(), PERSONAL);
      await fresh.openTab();
      assert.equal(await answered(), GENERIC);
    },
  );

  await t.test("on one site the cookie path personalizes", async (t) => {
    const { world, answered } = await afterSignIn(t, browser, ONE_SITE);
    assert.equal(await answered(), PERSONAL);

    await t.test("in a modal it is one tab stop, Enter and Space sign in, and Escape closes", async () => {
      const modal = `<dialog><input id="before">${world.button('id="go"')}<input id="after"></dialog>`;
      await browser.open(world.page(`${modal}<script>document.querySelector("dialog").showModal()</script>`));
      await becomes(browser.face, PERSONAL);
      await browser.click("#before");
      for (const stop of ["go", "after"]) {
        await browser.press(KEYS.tab);
        await becomes(focused, stop);
      }
      await browser.run(() => window.go.focus());
      for (const key of [KEYS.enter, KEYS.space]) {
        await browser.press(key);
        await browser.inPopup(browser.choose);
        await becomes(() => browser.run(() => window.events.splice(0)), CREDENTIAL);
      }
      await browser.press(KEYS.escape);
      await becomes(() => browser.run(() => document.querySelector("dialog").open), false);
    });

    await t.test("the button looks as a bare frame does, with nothing of the generic button over it", async () => {
      const show = async (body) => {
        await browser.goto(world.page(`<body style="margin:0;background:green">${ACTIVITY}${body}`));
        await becomes(browser.face, PERSONAL);
        await browser.frameIdle();
        await browser.inFrame(picturesDrawn);
      };
      const take = async () => {
        // All but the avatar, which WebKit scales now one way and now another.
        const picture = new PNG({ width: 240, height: 40 });
        PNG.bitblt(await browser.screenshot(), picture, 40, 0, 240, 40);
        return picture;
      };
      await browser.rest();
      await show(world.iframe("&theme=light&shape=pill"));
      const bare = await take();
      assert.ok(new Set(bare.data).size > 100, "the picture is blank");
      assert.deepEqual([...bare.data.subarray(-4, -1)], [0, 128, 0]);
      await show(world.button('theme="light" shape="pill" style="display:block"'));
      await becomes(async () => difference(bare, await take(), SMOOTHING), 0);
    });

    await browser.goto(`${world.provider}/logout`);
    assert.equal(await answered(), GENERIC);
  });
});
