// What visitors cost the provider. test/interop/operating has the counts on Keycloak, and the benchmark the times.
import assert from "node:assert/strict";
import { hkdfSync } from "node:crypto";
import { connect } from "node:net";
import { test } from "node:test";
import { compactDecrypt, CompactEncrypt } from "jose";
import { Agent, AS_USER_INFO, failureOn } from "../support/agent.js";
import { answerAt, emails, KEY, ourCookie, shown, startBridge } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { startLearning } from "../support/learning.js";
import { serveInstead } from "../support/served-bridge.js";
import { becomes, present, sleep } from "../support/wait.js";

const ADA = ["ada@example.com"];
const BOTH_CHECKS = { bridge: { sessionCookie: "sid", tokenCheck: "introspection" } };
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

test("with the session cookie checked too, views reuse a token check for five seconds, and a request without that cookie does not", async (t) => {
  const setUp = await startBridge(t, BOTH_CHECKS);
  const { world } = setUp;
  const agent = await setUp.logIn();
  const pass = stopClock(t);
  async function checksFor(ask) {
    world.requests.length = 0;
    assert.deepEqual(await ask(), ADA);
    return world.asked("/introspection").length;
  }
  const view = () => shown(agent);
  pass(5);
  assert.equal(await checksFor(view), 1);
  pass(4);
  assert.equal(await checksFor(view), 0);
  assert.equal(await checksFor(async () => emails(await agent.accounts())), 1, "the dialog");

  await setUp.logOut(await agent.copy());
  assert.deepEqual(await view(), ADA);
  pass(5);
  assert.deepEqual(await view(), []);
});

test("a reused check names nobody after a logout in this browser, or once the dialog has seen the token end", async (t) => {
  const setUp = await startBridge(t, BOTH_CHECKS);
  stopClock(t);
  const agent = await setUp.logIn();
  const [inDialog, inFrame] = [await agent.copy(), await agent.copy()];
  await setUp.logOut(agent);
  assert.deepEqual(await shown(agent), []);
  await inDialog.accounts();
  assert.deepEqual(await shown(inFrame), []);
});

test("with a token check alone, views at the same time share one request, and later ones do not", async (t) => {
  const setUp = await startBridge(t);
  const { world } = setUp;
  const agent = await setUp.logIn();
  world.requests.length = 0;
  // The bridge has taken a request in before the next one can be accepted.
  world.intercept = (path) => path === "/me" && present(() => world.asked("/accounts").length >= 3).then(() => false);
  assert.deepEqual(await times(3, () => shown(agent)), [ADA, ADA, ADA]);
  assert.equal(world.asked("/me").length, 1);
  await shown(agent);
  assert.equal(world.asked("/me").length, 2);
});

test("first views read discovery again only after five minutes, and the page's other buttons cost nothing", async (t) => {
  const { world, loggedIn, view } = await startLearning(t, { tokenCheck: "introspection" });
  const agents = [await loggedIn(), await loggedIn(), await loggedIn()];
  const pass = stopClock(t);
  const toProvider = () => world.requests.map(({ path }) => path).filter((path) => !path.startsWith("/button/"));
  assert.deepEqual([await view(agents[0]), await view(agents[0])], [ADA, ADA]);
  assert.deepEqual(toProvider().sort(), ["/auth", "/me", "/token", "/token/introspection"]);
  pass(301);
  assert.deepEqual([await view(agents[1]), await view(agents[2])], [ADA, ADA]);
  assert.equal(world.asked("openid-configuration").length, 1);
});

for (const [path, status] of [
  ["/token", 429],
  ["/token", 503],
  ["/token/introspection", 429],
  ["/jwks", 429],
]) {
  test(`a ${status} with Retry-After from ${path} holds for every endpoint, and stops no login`, async (t) => {
    const { setUp, world, loggedIn, view } = await startLearning(t, { tokenCheck: "introspection" });
    const known = await setUp.logIn();
    const agents = [];
    while (agents.length < 20) agents.push(await loggedIn());
    await setUp.restart();
    const pass = stopClock(t);
    answerAt(world, new RegExp(`^${path}$`), status, {}, { "Retry-After": "120" });
    await view(agents[0]);
    world.intercept = undefined;

    pass(119);
    world.requests.length = 0;
    for (const agent of [...agents, known]) assert.deepEqual(await view(agent), []);
    assert.equal(failureOn(await new Agent(setUp).visit("/button/fedcm/login")), "server_error");
    assert.deepEqual(
      world.requests.map(({ path }) => path).filter((path) => !path.startsWith("/button/")),
      [],
    );
    pass(61);
    assert.deepEqual([await view(agents[1]), await view(known)], [ADA, ADA]);
  });
}

