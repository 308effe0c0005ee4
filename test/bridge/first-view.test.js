// What the frame's login may cost, and who may start it. test/interop/first-view has it on real providers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { checkConfig } from "fedcm-button/server";
import { Agent } from "../support/agent.js";
import { isOut, ourCookies } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { sampleConfig, SITE } from "../support/config.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";

const ADA = ["ada@example.com"];

test("a stranger costs no request, and a session one flow, which approves no site", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t);
  world.requests.length = 0;
  assert.deepEqual([await view(new Agent(setUp)), world.requests.length], [[], 1]);
  for (const first of ["shop", "blog"]) {
    const agent = await loggedIn();
    assert.deepEqual(await view(agent, `client_id=${first}&learn`), first === "shop" ? ADA : []);
    assert.deepEqual([await view(agent), await view(agent, "client_id=blog&learn"), flows()], [ADA, [], 1]);
    assert.deepEqual(
      (await ourCookies(agent)).map(({ key }) => key),
      ["fedcm_bridge_visitor"],
    );
  }
});

test("only the frame's own fetch starts the flow, or gets its result", async (t) => {
  const { setUp, loggedIn, view, flows } = await startLearning(t);
  const agent = await loggedIn();
  for (const changes of [
    { "Sec-Fetch-Site": "same-site" },
    { "Sec-Fetch-Site": "cross-site" },
    { "Sec-Fetch-Dest": "document" },
  ])
    await view(agent, undefined, { ...FROM_FRAME, ...changes });
  await view(agent, "client_id=shop");
  await view(agent, "client_id=nobody&learn");
  assert.equal(flows(), 0);

  const step = async (url) => (await agent.send(url, { headers: FROM_FRAME })).headers.get("location");
  const callback = await step(await step(`${setUp.origin}/button/fedcm/user-info?client_id=shop&learn`));
  const answer = async (url, headers) => {
    const response = await (await agent.copy()).send(url, { headers });
    return [response.status, /Ada/.test(await response.text()), response.headers.get("access-control-allow-origin")];
  };
  assert.deepEqual(await answer(callback, { ...FROM_FRAME, "Sec-Fetch-Site": "same-site", Origin: setUp.site }), [
    403,
    false,
    null,
  ]);
  assert.deepEqual(await answer(callback.replace(/state=..../, "state=AAAA"), FROM_FRAME), [200, false, null]);
  assert.deepEqual([await answer(callback, FROM_FRAME), setUp.world.errors], [[200, true, null], []]);
});

test("a code that comes back after someone else has logged in names nobody", async (t) => {
  const { setUp, loggedIn, view } = await startLearning(t);
  const agent = await loggedIn();
  const step = (url) => agent.send(url, { headers: FROM_FRAME });
  const next = async (url) => (await step(url)).headers.get("location");
  const callback = await next(await next(`${setUp.origin}/button/fedcm/user-info?client_id=shop&learn`));
  await agent.jar.setCookie("sid=bob", setUp.origin);
  assert.deepEqual([(await (await step(callback)).json()).accounts, await view(agent, "client_id=shop")], [[], []]);
});

test("an anonymous session is tried ever more rarely, and gets the name if it keeps its value across a login", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t);
  const agent = new Agent(setUp);
  await agent.jar.setCookie("sid=ada-secret-session", setUp.origin);
  const pass = stopClock(t);
  const triedAt = [];
  for (let minute = 0; minute < 25; minute++, pass(60)) {
    world.requests.length = 0;
    assert.deepEqual([await view(agent), await view(agent)], [[], []]);
    triedAt.push(...Array(flows()).fill(minute));
  }
  assert.deepEqual(triedAt, [0, 1, 5, 21]);

  const attempts = (await ourCookies(agent)).map(({ key, value }) => `${key}=${value}; Path=/button`);
  await loggedIn(agent);
  for (const cookie of attempts) await agent.jar.setCookie(cookie, `${setUp.origin}/button/`);
  assert.deepEqual([attempts.length, await view(agent)], [1, []]);
  pass(3600);
  assert.deepEqual(await view(agent), ADA);
});

test("a provider that gives a new cookie at each try does not make a loop", async (t) => {
  const { setUp, view, flows } = await startLearning(t);
  const agent = new Agent(setUp);
  for (let count = 0; count < 10; count++) {
    await agent.jar.setCookie(`sid=${count}`, setUp.origin);
    await view(agent);
  }
  assert.equal(flows(), 3);
});

