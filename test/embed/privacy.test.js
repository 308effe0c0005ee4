import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { present, settle } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

/** Notes all that a site can see, in order for each kind. */
const WATCHER = `<script>
  const seen = (window.seen = { messages: [], dom: [], sizes: [], loads: 0, focus: [] });
  addEventListener("message", (event) => seen.messages.push([event.origin, event.data]));
  for (const type of ["focus", "blur"]) addEventListener(type, () => seen.focus.push(type));
  const attach = Element.prototype.attachShadow;
  Element.prototype.attachShadow = function (options) {
    const root = attach.call(this, options);
    root.addEventListener("load", (event) => (seen.loads += event.target.localName === "iframe"), true);
    new MutationObserver((list) => seen.dom.push(...list.map((m) => [m.type, m.target.nodeName, m.attributeName])))
      .observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    new ResizeObserver(([{ contentRect }]) => seen.sizes.push([contentRect.width, contentRect.height])).observe(this);
    return root;
  };
</script>`;

async function observe(visitor, attributes, face) {
  await visitor.open(WATCHER + visitor.world.button(attributes));
  await visitor.frameShown();
  await visitor.sees(face);
  await settle();
  return visitor.page.evaluate(() => {
    const root = document.querySelector("fedcm-button").shadowRoot;
    const resources = performance.getEntriesByType("resource").map(({ name }) => name);
    return {
      ...window.seen,
      events: window.events,
      html: root.innerHTML,
      nestedFrames: root.querySelector("iframe").contentWindow.length,
      resources: resources.filter((name) => !name.endsWith("favicon.ico")).sort(),
    };
  });
}

for (const attributes of ["", 'login-hint="ada@example.com"']) {
  test(`the site observes the same for a known and an unknown visitor ${attributes}`, async (t) => {
    const { world, visitor: known } = await start(t);
    await known.becomeKnown();
    const unknown = await start.visitor(t, world);
    await unknown.openButton();
    const observed = await observe(known, attributes, /Ada/);
    assert.deepEqual(observed, await observe(unknown, attributes, "Sign in with Example"));
    assert.deepEqual(observed.messages, [[world.provider, { type: "fedcm-button:ready" }]]);
    assert.deepEqual([observed.loads, observed.sizes], [1, [[280, 40]]]);
  });
}

test("ready and load do not wait for getUserInfo", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  world.intercept = (path) => path.endsWith("/accounts");
  const { loads, messages } = await observe(visitor, "", "Sign in with Example");
  assert.deepEqual([loads, messages.length, world.asked("/accounts").length > 0], [1, 1, true]);
});

test("the picture is not asked for until the frame has loaded, so it cannot delay load", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  let releaseLogo;
  const held = new Promise((resolve) => (releaseLogo = resolve));
  world.accounts[0].picture += "?never-answered";
  world.intercept = (path) => (path === "/logo.svg" ? held : path === "/ada.png");

  const loaded = visitor.open(world.iframe());
  await visitor.sees(/Ada/);
  await settle();
  assert.equal(world.asked("/ada.png").filter(({ url }) => url.includes("never")).length, 0);
  releaseLogo();
  await loaded;
  await present(() => world.asked("/ada.png").some(({ url }) => url.includes("never")));
});

test("a site that is not the client's cannot show the frame, so the provider is never asked who is there", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.open(world.iframe("&embed=1"), {}, world.otherSite);
  await settle();
  assert.equal(await visitor.inFrame().count(), 0);
  assert.deepEqual(await visitor.page.evaluate(() => window.messages), []);
});
