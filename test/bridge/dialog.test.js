// The bridge and the browser's dialog, in Chromium, from another site, with a Lax session cookie.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isOut, startBridge } from "../support/bridge.js";
import { isChooser, onDisk, Visitor } from "../support/chromium.js";
import { becomes, present, sleep } from "../support/wait.js";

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
  assert.deepEqual([popups(), visitor.dialogs.filter(isChooser)], [0, []]);
});

for (const [way, approach] of Object.entries({
  pointer: ({ page }) => page.hover("fedcm-button"),
  focus: ({ page }) => page.keyboard.press("Tab"),
})) {
  test(`the check is renewed when the ${way} comes near, and the site hears nothing of it`, async (t) => {
    const { visitor, open, arrives, popups } = await returning(t);
    await open();
    const hasCheck = async () => (await visitor.context.cookies()).some(({ name }) => name.endsWith("checked"));
    await visitor.context.clearCookies({ name: /_checked$/ });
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
  await visitor.watch();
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
  const calls = await visitor.idle();
  assert.deepEqual(
    { navigations: calls.navigations, siteRequests: world.siteRequests },
    { navigations: [], siteRequests: [] },
  );
  await visitor.click();
  await arrives();
});

for (const [user, isSignedIn] of [
  ["ada", true],
  ["grace", false],
]) {
  test(`a choice of Ada after the check has run out ${isSignedIn ? "signs her in" : "signs nobody in once Grace has logged in"}`, async (t) => {
    const { world, visitor, logIn, open, arrives } = await returning(t);
    await open('mediation="required"');
    await visitor.click();
    await present(() => visitor.dialogs.length);
    if (user !== "ada") await logIn(user);
    // No frame may check the session meanwhile.
    world.intercept = (path) => path.endsWith("/accounts");
    await visitor.context.clearCookies({ name: /_checked$/ });
    await visitor.choose();
    if (isSignedIn) await arrives();
    else assert.deepEqual(await visitor.event(), { type: "cancel" });
    assert.equal(world.asked("/confirm").length, 1);
    await becomes(() => visitor.openPopups(), []);
  });
}

async function logInInPopup(visitor) {
  const popup = await present(() => visitor.popups.find((each) => !each.isClosed()));
  await popup.fill("[name=login]", "ada");
  await popup.fill("[name=password]", "any");
  await popup.click("button");
  await popup.click("text=Continue").catch(() => {});
}

test("a returning visitor who logs in in the popup is signed in at once, and the popup closes", async (t) => {
  const { world, visitor, arrives } = await returning(t, {});
  await visitor.context.clearCookies({ name: /^(?!fedcm_bridge_sites)/ });
  await visitor.open(`<fedcm-button client-id="shop"><a href="/login">In</a></fedcm-button>${world.script("")}`);
  visitor.popups.length = 0;
  // On a real network the closing page's script comes late.
  await visitor.cdp.send("Network.clearBrowserCache");
  world.intercept = (path) => path.endsWith("/login.js") && sleep(500);
  // On a busy machine the sign-in can be over before that script hears that the status is set.
  await visitor.context.addInitScript(() => {
    const { login } = navigator;
    const setStatus = login?.setStatus.bind(login);
    if (login) login.setStatus = (status) => (setStatus(status), new Promise(() => {}));
  });
  await visitor.click();
  await logInInPopup(visitor);
  await arrives();
  await becomes(() => visitor.openPopups(), []);
});

/** A logged-out visitor on a page with the button. */
async function newcomer(t, before) {
  const { world } = await startBridge(t);
  const visitor = await Visitor.arrive(t, await onDisk(t), world);
  await before?.(visitor);
  async function open() {
    await visitor.open(`<fedcm-button client-id="shop"><a href="/login">In</a></fedcm-button>${world.script("")}`);
    await visitor.frameShown();
  }
  await open();
  return { world, visitor, open, arrives: () => visitor.page.waitForURL(/\/login$/) };
}

test("after one closed dialog, the next click still earns the name", async (t) => {
  const { visitor, open, arrives } = await newcomer(t);
  await visitor.click();
  await logInInPopup(visitor);
  await visitor.dismiss();
  assert.deepEqual(await visitor.event(), { type: "cancel" });
  await visitor.click();
  await visitor.choose();
  await arrives();
  await open();
  await visitor.sees(/Ada/);
});

test("a second Cancel at the provider opens no chooser, and the third click is the link's", async (t) => {
  const { visitor, arrives } = await newcomer(t);
  for (let cancel = 0; cancel < 2; cancel++) {
    await visitor.click();
    await (await visitor.popup()).click("text=Cancel").catch(() => {});
    assert.deepEqual(await visitor.event(), { type: "cancel" });
  }
  await visitor.click();
  await arrives();
  assert.deepEqual(visitor.dialogs, []);
});

for (const [name, paths, warnings] of [
  ["provider", /^(?!\/button\/|\/\.well-known\/web-identity)/, () => []],
  ["bridge", /^\/button\//, (origin) => [`fedcm-button: ${origin} cannot be reached.`]],
]) {
  test(`when the ${name} goes down after the page has loaded, the click is the link's, with no popup`, async (t) => {
    const { world, visitor, arrives } = await newcomer(t);
    await visitor.page.hover("fedcm-button");
    await present(() => world.asked("/client").length);
    isOut(world, paths);
    // The warning comes a task after the click goes on, so the page must not have left by then.
    const warned = () => present(() => visitor.warnings.length === warnings(world.provider).length);
    world.pages.set("/login", () => warned().then(() => new Response("The site's login")));
    await visitor.click();
    await arrives();
    assert.deepEqual([world.asked("/fedcm/login"), visitor.popups, visitor.dialogs], [[], [], []]);
    assert.deepEqual(visitor.warnings, warnings(world.provider));
  });
}

test("behind a service worker that passes requests on, the first click signs in and earns the name", async (t) => {
  const { world, visitor, open, arrives } = await newcomer(t, async ({ world, page }) => {
    const headers = { "Content-Type": "text/javascript" };
    world.intercept = (path, response) =>
      path === "/worker.js" &&
      !!response.writeHead(200, headers).end("onfetch = (e) => e.respondWith(fetch(e.request))");
    await page.goto(`${world.provider}/button/bridge.json`);
    await page.evaluate(() => navigator.serviceWorker.register("/worker.js").then(() => navigator.serviceWorker.ready));
  });
  await visitor.click();
  await logInInPopup(visitor);
  await visitor.choose();
  await arrives();
  assert.equal(world.asked("/fedcm/login")[0].headers["sec-fetch-dest"], "empty", "the worker was not in the way");
  await open();
  await visitor.sees(/Ada/);
});

test("no page of the bridge's follows a return_to, which would tell a site who is known", async (t) => {
  const { world, visitor } = await returning(t);
  const started = await fetch(`${world.provider}/button/fedcm/login`, { redirect: "manual" });
  const state = new URL(started.headers.get("location")).searchParams.get("state");
  // The script sets the status, and then either goes back or closes.
  await visitor.page.addInitScript(() => (IdentityProvider.close = () => (window.hasClosed = true)));
  for (const path of ["/fedcm/login?", `/callback?state=${state}&`]) {
    await visitor.page.goto(`${world.provider}/button${path}return_to=/button/bridge.json`, { waitUntil: "commit" });
    await visitor.page.waitForFunction(() => window.hasClosed || location.pathname.endsWith("bridge.json"));
    assert.equal(visitor.page.url(), `${world.provider}/button${path}return_to=/button/bridge.json`);
  }
});

test("a generic button asks nothing around a click, where an answer would make Chromium give up on its popup", async (t) => {
  const { world, visitor, arrives } = await returning(t, {});
  await visitor.context.clearCookies({ name: /^(?!fedcm_bridge_sites)/ });
  await visitor.watch();
  await visitor.open(`<fedcm-button client-id="shop"><a href="/login">In</a></fedcm-button>${world.script("")}`);
  await visitor.frameShown();
  await visitor.frameIdle();
  const askers = [];
  world.intercept = async (path, _, { headers }) => {
    if (!path.endsWith("/accounts") || askers.push(headers["sec-fetch-site"]) > 1) return;
    await visitor.page.evaluate(() => dispatchEvent(new Event("focus")));
    await sleep(1200);
  };
  visitor.popups.length = 0;
  await visitor.click();
  await logInInPopup(visitor);
  await arrives();
  assert.deepEqual(askers.slice(0, 2), ["cross-site", "cross-site"]);
});
