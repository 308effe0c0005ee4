// What the bridge makes of the frame's word that the visitor has clicked. own-login.test.js has it in a browser.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { approved, KEY, ourCookie, ourCookies, setOurCookie, shown, UNRECOGNISED } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";
import { source } from "../support/source.js";

const ADA = ["ada@example.com"];
const BLOG = "client_id=blog";

async function start(t, ...options) {
  const learning = await startLearning(t, ...options);
  const click = (agent, query = "client_id=blog&proven=1", headers = FROM_FRAME) =>
    agent.send(`${learning.setUp.origin}/button/fedcm/click?${query}`, { method: "POST", headers });
  return { ...learning, click };
}

test("a known visitor's click approves that site alone, and the answer is a stranger's", async (t) => {
  const { setUp, loggedIn, view, click } = await start(t);
  const agent = await loggedIn();
  assert.deepEqual(await view(agent, BLOG), []);
  const answers = [await click(agent), await click(new Agent(setUp))];
  assert.deepEqual(await Promise.all(answers.map((answer) => answer.text())), ["{}", "{}"]);
  assert.deepEqual([await view(agent, BLOG), await approved(agent)], [ADA, ["blog", "shop"]]);
});

const HOURS = 5 * 3600;
/** The bridge asks oidc-provider for `auth_time` only if it knows it. */
const [WITH_AUTH_TIME, WITHOUT] = [{}, UNRECOGNISED];

for (const [story, configuration, beforeLogin, beforeView, counts] of [
  ["that begins 30 minutes later", WITHOUT, 1800, 0, true],
  ["that begins a second after that", WITHOUT, 1801, 0, false],
  ["that begins 390 days later", WITH_AUTH_TIME, 390 * 86_400, 0, false],
  ["that is first seen hours after its auth_time", WITH_AUTH_TIME, 1800, HOURS, true],
  ["whose auth_time is a second too late", WITH_AUTH_TIME, 1801, HOURS, false],
  ["that is first seen hours later, and has no auth_time", WITHOUT, 60, HOURS, false],
]) {
  test(`a stranger's click ${counts ? "counts" : "does not count"} for a session ${story}, and for none after it`, async (t) => {
    const { setUp, click } = await start(t, {}, undefined, configuration);
    const [agent, stranger, wait] = [new Agent(setUp), new Agent(setUp), stopClock(t)];
    await click(stranger);
    const unclaimed = await ourCookie(stranger, "sites");
    wait(beforeLogin);
    // This login goes past the bridge, as the site's own does.
    await (await setUp.logIn("ada", agent)).clearCookies({ second: true });
    await setOurCookie(agent, unclaimed, unclaimed.value);
    wait(beforeView);
    assert.deepEqual(await approved(agent), counts ? ["blog", "shop"] : ["shop"]);
    await setUp.logOut(agent);
    assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["shop"]);
  });
}

test("each click has its own time, so Bob's does not bring him a stranger's", async (t) => {
  const { setUp, click } = await start(t);
  const [agent, wait] = [new Agent(setUp), stopClock(t)];
  await click(agent);
  wait(HOURS);
  await click(agent, "client_id=a-site-with-a-long-id-0&proven=1");
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["a-site-with-a-long-id-0", "shop"]);
});

test("a click without Lax cookies counts for the session that the bridge had seen before it, hours later too", async (t) => {
  const { setUp } = await start(t, {}, undefined, WITHOUT);
  const [agent, wait] = [await setUp.logIn(), stopClock(t)];
  wait(HOURS / 5);
  const init = { method: "POST", headers: FROM_FRAME, crossSite: true };
  await agent.send(`${setUp.origin}/button/fedcm/click?${BLOG}&proven=1`, init);
  wait(HOURS);
  assert.deepEqual(await approved(agent), ["blog", "shop"]);
});

