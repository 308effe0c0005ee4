// autoSignIn: when the bridge gives its one press, and when the element uses it. test/interop/auto-sign-in has the journeys.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { Agent } from "../support/agent.js";
import { ourCookies, UNRECOGNISED } from "../support/bridge.js";
import { openWithoutDevTools, useChromium } from "../support/chromium.js";
import { stopClock } from "../support/clock.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";
import { ANOTHER } from "../support/other-account.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const chromium = useChromium(hooks);

/** `shop` has it. `blog` is first-party too. Site and provider are one site. */
async function start(t, configuration) {
  const learning = await startLearning(t, {}, { site: "localhost" }, configuration);
  const { setUp, world, view } = learning;
  setUp.config.clients[0].autoSignIn = setUp.config.clients[1].firstParty = true;
  await setUp.restart();
  const post = (agent, path, headers) =>
    agent.send(`${setUp.origin}/button/fedcm/${path}`, { method: "POST", headers });
  const ask = async (agent, query = "client_id=shop", headers = FROM_FRAME) =>
    (await post(agent, `auto-sign-in?${query}`, headers)).json();
  /** As the frame does. */
  async function getsPress(agent, id = "shop") {
    await view(agent);
    const { claim } = await ask(agent, `client_id=${id}`);
    return !!claim && (await ask(agent, `client_id=${id}&claim=${claim}`)).isStored;
  }
  const spend = (agent, by, Origin = world.site, id = "shop") =>
    post(agent, `spend?client_id=${id}&by=${by}`, { Origin, "Sec-Fetch-Dest": "empty", "Sec-Fetch-Site": "same-site" });
  return { ...learning, ask, getsPress, spend };
}

test("a session has one press, whatever becomes of its cookies, and the next session has another", async (t) => {
  const { setUp, loggedIn, getsPress } = await start(t);
  const [agent, wait] = [await loggedIn(), stopClock(t)];
  assert.deepEqual([await getsPress(agent), await getsPress(agent)], [true, false]);
  wait(60);
  await agent.jar.setCookie("sid=another-value", setUp.origin);
  assert.equal(await getsPress(agent), false);
  for (const id of ["ada", "grace"]) {
    await setUp.logOut(agent);
    assert.equal(await getsPress(agent), false);
    wait(1);
    await setUp.logIn(id, agent);
    assert.deepEqual([await getsPress(agent), await getsPress(agent)], [true, false]);
  }
});

test("only the frame of a site with autoSignIn gets a press", async (t) => {
  const { loggedIn, view, ask } = await start(t);
  const agent = await loggedIn();
  await view(agent);
  assert.deepEqual(await ask(agent, "client_id=blog"), {});
  for (const changes of [{ "Sec-Fetch-Site": "same-site" }, { "Sec-Fetch-Dest": "document" }])
    assert.equal((await ask(agent, undefined, { ...FROM_FRAME, ...changes })).claim, undefined);
  assert.ok((await ask(agent)).claim);
});

test("a site that has disconnected gets no press", async (t) => {
  const { loggedIn, view, getsPress } = await start(t);
  const agent = await loggedIn();
  await view(agent);
  await agent.disconnect();
  assert.equal(await getsPress(agent), false);
});

test("a press that the browser has not stored is none, and of two tabs one loses", async (t) => {
  const { loggedIn, view, ask } = await start(t);
  const agent = await loggedIn();
  await view(agent);
  const [first, second] = [await ask(await agent.copy()), await ask(agent)];
  const isStored = async ({ claim }) => (await ask(agent, `client_id=shop&claim=${claim}`)).isStored;
  assert.deepEqual([await isStored(first), await isStored(second)], [false, true]);
});

test("an ID token with neither sid nor auth_time gives no press, and the log says why", async (t) => {
  const { world, loggedIn, getsPress } = await start(t, UNRECOGNISED);
  assert.equal(await getsPress(await loggedIn()), false);
  assert.match(`${world.errors}`, /autoSignIn signs nobody in.*sid or auth_time/);
});

