// The bridge and the browser's dialog, in Chromium, from another site, with a Lax session cookie.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startBridge } from "../support/bridge.js";
import { onDisk, Visitor } from "../support/chromium.js";
import { present, settle } from "../support/wait.js";

/** Ada is logged in at the provider, and has signed in to the site once by the button. */
async function returning(t, options = { bridge: { sessionCookie: "sid" } }) {
  const setUp = await startBridge(t, options);
  const { world } = setUp;
  const visitor = await Visitor.arrive(t, await onDisk(t), world);
  async function logIn(id) {
    const agent = await setUp.logIn(id);
    await setUp.shareSession(agent, visitor);
    return agent;
  }
  async function open(attributes = "") {
    await visitor.open(
      `<fedcm-button client-id="shop" ${attributes}><a href="/login">In</a></fedcm-button>${world.script()}`,
    );
    await visitor.frameShown();
    await visitor.sees(/Ada/);
    world.requests.length = visitor.dialogs.length = 0;
  }
  const arrives = () => visitor.page.waitForURL(/\/login$/);
  const agent = await logIn("ada");
  await visitor.open(`<fedcm-button client-id="shop"><a href="/login">In</a></fedcm-button>${world.script("")}`);
  await visitor.click();
  await visitor.choose();
  await arrives();
  await visitor.page.mouse.move(700, 500);
  return { setUp, world, visitor, agent, logIn, open, arrives, popups: () => world.asked("/fedcm/login").length };
}

test("a returning visitor's click opens neither a chooser nor a popup", async (t) => {
  const { visitor, open, arrives, popups } = await returning(t);
  await open();
  await visitor.click();
  await arrives();
  assert.deepEqual([popups(), visitor.dialogs.filter(({ dialogType }) => dialogType === "AccountChooser")], [0, []]);
});

for (const [way, approach] of Object.entries({
  pointer: ({ page }) => page.hover("fedcm-button"),
  focus: ({ page }) => page.keyboard.press("Tab"),
})) {
  test(`the check is renewed when the ${way} comes near, and the site hears nothing of it`, async (t) => {
    const { visitor, open, arrives, popups } = await returning(t);
    await open();
    const hasCheck = async () => (await visitor.context.cookies()).some(({ name }) => name.endsWith("checked"));
    await visitor.context.clearCookies({ name: "fedcm_bridge_checked" });
    await approach(visitor);
    await present(hasCheck);
    assert.deepEqual(await visitor.page.evaluate(() => window.messages), [{ type: "fedcm-button:ready" }]);
    await visitor.click();
    await arrives();
    assert.equal(popups(), 0);
  });
}

test("when the user changes while the dialog is open, nobody is signed in until the next click", async (t) => {
  const { setUp, world, visitor, agent, logIn, open, arrives } = await returning(t, {});
  await open('mediation="required"');
  await visitor.click();
  await present(() => visitor.dialogs.length);
  await setUp.logOut(agent);
  await logIn("grace");
  world.siteRequests.length = 0;
  await visitor.choose();
  await visitor.dismiss();
  assert.equal((await visitor.event()).code, "account_gone");
  await visitor.sees("Sign in with Example");
  await settle();
  assert.deepEqual(world.siteRequests, []);
  await visitor.click();
  await arrives();
});