test("a click that was stored with no time counts as made when its cookie was written", async (t) => {
  const { setUp } = await start(t);
  const { CookieCipher } = await source("src/bridge/cookies/cipher.ts");
  const stored = [["", hash("sha256", "click\nblog", "base64url").slice(0, 6)]];
  for (const [age, expected] of [
    [60, ["blog", "shop"]],
    [HOURS, ["shop"]],
  ]) {
    const [agent, exp] = [new Agent(setUp), Math.floor(Date.now() / 1000) - age + 400 * 86_400];
    const value = await new CookieCipher([KEY], setUp.origin).encrypt("sites", stored, exp);
    await setOurCookie(agent, { key: "fedcm_bridge_sites", path: "/button" }, value);
    assert.deepEqual(await approved(await setUp.logIn("ada", agent)), expected);
  }
});

test("the dialog takes a first-party site for approved only after a choice there", async (t) => {
  const { setUp, click } = await start(t);
  const agent = await setUp.logIn();
  const inDialog = async () => (await agent.accounts())[0].approved_clients;
  await click(agent, "client_id=shop&proven=1");
  assert.deepEqual([await approved(agent), await inDialog()], [["shop"], []]);
  await agent.token();
  assert.deepEqual([await approved(agent), await inDialog()], [["shop"], ["shop"]]);
});

test("after a disconnect, a first-party site names only whoever signs in there again", async (t) => {
  const { setUp, view, click } = await start(t);
  for (const isLoggedOut of [false, true]) {
    const agent = await setUp.logIn();
    await click(agent, "client_id=shop&proven=1");
    if (isLoggedOut) await setUp.logOut(agent).then(() => shown(agent));
    await agent.disconnect();
    if (isLoggedOut) await setUp.logIn("ada", agent);
    assert.deepEqual([await shown(agent), await view(agent), await approved(agent)], [ADA, [], []]);
    await click(agent, "client_id=shop&proven=1");
    assert.deepEqual([await view(agent), await approved(agent)], [ADA, ["shop"]]);
    await setUp.logOut(agent);
    assert.deepEqual(await approved(await setUp.logIn("grace", agent)), []);
  }
});

test("the cookie fits with all that it can hold, and no number of sign-ins pushes a disconnect out", async (t) => {
  const { setUp, click } = await start(t);
  const agent = await setUp.logIn();
  const clickAt = (index) => click(agent, `client_id=a-site-with-a-long-id-${index}&proven=1`);
  await agent.disconnect();
  for (let user = 0; user < 9; user++) {
    setUp.users.set(`u${user}`, { sub: `u${user}`, name: "U" });
    await setUp.logOut(agent);
    await setUp.logIn(`u${user}`, agent);
    for (let site = 0; site < 37; site++) await clickAt(site);
  }
  await setUp.logOut(agent);
  for (let site = 0; site < 30; site++) await clickAt(site);
  const { key, value } = await ourCookie(agent, "sites");
  assert.ok(value.length > 2500 && key.length + value.length < 4096, `${value.length}`);
  assert.equal((await approved(await setUp.logIn("ada", agent))).includes("shop"), false);
});

test("a click after a logout that the bridge has not seen is not the last visitor's", async (t) => {
  const { setUp, click } = await start(t);
  const agent = await setUp.logIn();
  await setUp.logOut(agent);
  await click(agent);
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["blog", "shop"]);
  await setUp.logOut(agent);
  assert.deepEqual(await approved(await setUp.logIn("ada", agent)), ["shop"]);
});

test("a click that crosses the bridge's code flow goes to that account at its next view, and stays there", async (t) => {
  const { setUp, loggedIn, view, click } = await start(t);
  const agent = await loggedIn();
  const [line] = (await click(await agent.copy())).headers.getSetCookie();
  await view(agent, BLOG);
  await agent.jar.setCookie(line, `${setUp.origin}/button/`);
  assert.deepEqual(await view(agent, BLOG), ADA);
  await setUp.logOut(agent);
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["shop"]);
});

