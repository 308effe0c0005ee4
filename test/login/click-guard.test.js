import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);
const ADA = "[value=ada]";

/** Opens the chooser with its clock stopped. */
async function openChooser(t, options = {}) {
  const { world, visitor } = await start(t, {}, options);
  await visitor.logIn();
  await visitor.openButton('ux-mode="popup"');
  await visitor.context.clock.install({ time: 0 });
  await visitor.context.clock.pauseAt(60_000);
  await visitor.click();
  await visitor.context.clock.runFor(1);
  const popup = await visitor.popup();
  await popup.waitForLoadState();
  const { x, y } = await popup.locator(ADA).boundingBox();
  await popup.mouse.move(x + 20, y + 20);
  // This listener comes after the guard's. It logs the decision, as a popup whose form was sent is soon gone.
  const decisions = [];
  popup.on("console", (message) => /^(refused|sent)$/.test(message.text()) && decisions.push(message.text()));
  await popup.evaluate(() =>
    addEventListener("submit", (event) => console.log(event.defaultPrevented ? "refused" : "sent")),
  );
  return {
    popup,
    wait: (ms) => visitor.context.clock.runFor(ms),
    click: () => popup.mouse.click(x + 20, y + 20),
    tap: () => popup.touchscreen.tap(x + 20, y + 20),
    async isRefused(submits = 1) {
      await present(() => decisions.length >= submits || world.issued.length);
      assert.deepEqual(
        { decisions: decisions.splice(0), issued: world.issued },
        { decisions: Array(submits).fill("refused"), issued: [] },
      );
    },
    async isAccepted(act) {
      // The window closes under it.
      await act().catch(() => {});
      assert.equal((await visitor.event()).token, "ada@shop");
    },
  };
}

test("a click in the first half second chooses nothing, and a later one does", async (t) => {
  const { click, wait, isRefused, isAccepted } = await openChooser(t);
  await click();
  await wait(450);
  await click();
  await isRefused(2);
  await wait(100);
  await isAccepted(click);
});

test("the wait starts again when the popup regains focus, and a tap then chooses", async (t) => {
  const { popup, tap, wait, isRefused, isAccepted } = await openChooser(t, { hasTouch: true });
  await wait(600);
  // Under DevTools every page has focus all the time.
  await popup.evaluate(() => dispatchEvent(new FocusEvent("focus")));
  await tap();
  await isRefused();
  await wait(600);
  await isAccepted(tap);
});

test("a press that began too soon chooses nothing, however late it ends", async (t) => {
  const { popup, wait, isRefused } = await openChooser(t);
  await popup.mouse.down();
  await wait(600);
  await popup.mouse.up();
  await isRefused();
});

for (const key of ["Enter", "Space"]) {
  test(`a held ${key} chooses nothing, and a fresh one does`, async (t) => {
    const { popup, wait, isRefused, isAccepted } = await openChooser(t);
    await popup.keyboard.press("Tab");
    await popup.keyboard.down(key);
    await wait(600);
    await popup.keyboard.down(key);
    await popup.keyboard.up(key);
    // Enter submits at each repeat, and Space on release.
    await isRefused(key === "Enter" ? 2 : 1);
    await isAccepted(() => popup.keyboard.press(key));
  });
}