for (const [by, seconds, isSpent] of [
  ["sign-in", 1800, true],
  ["sign-in", 1801, false],
  ["sign-out", 1, false],
]) {
  test(`a stranger's ${by} ${isSpent ? "spends" : "leaves"} the press of a session that begins ${seconds} s later, and never the next one's`, async (t) => {
    const { setUp, getsPress, spend } = await start(t);
    const [agent, wait] = [new Agent(setUp), stopClock(t)];
    await spend(agent, by);
    wait(seconds);
    await setUp.logIn("ada", agent);
    assert.deepEqual([await getsPress(agent), await getsPress(agent)], [!isSpent, false]);
    await setUp.logOut(agent);
    assert.equal(await getsPress(await setUp.logIn("grace", agent)), true);
  });
}

test("a click while the session is in doubt spends the press of the one that its login starts", async (t) => {
  const { setUp, loggedIn, view, getsPress, spend } = await start(t);
  const [agent, wait] = [await loggedIn(), stopClock(t)];
  await view(agent);
  // The bridge's token has expired, and the session cookie is still there.
  wait(2 * 3600);
  await spend(agent, "sign-in");
  await setUp.logOut(agent);
  assert.equal(await getsPress(await setUp.logIn("ada", agent)), false);
});

test("with sid and no auth_time, a stranger's click spends the press of a session that is first seen hours later", async (t) => {
  const clientDefaults = {
    backchannel_logout_session_required: true,
    backchannel_logout_uri: "https://app.example/out",
  };
  const { setUp, world, getsPress, spend } = await start(t, {
    ...UNRECOGNISED,
    clientDefaults,
    features: { backchannelLogout: { enabled: true } },
  });
  const [agent, wait] = [new Agent(setUp), stopClock(t)];
  assert.equal(await getsPress(await setUp.logIn()), true);
  await spend(agent, "sign-in");
  wait(2 * 3600);
  assert.deepEqual([await getsPress(await setUp.logIn("ada", agent)), world.errors], [false, []]);
});

test("only the site itself spends its press, and without autoSignIn nothing depends on the visitor", async (t) => {
  const { world, loggedIn, view, getsPress, spend } = await start(t);
  const agent = await loggedIn();
  await view(agent);
  assert.equal((await spend(agent, "sign-in", world.otherSite)).status, 403);
  assert.deepEqual((await spend(agent, "sign-in", world.site, "blog")).headers.getSetCookie(), []);
  assert.equal(await getsPress(agent), true);
});

test("the cookies of many sites stay within bounds", async (t) => {
  const { setUp, loggedIn, getsPress } = await start(t);
  const sites = setUp.config.clients.slice(0, 55);
  for (const site of sites) Object.assign(site, { firstParty: true, autoSignIn: true });
  await setUp.restart();
  const agent = await loggedIn();
  for (const { id } of sites) assert.equal(await getsPress(agent, id), true);
  const spent = (await ourCookies(agent)).filter(({ key }) => key.includes("spent"));
  assert.equal(spent.length, 50);
  assert.ok(spent.map(({ key, value }) => `${key}=${value}`).join("; ").length < 2500);
});

const FIELD = '<input id="user">';
const button = (attributes = "") =>
  `<fedcm-button client-id="shop" ${attributes}><a href="/login">In</a></fedcm-button>`;

/** Ada is logged in, and has her press. */
async function arrive(t) {
  const { setUp, world, loggedIn } = await start(t);
  const visitor = await chromium.visitor(t, world);
  const { page } = visitor;
  await visitor.watch();
  await setUp.shareSession(await loggedIn(), visitor);
  const logins = () => world.siteRequests.filter(({ url }) => url === "/login").length;
  const open = (markup = button(), headers = {}) =>
    page.goto(world.page(markup + world.script(), headers), { waitUntil: "commit" });
  const signsIn = () => visitor.reaches(`${world.site}/login`);
  /** The name shows, and no further login has begun. */
  async function stays(label = /Ada/) {
    const before = logins();
    await visitor.sees(label);
    await page.waitForLoadState();
    await visitor.frameIdle();
    assert.deepEqual([logins(), (await visitor.idle()).navigations], [before, []]);
  }
  /** Resolves with a function that lets the answers at these paths through. */
  function hold(paths) {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    world.intercept = (path) => paths.test(path) && held;
    return release;
  }
  return { world, visitor, page, logins, open, signsIn, stays, hold };
}

