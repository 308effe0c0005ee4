import assert from "node:assert/strict";
import { test } from "node:test";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes } from "../support/wait.js";
import { htmlResponse, startWorld } from "../support/world.js";

const COOP = { "Cross-Origin-Opener-Policy": "same-origin" };

test("in Firefox", NEEDS_FIREFOX, async (t) => {
  const world = await startWorld(t);
  const { page, open, click, clickInPopup, popup, choose, popupClosed, events } = await firefox(t);
  const fallback = 'fallback-url="#fallback"';

  async function fallsBackWithoutCancel() {
    await becomes(() => page.evaluate(() => location.hash), "#fallback");
    assert.deepEqual(await events(), []);
  }

  await t.test("closing the popup at the login page fires fedcm-cancel", async () => {
    await open(world.page(world.button(fallback)));
    await click();
    const login = await popup("#ada");
    await login.close();
    await becomes(events, [{ type: "cancel" }]);
  });

  await t.test("an opener policy on the provider's login page leads to fallback-url", async () => {
    world.intercept = async (path, response) =>
      path === "/login" &&
      !!response.writeHead(200, { ...COOP, "Content-Type": "text/html" }).end(await htmlResponse("<p>").text());
    await open(world.page(world.button(fallback)));
    await click();
    await fallsBackWithoutCancel();
    world.intercept = undefined;
    await popupClosed();
  });

  await t.test(
    "the popup logs in, asks in the button's language, and fires fedcm-credential; no frame is loaded",
    async () => {
      await open(world.page(world.button('locale="ko" auth-nonce="n"')));
      await click();
      await clickInPopup("#ada");
      const chooser = await popup("[value=ada]");
      assert.equal(await chooser.title(), "Example 계정으로 로그인");
      assert.equal(world.issued.length, 0);
      await choose();
      await becomes(events, [{ type: "credential", token: "ada@shop", via: "popup", isAutoSelected: false }]);
      await popupClosed();
      assert.deepEqual([world.issued[0].nonce, world.asked("/frame").length], ["n", 0]);
    },
  );

  await t.test("closing the chooser fires fedcm-cancel", async () => {
    await open(world.page(world.button(fallback)));
    await click();
    await (await popup("#cancel")).close();
    await becomes(events, [{ type: "cancel" }]);
  });

  await t.test("a popup that the browser blocks leads to initiateLoginUri", async () => {
    // With no click, the real popup blocker refuses.
    await page.goto(
      world.page(
        `${world.button("", "")}<script>setTimeout(() => document.querySelector("fedcm-button").signIn(), 200)</script>`,
      ),
    );
    await becomes(() => page.url(), `${world.site}/start?iss=${encodeURIComponent(world.provider)}`);
  });

  await t.test("an opener policy on the site leads to fallback-url, and the popup closes itself", async () => {
    await open(world.page(world.button(fallback), COOP));
    await click();
    await fallsBackWithoutCancel();
    await popupClosed();
  });

  await t.test("FedCM that is exposed but keeps failing leads to the popup", async () => {
    const broken = `<script>IdentityCredential = class {}; IdentityProvider = { resolve() {} };
      navigator.credentials.get = async () => { throw new DOMException("", "NotSupportedError") }</script>`;
    await open(world.page(broken + world.button()));
    await click();
    await choose();
    await becomes(async () => (await events())[0].via, "popup");
  });
});
