// What the frame's login may cost, and who may start it. test/interop/first-view has it on real providers.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { Agent } from "../support/agent.js";
import { emails, isOut, ourCookies, startBridge } from "../support/bridge.js";
import { useChromium } from "../support/chromium.js";
import { becomes, present, settle } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";

const { test } = hooks;
const start = useChromium(hooks);
const ADA = ["ada@example.com"];
const FROM_FRAME = { "Sec-Fetch-Site": "same-origin", "Sec-Fetch-Dest": "empty" };

async function startLearning(t, bridge = {}, hosts = undefined) {
  const setUp = await startBridge(t, {
    bridge: { sessionCookie: "sid", ...bridge },
    config: { personalizeWithCookies: true },
    hosts,
  });
  setUp.config.clients[0].firstParty = true;
  await setUp.restart();
  const { world } = setUp;

  /** Logged in at the provider, and unknown to the bridge. */
  async function loggedIn(agent = new Agent(setUp)) {
    await (await setUp.logIn("ada", agent)).clearCookies({ second: true });
    world.requests.length = 0;
    return agent;
  }
  /** Follows redirects as the frame's fetch does. */
  async function view(agent, query = "client_id=shop&learn", headers = FROM_FRAME) {
    let url = new URL(`${setUp.origin}/button/fedcm/user-info?${query}`);
    for (;;) {
      const response = await agent.send(url, { headers });
      if (!response.headers.has("location")) return emails((await response.json().catch(() => ({}))).accounts ?? []);
      url = new URL(response.headers.get("location"), url);
    }
  }
  return { setUp, world, loggedIn, view, flows: () => world.asked("/auth").length };
}

function clock(t) {
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  return (seconds) => t.mock.timers.tick(seconds * 1000);
}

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
  assert.deepEqual(await answer(callback, { "Sec-Fetch-Site": "same-site", Origin: setUp.site }), [403, false, null]);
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
  const pass = clock(t);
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
    const pass = clock(t);
    isOut(world, new RegExp(`^${path}$`));
    assert.deepEqual([await view(agent), await view(agent), flows()], [[], [], 1]);
    world.intercept = undefined;
    pass(60);
    assert.deepEqual(await view(agent), ADA);
  });
}

test("a token that has ended starts no second flow in that session, and a site that shows no name costs no check", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t, { tokenCheck: "userinfo" });
  const agent = await loggedIn();
  assert.deepEqual(await view(agent), ADA);
  world.requests.length = 0;
  assert.deepEqual([await view(agent, "client_id=blog&learn"), world.asked("/me")], [[], []]);
  clock(t)(3700);
  assert.deepEqual([await view(agent), await view(agent), flows(), setUp.world.errors], [[], [], 0, []]);
});

async function inBrowser(t) {
  const learning = await startLearning(t, {}, { site: "localhost" });
  const { setUp, world } = learning;
  const visitor = await start.visitor(t, world, {});
  const logIn = async () => setUp.shareSession(await learning.loggedIn(), visitor);
  return { ...learning, visitor, logIn };
}

test("the site's messages, load and requests are the same for everyone, and do not wait for the flow", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  async function observe(label) {
    await visitor.open(WATCHER + world.button());
    await visitor.frameShown();
    await visitor.sees(label);
    await settle();
    return visitor.page.evaluate(readTrace);
  }
  await observe(/Example/);
  const stranger = await observe(/Example/);
  await logIn();
  let release;
  world.intercept = (path) => path === "/auth" && new Promise((resolve) => (release = resolve));
  assert.deepEqual([await observe(/Example/), flows()], [stranger, 1]);
  release();
  await visitor.sees(/Ada/);
  assert.deepEqual([await visitor.page.evaluate(readTrace), await observe(/Ada/)], [stranger, stranger]);
});

test("the frame's URL in a window of its own starts no flow, and several buttons share one", async (t) => {
  const { world, visitor, logIn, flows } = await inBrowser(t);
  await logIn();
  await visitor.atProvider("/button/frame?client_id=shop");
  await present(() => world.asked("/user-info").length).then(settle);
  assert.equal(flows(), 0);
  await visitor.open(world.button().repeat(4));
  for (const index of [0, 1, 2, 3]) await visitor.sees(/Ada/, index);
  await becomes(flows, 1);
});

test("firstParty is refused without a bridge", async (t) => {
  const { world } = await start(t);
  world.config.clients[1].firstParty = true;
  assert.throws(world.mount, /clients\[1\]\.firstParty needs "bridge"/);
});
