// A click on another site, where the bridge asks at the next view, with a Lax session cookie, in Chromium. test/interop/own-login has it on Keycloak.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { faceText, onDisk, Visitor } from "../support/chromium.js";
import { startLearning } from "../support/learning.js";
import { becomes, eventually, present } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";

const GENERIC = "Sign in with Example";

/** Resolves with the token, or with the error's name. */
const askSilently = ({ page, world }, clientId) =>
  page.evaluate(
    (identity) =>
      navigator.credentials.get({ mediation: "silent", identity }).then(
        ({ token }) => token,
        ({ name }) => name,
      ),
    { providers: [{ configURL: `${world.provider}/button/fedcm.json`, clientId }] },
  );

/** `blog` is not first-party. */
async function arrive(t, { allowsThirdPartyCookies = true, isLoggedIn = true } = {}) {
  const { setUp, world, loggedIn } = await startLearning(t);
  const visitor = await Visitor.arrive(t, await onDisk(t, { allowsThirdPartyCookies }), world);
  const logIn = async () => setUp.shareSession(await loggedIn(), visitor);
  if (isLoggedIn) await logIn();
  const markup = (attributes = "") =>
    `<fedcm-button ${attributes} client-id="blog"><a href="/login">In</a></fedcm-button>`;
  async function open(attributes, head = "") {
    await visitor.open(head + markup(attributes) + world.script());
    await visitor.frameShown();
  }
  const hasCookie = async (kind) =>
    (await visitor.context.cookies()).some(({ name }) => name === `fedcm_bridge_${kind}`);
  const arrives = (path = /\/login$/) => visitor.page.waitForURL(path);
  return { world, visitor, logIn, markup, open, hasCookie, arrives };
}

for (const attributes of ["", 'ux-mode="redirect"']) {
  test(`a logged-out click is the link's own, and the next view has the name ${attributes}`, async (t) => {
    const { world, visitor, logIn, open, hasCookie, arrives } = await arrive(t, { isLoggedIn: false });
    await open(attributes);
    await visitor.click();
    await arrives();
    assert.deepEqual(visitor.dialogs, []);
    assert.deepEqual([...world.asked("/fedcm/login"), ...world.asked("/auth")], []);
    await present(() => hasCookie("sites"));
    await logIn();
    await open(attributes);
    await visitor.sees(/Ada/);
  });
}

test("the click waits for no answer, and with a frame that never comes it is the link's too", async (t) => {
  const { world, visitor, markup, open, arrives } = await arrive(t);
  const { page } = visitor;
  world.intercept = (path) => /\/(client|click)$/.test(path);
  // No request of the page's may time out.
  await page.addInitScript(() => (AbortSignal.timeout = () => new AbortController().signal));
  await open();
  await visitor.click();
  await arrives();
  await present(() => world.asked("/click").length);

  world.intercept = (path) => !path.endsWith("/embed.js");
  await page.goto(world.page(world.script("") + markup('locale="de"')), { waitUntil: "domcontentloaded" });
  await visitor.click();
  await arrives();
  assert.deepEqual(visitor.dialogs, []);
});

test("a click that comes before the frame is recorded once that is there", async (t) => {
  const { world, visitor, markup, open, hasCookie, arrives } = await arrive(t);
  const { page } = visitor;
  let release;
  const held = new Promise((resolve) => (release = resolve));
  world.intercept = (path) => path.endsWith("/frame") && held;
  await page.goto(world.page(world.script("") + markup()), { waitUntil: "domcontentloaded" });
  await visitor.click();
  await page.locator("fedcm-button button[aria-busy=true]").waitFor();
  release();
  await arrives();
  await present(() => hasCookie("sites"));
  await open();
  await visitor.sees(/Ada/);
});

test('a click on a personalize="off" button is recorded by another frame of that client, and of no other', async (t) => {
  const { world, visitor, markup, open, hasCookie, arrives } = await arrive(t);
  const off = markup('personalize="off"');
  for (const beside of [markup('client-id="shop"'), markup()]) {
    await visitor.open(off + beside + world.script());
    await visitor.frameShown(1);
    await visitor.click();
    await arrives();
  }
  await present(() => hasCookie("sites"));
  await open();
  await visitor.sees(/Ada/);
  assert.equal(world.asked("/click").length, 1);
});

test("a script's click records nothing, even if the page posts the message itself", async (t) => {
  const { world, visitor, markup } = await arrive(t);
  // Playwright's own calls would count as the visitor's acts, so the page does it all.
  const script = `<script>addEventListener("message", ({ source, origin }) => setTimeout(async () => {
    const type = "fedcm-button:record-click";
    source.postMessage({ type }, origin);
    source.postMessage({ type, userActivation: { isActive: true } }, { targetOrigin: origin, includeUserActivation: true });
    const button = document.querySelector("fedcm-button");
    document.querySelector("a").onclick = () => (button.setAttribute("locale", "de"), false);
    button.click();
  }), { once: true })</script>`;
  await visitor.open(script + markup() + world.script());
  // The frame takes its messages in order, and the change of language is the last.
  await present(() => world.asked("/de.json").length);
  assert.deepEqual(world.asked("/click"), []);
});