test("two buttons press once, with no dialog, and a site that clears its storage gets no second press", async (t) => {
  const { visitor, page, logins, open, signsIn, stays } = await arrive(t);
  await open(button('mediation="required"').repeat(2));
  await signsIn();
  await page.evaluate(() => [localStorage.clear(), sessionStorage.clear()]);
  await open();
  await stays();
  assert.deepEqual([logins(), visitor.dialogs, visitor.popups], [1, [], []]);
});

test("under a policy without connect-src it presses too", async (t) => {
  const { open, signsIn } = await arrive(t);
  await open(button(), { "Content-Security-Policy": "connect-src 'none'" });
  await signsIn();
});

for (const [when, paths, act] of [
  ["typed before the name came", /accounts|user-info/, (page) => page.type("#user", "a")],
  ["pressed a key before the name came", /accounts|user-info/, (page) => page.keyboard.press("Shift")],
  ["clicked a field before the name came", /accounts|user-info/, (page) => page.click("#user")],
  ["typed before the script came", /embed\.js/, (page) => page.type("#user", "a")],
]) {
  test(`a visitor who has ${when} stays, and keeps the press`, async (t) => {
    const { visitor, page, open, signsIn, stays, hold } = await arrive(t);
    const release = hold(paths);
    await open(FIELD + button());
    if (!paths.test("embed.js")) await visitor.frameShown();
    await act(page);
    release();
    await stays();
    await open();
    await signsIn();
  });
}

test("so does one who typed in a field of React's before the button came", async (t) => {
  const { page, open, stays, hold } = await arrive(t);
  const release = hold(/embed\.js/);
  await open(`<input id="user" oninput="this.defaultValue = this.value">${button()}`);
  await page.type("#user", "admin");
  release();
  await stays();
});

test("signOut() stops the press of its own page, however slow its report is", async (t) => {
  const { world, page, stays, hold } = await arrive(t);
  hold(/spend/);
  await page.goto(
    world.page(`${world.script("")}${button()}<script>document.querySelector("fedcm-button").signOut()</script>`),
  );
  await stays();
});

test("a visitor who types while the frame is asking for the press stays", async (t) => {
  const { world, page, open, stays, hold } = await arrive(t);
  const release = hold(/auto-sign-in/);
  await open(FIELD + button());
  await present(() => world.asked("/auto-sign-in").length);
  await page.type("#user", "a");
  release();
  await stays();
});

test("a hidden page waits until it is seen", async (t) => {
  const { world, visitor, page, open, signsIn, stays } = await arrive(t);
  // Under Playwright every tab is visible.
  await page.addInitScript(() => Object.defineProperty(document, "hidden", { configurable: true, value: true }));
  await open();
  await stays();
  assert.deepEqual(world.asked("/auto-sign-in"), []);
  await visitor
    .inFrame()
    .evaluate(() => delete document.hidden && document.dispatchEvent(new Event("visibilitychange")));
  await signsIn();
});

for (const [attributes, mend] of [
  ["disabled", (element) => (element.disabled = false)],
  ["hidden", (element) => (element.hidden = false)],
  ['style="visibility: hidden"', (element) => Object.assign(element, { style: "", theme: "dark" }).id],
  ['login-hint="grace@navy.example"', (element) => (element.loginHint = null)],
]) {
  test(`a button with ${attributes} waits until that is gone`, async (t) => {
    const { world, page, open, signsIn, stays } = await arrive(t);
    await open(button(attributes));
    await stays(/Sign in/);
    assert.deepEqual(world.asked("/auto-sign-in"), []);
    await page.$eval("fedcm-button", mend);
    await signsIn();
  });
}