test("a failed callback that is replayed 300 times costs one token request and one line", async (t) => {
  const setUp = await startBridge(t);
  const { world, origin } = setUp;
  const agent = new Agent(setUp);
  const { searchParams } = new URL((await agent.send(`${origin}/button/fedcm/login`)).headers.get("location"));
  const headers = { cookie: await agent.jar.getCookieString(`${origin}/button/`) };
  world.requests.length = 0;
  const replay = async (index) => {
    const query = new URLSearchParams({ code: `code-${index}`, state: searchParams.get("state"), iss: origin });
    assert.match(
      await (await fetch(`${origin}/button/callback?${query}`, { headers })).text(),
      /press its button again/,
    );
  };
  for (let round = 0; round < 10; round++) await times(30, replay);
  assert.equal(world.asked("/token").length, 1);
  assert.equal(world.errors.length, 1);
});

test("logins that keep failing take one line an hour, and popups that cannot start ten a minute", async (t) => {
  const setUp = await startBridge(t);
  const pass = stopClock(t);
  answerAt(setUp.world, /^\/token$/, 400, { error: "invalid_grant" });
  for (let count = 0; count < 3; count++) await setUp.logIn();
  assert.equal(setUp.world.errors.splice(0).length, 1);
  answerAt(setUp.world, /openid-configuration/, 502, {});
  for (let count = 0; count < 15; count++) await new Agent(setUp).visit("/button/fedcm/login");
  assert.equal(setUp.world.errors.length, 10);
  pass(60);
  await new Agent(setUp).visit("/button/fedcm/login");
  assert.equal(setUp.world.errors.length, 11);
});

/** A function that views a button as one of many visitors, each with a token of their own. It resolves with their emails. */
async function crowd(setUp, served) {
  const key = new Uint8Array(hkdfSync("sha256", KEY, setUp.origin, "fedcm-button bridge", 32));
  const agent = await setUp.logIn();
  const [{ value }, owner] = [await ourCookie(agent, "visitor"), await ourCookie(agent, "owner")];
  const { plaintext, protectedHeader } = await compactDecrypt(value, key);
  return async (index) => {
    const content = JSON.parse(Buffer.from(plaintext));
    Object.assign(content.value, { id: `visitor-${index}`, token: `token-${index}` });
    const own = await new CompactEncrypt(Buffer.from(JSON.stringify(content)))
      .setProtectedHeader(protectedHeader)
      .encrypt(key);
    const cookie = `sid=ada-secret-session; fedcm_bridge_visitor=${own}; ${owner.key}=visitor-${index}`;
    const headers = { ...AS_USER_INFO, cookie };
    return emails((await (await fetch(`${served.origin}/button/fedcm/accounts`, { headers })).json()).accounts);
  };
}

test("while the provider hangs, 64 checks wait for it, a login still works, and the others then give up together", async (t) => {
  const setUp = await startBridge(t, BOTH_CHECKS);
  const { world } = setUp;
  const served = await serveInstead(t, setUp);
  const view = await crowd(setUp, served);
  const held = [];
  world.intercept = (path, response) => path.endsWith("/introspection") && !!held.push(response);
  const views = times(200, view);
  await becomes(() => held.length >= 64, true);

  world.intercept = undefined;
  assert.deepEqual(await shown(await setUp.logIn()), ADA);
  assert.deepEqual(await views, Array(200).fill([]));
  assert.equal(held.length, 64);
  assert.ok((await served.metrics())['fedcm_bridge_provider_requests_skipped_total{reason="outage"}'] > 100);
});

/** The delay is the provider's. The result has the most requests that it had at once. */
function slowProvider({ world }, answer) {
  const load = { now: 0, most: 0 };
  world.intercept = async (path, response) => {
    if (path.startsWith("/button/")) return false;
    load.most = Math.max(load.most, ++load.now);
    await sleep(800);
    load.now--;
    return !!answer && !!response.end(answer);
  };
  return load;
}

test("at 800 ms a request, all of 200 known visitors are named, by 64 requests at a time", async (t) => {
  const setUp = await startBridge(t, BOTH_CHECKS);
  const view = await crowd(setUp, await serveInstead(t, setUp));
  const load = slowProvider(setUp, '{"active":true}');
  assert.deepEqual(await times(200, view), Array(200).fill(ADA));
  assert.equal(load.most, 64);
});

test("at 800 ms a request, all of 200 first views are named", async (t) => {
  const { setUp, loggedIn } = await startLearning(t, { sessionCookie: "_session" });
  const agents = [];
  while (agents.length < 200) agents.push(await loggedIn());
  await serveInstead(t, setUp);
  slowProvider(setUp);
  assert.deepEqual(await Promise.all(agents.map(shown)), Array(200).fill(ADA));
});

test("clients that send large headers slowly are cut off, and a view gets through", async (t) => {
  const setUp = await startBridge(t, BOTH_CHECKS);
  const served = await serveInstead(t, setUp);
  const agent = await setUp.logIn();
  const sockets = Array.from({ length: 500 }, () =>
    connect(served.port, "127.0.0.1")
      .on("error", () => {})
      .resume(),
  );
  t.after(() => sockets.forEach((socket) => socket.destroy()));
  for (const socket of sockets) socket.write(`GET /healthz HTTP/1.1\r\nCookie: ${"x".repeat(60_000)}`);
  // 16 MiB hold 279 of them.
  await becomes(() => sockets.filter(({ destroyed }) => !destroyed).length, 279);
  assert.deepEqual(await shown(agent), ADA);
});