test("a stranger's click pushes out none of eight accounts, and a disconnect takes it back", async (t) => {
  const { setUp, click } = await start(t);
  const agent = new Agent(setUp);
  for (const id of "abcdefgh") {
    setUp.users.set(id, { sub: id, name: id });
    await click(await setUp.logIn(id, agent), "client_id=a-site-with-a-long-id-0&proven=1");
    await setUp.logOut(agent);
  }
  await click(agent);
  await agent.fedcm("disconnect", { client_id: "blog", account_hint: "h" });
  assert.deepEqual(await approved(await setUp.logIn("a", agent)), ["a-site-with-a-long-id-0", "shop"]);
});

test("a known visitor's disconnect takes back a click that no account has claimed yet", async (t) => {
  const { setUp, click } = await start(t);
  const [agent, stranger] = [await setUp.logIn(), new Agent(setUp)];
  await click(stranger);
  const unclaimed = await ourCookie(stranger, "sites");
  await setOurCookie(agent, unclaimed, unclaimed.value);
  await agent.fedcm("disconnect", { client_id: "blog", account_hint: "ada" });
  assert.deepEqual(await approved(agent), ["shop"]);
});

for (const id of ["shop", "blog"]) {
  test(`a click on ${id} ends the pause after a failed flow, for a provider that keeps its cookie across a login`, async (t) => {
    const { world, loggedIn, view, click } = await start(t);
    const agent = await loggedIn();
    stopClock(t);
    world.intercept = (path, response) => path === "/auth" && !!response.end("The login page");
    assert.deepEqual(await view(agent), []);
    world.intercept = undefined;
    assert.deepEqual(await view(agent), []);
    await click(agent, `client_id=${id}&proven=1`);
    assert.deepEqual(await view(agent, `client_id=${id}`), ADA);
  });
}

test("only the frame's own request counts, and without proof only for a page on the provider's own site", async (t) => {
  const { setUp, world, click } = await start(t, {}, { otherSite: "localhost" });
  setUp.config.clients[1].origins.push(world.otherSite);
  await setUp.restart();
  async function isRecorded(query, headers) {
    const agent = new Agent(setUp);
    await click(agent, query, headers && { ...FROM_FRAME, ...headers });
    return (await ourCookies(agent)).length > 0;
  }
  assert.equal(await isRecorded(), true);
  assert.equal(await isRecorded(`client_id=blog&origin=${world.otherSite}`), true);
  for (const query of [
    `client_id=blog&origin=${world.site}`,
    `client_id=blog&origin=${setUp.origin}`,
    "client_id=blog",
    "client_id=nobody&proven=1",
  ])
    assert.equal(await isRecorded(query), false, query);
  for (const headers of [
    { "Sec-Fetch-Site": "same-site" },
    { "Sec-Fetch-Site": "cross-site" },
    { "Sec-Fetch-Dest": "document" },
  ])
    assert.equal(await isRecorded(undefined, headers), false, JSON.stringify(headers));
  assert.equal((await fetch(`${setUp.origin}/button/fedcm/click?client_id=blog&proven=1`)).status, 405);
});

test("a changed name shows after a click, also one that carries no Lax cookie, and not before", async (t) => {
  const { setUp, loggedIn } = await start(t);
  const agent = await loggedIn();
  const name = async () => (await agent.userInfo())[0].name;
  assert.equal(await name(), "Ada Lovelace");
  setUp.users.get("ada").name = "Ada King";
  assert.equal(await name(), "Ada Lovelace");
  await agent.send(`${setUp.origin}/button/fedcm/click?client_id=blog&proven=1`, {
    method: "POST",
    headers: FROM_FRAME,
    crossSite: true,
  });
  assert.deepEqual([await name(), await approved(agent)], ["Ada King", ["blog", "shop"]]);
  await setUp.logOut(agent);
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["shop"]);
});