test("with third-party cookies blocked the frame says so, and the dialog earns the name", async (t) => {
  const { world, visitor, open, arrives } = await arrive(t, { allowsThirdPartyCookies: false });
  await open();
  assert.deepEqual(await visitor.page.evaluate(() => window.messages), [
    { type: "fedcm-button:ready", getsCookies: false },
  ]);
  await visitor.click();
  await visitor.choose();
  await arrives();
  await open();
  await visitor.sees(/Ada/);
  assert.deepEqual(world.asked("/click"), []);
});

test('mediation="required" and prompt still ask for the dialog', async (t) => {
  const { visitor, open, hasCookie, arrives } = await arrive(t);
  await open('mediation="required"');
  await present(() => hasCookie("visitor"));
  await visitor.click();
  assert.equal((await visitor.choose()).dialogType, "AccountChooser");
  await arrives();
  await open("prompt");
  assert.equal((await visitor.choose()).dialogType, "AccountChooser");
  await arrives();
});

test("the site sees the same for a stranger, a visitor who is new here and a returning one, through the click", async (t) => {
  const { world, visitor, logIn, open, hasCookie } = await arrive(t, { isLoggedIn: false });
  const { page, context } = visitor;
  async function observe(label) {
    await page.mouse.move(700, 500);
    await open(
      "",
      `${WATCHER}<script>addEventListener("click", (event) => event.target.href && event.preventDefault())</script>`,
    );
    await visitor.sees(label);
    const clicks = world.asked("/click").length;
    await visitor.click();
    await becomes(() => world.asked("/click").length, clicks + 1);
    await page.locator("fedcm-button button[aria-busy=false]").waitFor();
    // How the element's timers interleave varies from run to run.
    const { dom, ...trace } = await page.evaluate(readTrace);
    return { ...trace, dom: [...new Set(dom.map(String))].sort() };
  }
  await observe(GENERIC);
  const stranger = await observe(GENERIC);
  await context.clearCookies();
  await logIn();
  assert.deepEqual(await observe(GENERIC), stranger);
  await present(() => hasCookie("sites"));
  assert.deepEqual(await observe(/Ada/), stranger);
});

test("a recorded click does not let the site ask the browser silently whether the visitor is there", async (t) => {
  const { visitor, open, arrives } = await arrive(t);
  await open();
  await visitor.click();
  await arrives();
  await open('mediation="required"');
  await visitor.sees(/Ada/);
  assert.equal(await askSilently(visitor, "blog"), "NetworkError");

  await visitor.click();
  await visitor.choose();
  await arrives();
  assert.equal(await askSilently(visitor, "blog"), "hand-off", "only the dialog's consent allows that");
});

test("a first-party site that shows the name cannot sign the visitor in silently", async (t) => {
  const { world, visitor, open } = await arrive(t);
  await open('client-id="shop"');
  await visitor.sees(/Ada/);
  assert.equal(await askSilently(visitor, "shop"), "NetworkError");
  assert.deepEqual(world.asked("/assertion"), []);
});

test("a bare iframe records its own click, and goes straight to the site's login", async (t) => {
  const { world, visitor, hasCookie, arrives } = await arrive(t);
  const iframe = world.iframe().replace("shop", "blog");
  await visitor.open(iframe);
  await present(() => hasCookie("visitor"));
  await visitor.inFrame().click();
  await arrives(/\/start\?iss=/);
  await present(() => hasCookie("sites"));
  await visitor.open(iframe);
  await visitor.sees(/Ada/);
});

test("disconnect() takes back a recorded click, and hides the name on a first-party site until the next", async (t) => {
  const { visitor, open, hasCookie, arrives } = await arrive(t);
  const disconnect = () => visitor.page.$eval("fedcm-button", (button) => button.disconnect("ada@example.com"));
  await open();
  await visitor.click();
  await arrives();
  await present(() => hasCookie("sites"));
  await open();
  await visitor.sees(/Ada/);
  await disconnect();
  await visitor.sees(GENERIC);
  assert.deepEqual(visitor.warnings, []);

  await open('client-id="shop"');
  await visitor.sees(/Ada/);
  await disconnect();
  await visitor.sees(GENERIC);
  await visitor.watch();
  await open('client-id="shop"');
  await visitor.seesInTheEnd(GENERIC);
  await visitor.click();
  await arrives();
  await eventually(async () => {
    await open('client-id="shop"');
    await visitor.frameIdle();
    assert.match(await visitor.inFrame().evaluate(faceText), /Ada/);
  });
});

for (const attributes of ["", 'ux-mode="redirect"', 'client-id="shop"']) {
  test(`the released embed.js reaches the site's login, and shows the name, with today's bridge ${attributes}`, async (t) => {
    const { world, visitor, markup, arrives } = await arrive(t);
    const released = await readFile(new URL("../fixtures/embed-6d79401.txt", import.meta.url), "utf8");
    async function open() {
      await visitor.open(markup(attributes));
      await visitor.page.addScriptTag({ content: released.replaceAll("https://idp.example", world.provider) });
      await visitor.frameShown();
    }
    await open();
    await visitor.click();
    await arrives();
    await present(async () => (await visitor.context.cookies()).some(({ name }) => name.endsWith("sites")));
    await open();
    await visitor.sees(/Ada/);
  });
}
