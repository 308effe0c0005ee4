// What happens while the frame loads. It asks who is there as its first act, and says that it is ready later.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

/** Runs in the page, and keeps the frame's "ready" from the element until `window.passReady()`. */
function holdReady() {
  addEventListener("message", (event) => {
    const { data, origin, source, isTrusted } = event;
    if (data?.type !== "fedcm-button:ready" || !isTrusted) return;
    event.stopImmediatePropagation();
    window.passReady = () => dispatchEvent(new MessageEvent("message", { data, origin, source }));
  });
}

/** Opens a page, and runs `change` once the frame has its first answer. */
async function changeBeforeReady(visitor, change) {
  const { page, world } = visitor;
  await page.addInitScript(holdReady);
  await visitor.open(world.button());
  await present(() => page.evaluate(() => !!window.passReady));
  await visitor.frameIdle();
  await change();
  await page.evaluate(() => window.passReady());
}

test("a sign-in that ends before the frame is ready brings the name", async (t) => {
  const { visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await changeBeforeReady(visitor, () => visitor.signIn());
  await visitor.seesInTheEnd(/^Sign in as Ada/);
});

test("a disconnect() that ends before the frame is ready takes the name away", async (t) => {
  const { visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  // A pointer that rests on the button would make the frame ask again.
  await visitor.page.mouse.move(700, 500);
  await changeBeforeReady(visitor, () => visitor.page.$eval("fedcm-button", (button) => button.disconnect("ada")));
  await visitor.seesInTheEnd("Sign in with Example");
});

test("a change that comes before the frame is inserted does not start its loading over", async (t) => {
  const { visitor } = await start(t);
  await visitor.openButton();
  const states = await visitor.page.evaluate(async () => {
    const button = document.body.appendChild(document.querySelector("fedcm-button").cloneNode());
    const states = [];
    new MutationObserver((records) => states.push(...records.map(({ target }) => target.dataset.frame))).observe(
      button.shadowRoot,
      { subtree: true, attributeFilter: ["data-frame"] },
    );
    // The element asks for its frame in a microtask, and inserts it in a task.
    await Promise.resolve();
    button.setAttribute("theme", "dark");
    await new Promise((resolve) => setTimeout(resolve));
    return states;
  });
  assert.deepEqual(states, ["loading"]);
});