for (const path of ["/auth", "/token"]) {
  test(`with ${path} down the button is generic, the flow is not repeated at each view, and the name comes later`, async (t) => {
    const { world, loggedIn, view, flows } = await startLearning(t);
    const agent = await loggedIn();
    const pass = stopClock(t);
    isOut(world, new RegExp(`^${path}$`));
    assert.deepEqual([await view(agent), await view(agent), flows()], [[], [], 1]);
    world.intercept = undefined;
    pass(60);
    assert.deepEqual(await view(agent), ADA);
  });
}

test("a login that the visitor leaves is tried again at once, but not for ever", async (t) => {
  const { setUp, loggedIn, view } = await startLearning(t);
  const leave = (agent) =>
    agent.send(`${setUp.origin}/button/fedcm/user-info?client_id=shop&learn`, { headers: FROM_FRAME });
  const agent = await loggedIn();
  await leave(agent);
  assert.deepEqual(await view(agent), ADA);

  const restless = await loggedIn();
  const statuses = [];
  while (statuses.length < 5) statuses.push((await leave(restless)).status);
  assert.deepEqual(statuses, [303, 303, 303, 200, 200]);
});

test("after one 502 from userinfo the next view has the name, and a userinfo that stays down makes no loop", async (t) => {
  // The ID token has the email and no name.
  const configuration = { conformIdTokenClaims: false };
  const { setUp, world, loggedIn, view, flows } = await startLearning(t, {}, undefined, configuration);
  const [agent, unlucky] = [await loggedIn(), await loggedIn()];
  const ada = setUp.users.get("ada");
  setUp.users.set("ada", { sub: "ada", email: ada.email });
  isOut(world, /^\/me$/);
  assert.deepEqual(await view(agent), []);
  world.requests.length = 0;
  for (let count = 0; count < 6; count++) await view(unlucky);
  assert.equal(flows(), 3);

  world.intercept = undefined;
  setUp.users.set("ada", ada);
  assert.deepEqual(await view(agent), ADA);
});

test("the frame's request, resumed as a page, ends at a first-party site's login or says what to do", async (t) => {
  const { setUp, loggedIn } = await startLearning(t);
  async function resumed(id) {
    const agent = await loggedIn();
    const started = await agent.send(`${setUp.origin}/button/fedcm/user-info?client_id=${id}&learn`, {
      headers: FROM_FRAME,
    });
    return agent.visit(started.headers.get("location"));
  }
  assert.equal((await resumed("shop")).url.pathname, "/start");
  assert.match((await resumed("blog")).text, /role="alert".*Go back to the site/s);
});

test("no login of the visitor's own gives way to the frame's", async (t) => {
  const { setUp, world, loggedIn, view } = await startLearning(t);
  const agent = await loggedIn();
  const logins = async () => (await ourCookies(agent)).filter(({ key }) => key.includes("login")).map(({ key }) => key);
  for (let tab = 0; tab < 15; tab++) await agent.send(`${setUp.origin}/button/fedcm/login`);
  const before = await logins();
  assert.deepEqual([await view(agent), await logins(), world.errors], [ADA, before, []]);
});

test("a token that has ended starts no second flow in that session, and a site that shows no name costs no check", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t, { tokenCheck: "userinfo" });
  const agent = await loggedIn();
  assert.deepEqual(await view(agent), ADA);
  world.requests.length = 0;
  assert.deepEqual([await view(agent, "client_id=blog&learn"), world.asked("/me")], [[], []]);
  stopClock(t)(3700);
  assert.deepEqual([await view(agent), await view(agent), flows(), setUp.world.errors], [[], [], 0, []]);
});

test("frameLogin says whether the frame logs in, and whether it sends prompt=none", async (t) => {
  for (const [frameLogin, names, prompts] of [
    [undefined, ADA, [null]],
    ["prompt-none", ADA, ["none"]],
    ["off", [], []],
  ]) {
    const { setUp, world, loggedIn, view } = await startLearning(t, { frameLogin });
    assert.deepEqual(await view(await loggedIn()), names);
    assert.deepEqual(
      world.asked("/auth").map(({ url }) => new URL(url, world.provider).searchParams.get("prompt")),
      prompts,
    );
    // The frame still tells a name that a click has earned.
    assert.deepEqual(await view(await setUp.logIn()), ADA);
    const { bridge } = await (await fetch(`${setUp.origin}/button/client?client_id=shop`)).json();
    assert.equal(bridge.frameLearnsOn, frameLogin === "off" ? undefined : "own-site");
  }
});

test("firstParty is refused without a bridge", () => {
  const config = sampleConfig({ clients: [{ id: "shop", origins: [SITE], firstParty: true }] });
  assert.throws(() => checkConfig(config), /clients\[0\]\.firstParty needs "bridge"/);
});
