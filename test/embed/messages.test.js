import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import * as hooks from "node:test";
import fc from "fast-check";
import { useChromium } from "../support/chromium.js";
import { becomes } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

// The released script depends on these literals.
const RELEASED_URL =
  "&radius=&context=signin&type=standard&theme=light&size=large&shape=rounded&logo-align=start&locale=en&embed=1";
const RELEASED_OPTIONS = {
  radius: "",
  context: "signin",
  type: "standard",
  theme: "light",
  size: "large",
  shape: "rounded",
  "logo-align": "start",
  locale: "en",
  disabled: false,
  busy: false,
  loginHint: null,
  domainHint: null,
};

test("the frame speaks the released script's messages", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown("ada.grace");
  await visitor.open(world.iframe(RELEASED_URL));
  const send = (message) =>
    visitor.page.evaluate(([data, origin]) => frames[0].postMessage(data, origin), [message, world.provider]);
  const received = () => visitor.page.evaluate(() => window.messages);
  const ready = { type: "fedcm-button:ready" };
  await becomes(received, [ready]);

  await send({ type: "fedcm-button:update", options: RELEASED_OPTIONS });
  await visitor.sees(/^Sign in as Ada/);
  const options = {
    ...RELEASED_OPTIONS,
    context: "use",
    "logo-align": "center",
    locale: "es",
    busy: true,
    loginHint: "grace+navy@navy.example",
  };
  await send({ type: "fedcm-button:update", options });
  await visitor.sees(/^Usar como Grace/);
  await visitor.inFrame().locator("button.center[aria-busy=true]").waitFor();

  world.accounts[1].given_name = "Amazing Grace";
  await send({ type: "fedcm-button:refresh" });
  await visitor.sees(/Amazing Grace/);
  await visitor.inFrame().locator("button").focus();
  await send({ type: "fedcm-button:hello" });
  await becomes(received, [ready, ready]);
  await visitor.page.keyboard.press("Enter");
  await becomes(received, [ready, ready, { type: "fedcm-button:click" }]);
});

test("the popup speaks the released script's query and messages", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn("ada.grace");
  await visitor.open("");
  const query = `client_id=shop&origin=${world.site}&context=signup&locale=de&login_hint=ada&fields=email&params={"nonce":"n"}`;
  await visitor.page.evaluate((url) => void open(url), `${world.provider}/button/popup?${query}`);
  await (await visitor.popup()).click("text=Als Ada Lovelace registrieren");
  await becomes(
    () => visitor.page.evaluate(() => window.messages),
    [{ type: "fedcm-button:opened" }, { type: "fedcm-button:result", token: "ada@shop" }],
  );
  assert.deepEqual([world.issued[0].nonce, world.issued[0].fields], ["n", ["email"]]);
});

const TYPES = ["ready", "click", "hello", "update", "refresh", "focus", "opened", "result"].map(
  (name) => `fedcm-button:${name}`,
);
const LOUD = { options: { theme: "dark", disabled: true, loginHint: "nobody" }, token: "forged" };
const FORGERIES = [
  ...TYPES.map((type) => ({ type, ...LOUD })),
  ...fc.sample(
    fc.oneof(
      fc.jsonValue(),
      fc.record({
        type: fc.constantFrom(...TYPES),
        options: fc.jsonValue(),
        token: fc.jsonValue(),
        error: fc.jsonValue(),
      }),
    ),
    { seed: 1, numRuns: 200 },
  ),
];

