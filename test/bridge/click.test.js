// What the bridge makes of the frame's word that the visitor has clicked. own-login.test.js has it in a browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { approved, ourCookie, ourCookies, setOurCookie } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";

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

test("a stranger's click counts for the next account, a year later too, and for no account after it", async (t) => {
  const { setUp, click } = await start(t);
  const agent = new Agent(setUp);
  await click(agent);
  stopClock(t)(365 * 86_400);
  assert.deepEqual(await approved(await setUp.logIn("ada", agent)), ["blog", "shop"]);
  await setUp.logOut(agent);
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["shop"]);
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
