// What keeps the element's work for the site's page small. The benchmark measures it.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { wrap } from "../support/controls.js";
import { samples } from "../support/docs.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const LINK = '<a href="/login">Sign in</a>';

test("a change of a wrapped control's class or style redraws nothing, reads no style and tells the frame nothing", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  await visitor.watch();
  await visitor.open(wrap(world, LINK));
  await visitor.frameShown();
  await visitor.frameIdle();
  await visitor.inFrame().evaluate(() => {
    window.posts = 0;
    addEventListener("message", () => window.posts++);
  });
  await page.$eval("fedcm-button", ({ shadowRoot }) => {
    const work = (window.work = { writes: 0, styleReads: 0 });
    const read = getComputedStyle;
    // Playwright's own scripts read styles too, but not of these.
    const isOurs = (element) => element.matches("a") || element === shadowRoot.firstChild;
    window.getComputedStyle = (element, ...rest) => ((work.styleReads += isOurs(element)), read(element, ...rest));
    new MutationObserver(() => work.writes++).observe(shadowRoot, { subtree: true, attributes: true });
  });
  async function workAfter(change) {
    await page.evaluate(change);
    await visitor.frameIdle();
    const posts = await visitor.inFrame().evaluate(() => window.posts);
    return { posts, ...(await page.evaluate(() => window.work)) };
  }

  const restyle = () => void Object.assign(document.links[0], { className: "active", style: "color: red" });
  assert.deepEqual(await workAfter(restyle), { posts: 0, writes: 0, styleReads: 0 });
  const whenDisabled = await workAfter(() => (document.links[0].ariaDisabled = "true"));
  assert.ok(Object.values(whenDisabled).every(Boolean), JSON.stringify(whenDisabled));
});

test("of the buttons that the script finds, it draws the first and the focused one at once, and moves none", async (t) => {
  const { world, visitor } = await start(t);
  const { page } = visitor;
  const buttons = `<fedcm-button client-id="shop" hand-off>${LINK}</fedcm-button>`.repeat(4);
  await visitor.open(`<style>${samples("css")[0]}</style>${buttons}`);
  await page.locator("a").nth(2).focus();
  const { before, atOnce } = await page.evaluate(async (src) => {
    window.read = () => {
      const all = [...document.querySelectorAll("fedcm-button")];
      return {
        boxes: JSON.stringify(all.map((each) => each.getBoundingClientRect())),
        drawn: all.map(({ shadowRoot }) => !!shadowRoot?.textContent),
        focused: all.indexOf(document.activeElement),
      };
    };
    const before = window.read();
    document.head.append(Object.assign(document.createElement("script"), { src }));
    await customElements.whenDefined("fedcm-button");
    return { before, atOnce: window.read() };
  }, `${world.provider}/button/embed.js`);
  assert.deepEqual(atOnce, { boxes: before.boxes, drawn: [true, false, true, false], focused: 2 });
  await becomes(() => page.evaluate(() => window.read()), { ...atOnce, drawn: [true, true, true, true] });
  await visitor.frameShown(3);
});

test("a button that is still waiting to be drawn can be removed, or told to sign in", async (t) => {
  const { world, visitor } = await start(t);
  const buttons = `<fedcm-button client-id="shop" hand-off ux-mode="redirect">${LINK}</fedcm-button>`.repeat(3);
  const act = `customElements.whenDefined("fedcm-button").then(() => {
    const [, second, third] = document.querySelectorAll("fedcm-button");
    second.remove();
    third.signIn();
  })`;
  await visitor.open(`${buttons}<script>${act}</script>${world.script()}`);
  await visitor.page.waitForURL(/\/login/);
});

test("a button that throws while it is drawn shows its link, and those after it are drawn", async (t) => {
  const { world, visitor } = await start(t);
  const buttons = `<fedcm-button client-id="shop" hand-off>${LINK}</fedcm-button>`.repeat(3);
  const sabotage = 'document.querySelectorAll("fedcm-button")[1].matches = () => { throw new Error("of the page") }';
  await visitor.open(`${buttons}<script>${sabotage}</script>${world.script()}`);
  await visitor.frameShown(2);
  assert.deepEqual(visitor.uncaught.splice(0), ["Error: of the page"]);
  await visitor.page.locator("a").nth(1).click();
  await visitor.page.waitForURL(/\/login/);
});

test("a frame that has just come lies over the generic button, so that the box is never empty", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.page.mouse.move(500, 500);
  await visitor.open(world.button('personalize="off"', ""));
  const states = await visitor.page.$eval("fedcm-button", (host) => {
    const [button, layer] = host.shadowRoot.children;
    const seen = new Set();
    return new Promise((resolve) => {
      new MutationObserver(() => {
        const isOpaque = getComputedStyle(button).backgroundColor === "rgb(255, 255, 255)";
        const place = getComputedStyle(layer).zIndex === "auto" ? "over" : "under";
        if (!layer.inert) seen.add(`${place} ${isOpaque ? "an opaque" : "a clear"} button`);
        if (!isOpaque) resolve([...seen]);
      }).observe(host.shadowRoot, { subtree: true, attributes: true });
      host.personalize = "auto";
    });
  });
  assert.deepEqual(states, ["over an opaque button", "under a clear button"]);
});

test("the frame is out of the page's layout until it is ready", async (t) => {
  const { world, visitor } = await start(t);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await visitor.open(world.script(""));
  world.intercept = (path) => path.endsWith("/frame") && held;
  await visitor.page.evaluate(() => (document.body.innerHTML = '<fedcm-button client-id="shop"></fedcm-button>'));
  await present(() => world.asked("/frame").length);
  const width = () => visitor.page.$eval("iframe", ({ offsetWidth }) => offsetWidth);
  assert.equal(await width(), 0);
  release();
  await becomes(width, 280);
});