test("a page that is still loading waits, as its control may have no handler yet", async (t) => {
  const { world, visitor, open, signsIn, hold } = await arrive(t);
  const release = hold(/slow/);
  await open(`${button()}<img src="${world.provider}/slow">`);
  await visitor.sees(/Ada/);
  await visitor.frameIdle();
  assert.deepEqual(world.asked("/auto-sign-in"), []);
  release();
  await signsIn();
});

const call = (code) => (page) =>
  page.evaluate(`customElements.whenDefined("fedcm-button").then(() => ${code}).catch(() => {})`);
const DETACHED = 'Object.assign(document.createElement("fedcm-button"), { clientId: "shop" })';

for (const [what, markup, act] of [
  ["a click on a button with no frame", button('personalize="off"'), (page) => page.click("fedcm-button:defined")],
  ["signIn()", button('personalize="off"'), call('void document.querySelector("fedcm-button").signIn()')],
  ["signOut() on a page with no button", "", call(`${DETACHED}.signOut()`)],
  ["disconnect(), even where it fails", "", call(`(delete window.IdentityCredential, ${DETACHED}.disconnect("ada"))`)],
]) {
  test(`${what} spends the press`, async (t) => {
    const { visitor, page, open, stays } = await arrive(t);
    await open(markup);
    await page.waitForLoadState();
    await act(page);
    await becomes(async () => (await visitor.context.cookies()).some(({ name }) => name.includes("spent")), true);
    if (markup) await page.waitForURL(/login/);
    await open();
    await stays();
  });
}

test("so does a click under a policy without connect-src", async (t) => {
  const { world, visitor, page, open, signsIn, stays, hold } = await arrive(t);
  // Only the frame can report this click. A login that answered at once could remove it before its turn came.
  world.pages.set("/login", () => present(() => world.asked("/click").length).then(() => new Response("In")));
  const release = hold(/embed\.js/);
  await open(FIELD + button(), { "Content-Security-Policy": "connect-src 'none'" });
  await page.type("#user", "a");
  release();
  await stays();
  await visitor.click();
  await signsIn();
  await becomes(async () => (await visitor.context.cookies()).some(({ name }) => name.includes("spent")), true);
  await open();
  await stays();
});

test("Bob, who has turned Ada's account down and then cancels, is not signed in as Ada", async (t) => {
  const { visitor, page, open, stays, hold } = await arrive(t);
  const release = hold(/accounts|user-info/);
  await open(button("other-account"));
  await page.getByRole("button", ANOTHER).click();
  release();
  await page.click("#cancel");
  await visitor.frameShown();
  await stays();
});

test("a prerendered page asks for nothing until the visitor goes there", async (t) => {
  const { world, loggedIn } = await start(t);
  const cookies = await (await loggedIn()).jar.getCookieString(world.provider);
  const report = `setTimeout(() => fetch("/prerendering-" + document.prerendering), 2000)`;
  const url = world.page(`${button()}${world.script("")}<script>${report}</script>`);
  const rules = `<script type="speculationrules">${JSON.stringify({ prerender: [{ urls: [url] }] })}</script>`;
  // Cookies do not keep to a port, so the site's page can set the provider's.
  const first = world.page(`<script>
    for (const pair of ${JSON.stringify(cookies.split("; "))}) document.cookie = pair;
    fetch("${world.provider}/go", { mode: "no-cors" }).finally(() => location.assign("${url}"));
  </script>${rules}`);
  const asked = (path) => world.siteRequests.some((request) => request.url === path);
  let go;
  const mayGo = new Promise((resolve) => (go = resolve));
  world.intercept = (path) => path === "/go" && mayGo;

  await openWithoutDevTools(t, first);
  await present(() => asked("/prerendering-true"));
  assert.deepEqual([world.asked("/auto-sign-in"), asked("/login")], [[], false]);
  go();
  await present(() => asked("/login"));
});
