// Chromium skips the chooser only in a profile on disk, so each visitor here has one.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isChooser, onDisk, Visitor } from "../support/chromium.js";
import { present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

/** A visitor who has signed in to the site once, as the first of `ids`. */
async function returning(t, ids = "ada") {
  const world = await startWorld(t);
  const visitor = await Visitor.arrive(t, await onDisk(t), world);
  async function open(attributes = "hand-off") {
    await visitor.open(
      `<fedcm-button client-id="shop" ${attributes}><a href="/login">In</a></fedcm-button>${world.script()}`,
    );
    await visitor.frameShown();
  }
  const arrives = () => visitor.page.waitForURL(/\/login$/);
  await visitor.logIn(ids);
  await open();
  await visitor.click();
  assert.ok(isChooser(await visitor.choose()), "a first visit shows the chooser");
  await arrives();
  return { world, visitor, open, arrives };
}

test("with hand-off, a returning visitor's click signs them in with no chooser and no window", async (t) => {
  const { world, visitor, open, arrives } = await returning(t);
  await open();
  await visitor.sees(/Ada/);
  await visitor.click();
  await arrives();
  assert.deepEqual(
    [visitor.dialogs.filter(isChooser), visitor.popups, world.issued.at(-1).isAutoSelected],
    [[], [], true],
  );

  // The browser's quiet period.
  visitor.dialogs.length = 0;
  await open();
  await visitor.click();
  assert.ok(isChooser(await visitor.choose()));
  await arrives();
});

for (const [name, { ids, attributes, before }] of Object.entries({
  'mediation="required"': { attributes: 'hand-off mediation="required"' },
  "several accounts, of which one has returned": { ids: "ada.grace" },
  "signOut()": { before: ({ page }) => page.$eval("fedcm-button", (button) => button.signOut()) },
  "a button that takes a token": { attributes: "" },
})) {
  test(`the chooser shows with ${name}`, async (t) => {
    const { world, visitor, open } = await returning(t, ids);
    await visitor.watch();
    await open(attributes);
    await before?.(visitor);
    await visitor.click();
    const { accounts } = await present(() => visitor.dialogs.find(isChooser));
    const calls = await visitor.idle();
    assert.deepEqual(
      {
        accounts: accounts.length,
        hasLeft: visitor.page.url().endsWith("/login"),
        navigations: calls.navigations,
        events: await visitor.events(),
      },
      { accounts: ids ? 2 : 1, hasLeft: false, navigations: [], events: [] },
    );
    assert.equal(world.siteRequests.filter(({ url }) => url === "/login").length, 1);
  });
}

test('a prompt waits for the visitor whatever mediation says, and mediation="optional" serves a token too', async (t) => {
  const { visitor, open } = await returning(t);
  await open('hand-off prompt mediation="optional"');
  assert.ok(isChooser(await visitor.dialog()));
  await open('mediation="optional"');
  await visitor.click();
  assert.equal((await visitor.event()).isAutoSelected, true);
});

test("with several accounts, the adapter hears of the browser's own choice only if the element takes it", async (t) => {
  for (const [attributes, expected] of [
    ["hand-off", []],
    ["hand-off auto-select", [["ada", true]]],
    ['hand-off login-hint="ada@example.com"', [["ada", true]]],
  ]) {
    await t.test(attributes, async (t) => {
      const { world, visitor, open, arrives } = await returning(t, "ada.grace");
      world.issued.length = 0;
      await open(attributes);
      await visitor.click();
      await (expected.length ? arrives() : present(() => visitor.dialogs.find(isChooser)));
      assert.deepEqual(
        world.issued.map(({ account, isAutoSelected }) => [account.id, isAutoSelected]),
        expected,
      );
    });
  }
});