test("no message from another window changes either element or ends a flow", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  // One stranger has the provider's origin and one the site's, so that only the source tells them apart.
  const strangers = `<iframe name="provider" src="${world.provider}/blank"></iframe><iframe name="site" src="/blank"></iframe>`;
  await visitor.open(world.button('ux-mode="popup"') + strangers);
  await visitor.frameShown();
  const frame = visitor.page.frames().find((each) => each.url().includes("/button/frame"));
  const inFrame = () => frame.$eval("fedcm-personalized-button", ({ shadowRoot }) => shadowRoot.innerHTML);
  const state = async () => ({
    // The strangers' iframes are counted before the one in the shadow root.
    calls: await visitor.frameIdle({ index: 2 }),
    frame: await inFrame(),
    page: await visitor.page.$eval("fedcm-button", ({ shadowRoot }) => shadowRoot.innerHTML),
    events: await visitor.events(),
    popups: visitor.popups.length,
  });

  async function forge() {
    const before = await state();
    await visitor.page.frame("provider").evaluate((all) => {
      for (const data of all) parent.postMessage(data, "*");
      return window.activity.reach(parent);
    }, FORGERIES);
    await visitor.page.frame("site").evaluate((all) => {
      const target = parent.document.querySelector("fedcm-button").shadowRoot.querySelector("iframe").contentWindow;
      for (const data of all) for (const each of [parent, target]) each.postMessage(data, "*");
      return Promise.all([parent, target].map(window.activity.reach));
    }, FORGERIES);
    assert.deepEqual(await state(), before);
  }
  await becomes(inFrame, /ada\.png/);
  await forge();
  await visitor.click();
  await becomes(() => visitor.popups.length, 1);
  await forge();
});

test("a frame or popup that has gone to another origin is not listened to", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.openButton('ux-mode="popup"');
  const forger = world.page(
    `<script>for (const data of ${JSON.stringify(FORGERIES.slice(0, 8))}) (opener ?? parent).postMessage(data, "*")</script>`,
    {},
    world.otherSite,
  );
  const forged = (count) =>
    becomes(() => visitor.page.evaluate(() => window.messages.filter((data) => data.token).length), count);
  await visitor.page.frames()[1].evaluate((url) => location.assign(url), forger);
  await forged(8);
  const calls = await visitor.idle();
  assert.deepEqual({ windows: calls.windows, popups: visitor.popups }, { windows: 0, popups: [] });

  await visitor.page.$eval("fedcm-button", (button) => void button.signIn());
  const popup = await visitor.popup();
  await popup.locator("[value=ada]").waitFor();
  await popup.evaluate((url) => location.assign(url), forger);
  await forged(16);
  assert.deepEqual(await visitor.events(), []);
});

test("the parent itself can pass no text, CSS or URL into the frame", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  const text = "1px;background:url(//x/INJECTED)";
  const options = Object.fromEntries(
    [...Object.keys(RELEASED_OPTIONS), "borderRadius", "labels", "brand-name", "brandName", "accounts"].map((name) => [
      name,
      text,
    ]),
  );
  await visitor.open(world.iframe(`&${new URLSearchParams(options)}`));
  const markup = () => visitor.inFrame().evaluate((element) => element.outerHTML + element.shadowRoot.innerHTML);
  assert.doesNotMatch(await markup(), /INJECTED/i);
  // Each option also goes alone, so that one which stopped the drawing could not hide another.
  const alone = Object.keys(options).map((name) => [{ type: TYPES[3], options: { [name]: text } }]);
  for (const messages of [...alone, [...FORGERIES, { type: TYPES[3], options }]]) {
    await visitor.page.evaluate((all) => all.forEach((data) => frames[0].postMessage(data, "*")), messages);
    await visitor.frameIdle();
    assert.doesNotMatch(await markup(), /INJECTED/i, JSON.stringify(messages.at(-1)));
  }
  await visitor.sees("Sign in with Example");
});

test("the released embed.js shows the name and signs in with today's frame", async (t) => {
  const { world, visitor } = await start(t);
  const released = await readFile(new URL("../fixtures/embed-button-6d79401.txt", import.meta.url), "utf8");
  await visitor.becomeKnown();
  await visitor.open('<fedcm-button client-id="shop"></fedcm-button>');
  await visitor.page.addScriptTag({ content: released.replaceAll("https://idp.example", world.provider) });
  await visitor.frameShown();
  await visitor.sees(/Ada/);
  assert.equal((await visitor.signIn()).token, "ada@shop");
});
