// The bridge's own code flow, with the visitor's cookies: who may start it, what it sends, and what it may cost.
// test/interop/sessions has it on real providers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { checkConfig } from "fedcm-button/server";
import { Agent, AS_USER_INFO } from "../support/agent.js";
import { answerAt, approved, emails, isOut, ourCookies, shown, UNRECOGNISED } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { sampleConfig, SITE } from "../support/config.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";
import { listen } from "../support/world.js";

const ADA = ["ada@example.com"];
const accountsUrl = ({ origin }) => `${origin}/button/fedcm/accounts`;

test("a stranger costs no request, and a session one flow inside one request, which approves no site", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t);
  world.requests.length = 0;
  assert.deepEqual([await view(new Agent(setUp)), await shown(new Agent(setUp)), world.requests.length], [[], [], 2]);
  for (const first of ["shop", "blog"]) {
    const agent = await loggedIn();
    assert.deepEqual(await view(agent, `client_id=${first}`), first === "shop" ? ADA : []);
    assert.deepEqual([await view(agent), await view(agent, "client_id=blog"), flows()], [ADA, [], 1]);
    assert.deepEqual(await approved(agent), ["shop"]);
    assert.deepEqual((await ourCookies(agent)).map(({ key }) => key.split("_").at(-1)).sort(), [
      "checked",
      "owner",
      "visitor",
    ]);
  }
});

test("getUserInfo gets the placeholder, and never an error, whoever is there", async (t) => {
  const { setUp, world, loggedIn } = await startLearning(t);
  const [agent, madeUp] = [await loggedIn(), new Agent(setUp)];
  await madeUp.jar.setCookie("sid=x", setUp.origin);
  isOut(world, /^\/token$/);
  for (const each of [new Agent(setUp), madeUp, agent])
    assert.deepEqual(await each.userInfo(), [{ id: "fedcm-button-nobody", name: "Example", approved_clients: [] }]);
});

test("only the frame's own request starts a flow", async (t) => {
  const { setUp, loggedIn, flows } = await startLearning(t);
  const agent = await loggedIn();
  for (const [path, headers] of [
    ["user-info?client_id=shop", { ...FROM_FRAME, "Sec-Fetch-Site": "same-site" }],
    ["user-info?client_id=shop", { ...FROM_FRAME, "Sec-Fetch-Site": "cross-site" }],
    ["user-info?client_id=shop", { ...FROM_FRAME, "Sec-Fetch-Dest": "document" }],
    ["user-info?client_id=nobody", FROM_FRAME],
    ["accounts", { ...AS_USER_INFO, "Sec-Fetch-Site": "same-site" }],
    ["accounts", { ...AS_USER_INFO, "Sec-Fetch-Site": "cross-site" }],
    ["accounts", FROM_FRAME],
  ])
    await agent.send(`${setUp.origin}/button/fedcm/${path}`, { headers });
  assert.equal(flows(), 0);
  assert.deepEqual([await shown(agent), flows()], [ADA, 1]);
});

test("frameLogin and personalizeWithCookies say whether a view asks, and how", async (t) => {
  for (const [bridge, personalizeWithCookies, prompts] of [
    [{ frameLogin: "plain" }, true, [null]],
    [{ frameLogin: "prompt-none" }, true, ["none"]],
    [{ frameLogin: "off" }, true, []],
    [{}, false, []],
  ]) {
    const { setUp, world, loggedIn } = await startLearning(t, bridge);
    Object.assign(setUp.config, { personalizeWithCookies });
    await setUp.restart();
    assert.deepEqual(await shown(await loggedIn()), prompts.length ? ADA : []);
    assert.deepEqual(
      world.asked("/auth").map(({ url }) => new URL(url, world.provider).searchParams.get("prompt")),
      prompts,
    );
    // The popup still earns a name.
    assert.deepEqual(await shown(await setUp.logIn()), ADA);
    const info = await (await fetch(`${setUp.origin}/button/client?client_id=shop`)).json();
    assert.equal(info.bridge.asksOnView, prompts.length > 0);
  }
});

test("the provider gets the visitor's cookies and User-Agent, and no other header or cookie of the request's", async (t) => {
  const { setUp, world, loggedIn } = await startLearning(t);
  const agent = await loggedIn();
  await agent.jar.setCookie("fedcm_bridge_sites=x; Path=/button", setUp.origin);
  await agent.jar.setCookie("__Host-fedcm_bridge_other_checked=x; Path=/; Secure", setUp.origin);
  const names = ["Authorization", "Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Referer", "Origin"];
  const forged = Object.fromEntries(names.map((name) => [name, "203.0.113.9"]));
  await agent.send(accountsUrl(setUp), { headers: { ...AS_USER_INFO, ...forged, "User-Agent": "Ada's browser" } });
  const { cookie, host, connection, ...rest } = world.asked("/auth")[0].headers;
  assert.deepEqual(cookie.match(/[\w-]+(?==)/g).sort(), ["_session", "sid"]);
  assert.deepEqual([host, connection], [new URL(setUp.origin).host, "keep-alive"]);
  assert.deepEqual(rest, {
    accept: "*/*",
    "accept-encoding": "gzip",
    "user-agent": "Ada's browser",
    "x-requested-with": "XMLHttpRequest",
  });
});

test("the visitor's address goes on only from the header that the config names, and only as the proxy wrote it", async (t) => {
  const { setUp, world, loggedIn } = await startLearning(t, { addressHeader: "X-Forwarded-For" });
  for (const [sent, expected] of [
    ["10.0.0.1, 203.0.113.9", "203.0.113.9"],
    ["unknown", undefined],
  ]) {
    await (await loggedIn()).send(accountsUrl(setUp), { headers: { ...AS_USER_INFO, "X-Forwarded-For": sent } });
    assert.equal(world.asked("/auth")[0].headers["x-forwarded-for"], expected);
  }
});

test("redirects on the provider's origin are followed with a jar of their own, which never reaches the browser", async (t) => {
  const { setUp, world, loggedIn } = await startLearning(t);
  const agent = await loggedIn();
  world.intercept = (path, response, { url, headers }) =>
    path === "/auth" &&
    !headers.cookie.includes("csrf=1") &&
    !!response.writeHead(302, { Location: url, "Set-Cookie": ["csrf=1; Path=/", "sid=; Max-Age=0"] }).end();
  const response = await agent.send(accountsUrl(setUp), { headers: AS_USER_INFO });
  assert.deepEqual(emails((await response.json()).accounts), ADA);
  assert.doesNotMatch(world.asked("/auth")[1].headers.cookie, /sid=/);
  assert.deepEqual(
    response.headers.getSetCookie().filter((line) => !line.includes("fedcm_bridge_")),
    [],
  );
});

test("no redirect takes a cookie off the provider's origin, or goes on for ever", async (t) => {
  const { world, loggedIn, flows } = await startLearning(t);
  const elsewhere = [];
  const other = await listen(t, ({ url }, response) => response.end(`${elsewhere.push(url)}`), "localhost");
  for (const [Location, count] of [
    [`${other.origin}/login`, 1],
    ["/auth", 9],
  ]) {
    world.intercept = undefined;
    const agent = await loggedIn();
    answerAt(world, /^\/auth$/, 302, {}, { Location });
    assert.deepEqual([await shown(agent), flows(), elsewhere, world.errors], [[], count, [], []]);
  }
});

test("a request with only the named cookie gets nothing from the flow of a request that had all", async (t) => {
  const { setUp, loggedIn } = await startLearning(t);
  const [agent, site] = [await loggedIn(), new Agent(setUp)];
  stopClock(t);
  await site.jar.setCookie("sid=ada-secret-session", setUp.origin);
  assert.deepEqual([await shown(agent), await shown(site)], [ADA, []]);
});

test("the buttons of one page share a flow, and a session gets ten a minute at most", async (t) => {
  const { setUp, loggedIn, flows } = await startLearning(t);
  const agent = await loggedIn();
  const pass = stopClock(t);
  pass(60);
  const copies = await Promise.all([1, 2, 3].map(() => agent.copy()));
  assert.deepEqual([await Promise.all(copies.map(shown)), flows()], [[ADA, ADA, ADA], 1]);
  for (let count = 0; count < 20; count++) {
    const copy = await agent.copy();
    await copy.jar.setCookie(`other=${count}`, setUp.origin);
    await shown(copy);
  }
  assert.equal(flows(), 10);
  pass(60);
  assert.deepEqual(await shown(agent), ADA);
});

for (const [path, status] of [
  ["/auth", 502],
  ["/auth", 200],
  ["/token", 502],
  ["/me", 502],
]) {
  test(`after a ${status} from ${path} the button is generic, and the flow is tried again after a pause`, async (t) => {
    const { world, loggedIn, view, flows } = await startLearning(t);
    const agent = await loggedIn();
    const pass = stopClock(t);
    answerAt(world, new RegExp(`^${path}$`), status, {});
    assert.deepEqual(await view(agent), []);
    world.intercept = undefined;
    pass(29);
    assert.deepEqual([await view(agent), flows()], [[], 1]);
    pass(1);
    assert.deepEqual(await view(agent), ADA);
  });
}

test("a token that has expired starts no second flow until a click, and one that has ended early does", async (t) => {
  const { setUp, world, loggedIn, view, flows } = await startLearning(t);
  const agent = await loggedIn();
  const pass = stopClock(t);
  assert.deepEqual(await view(agent), ADA);
  pass(5);
  let refusals = 1;
  world.intercept = (path, response) => path === "/me" && refusals-- > 0 && !!response.writeHead(401).end();
  assert.deepEqual([await view(agent), flows()], [ADA, 2]);
  pass(3700);
  assert.deepEqual([await view(agent), await view(agent), flows(), world.errors], [[], [], 2, []]);
  await agent.send(`${setUp.origin}/button/fedcm/click?client_id=shop&proven=1`, {
    method: "POST",
    headers: FROM_FRAME,
  });
  assert.deepEqual(await view(agent), ADA);
});

for (const [fault, answer] of Object.entries({
  "says that nobody is there": undefined,
  fails: [500],
  "asks for a pause": [429, { "Retry-After": "600" }],
})) {
  test(`a flood of made-up cookies, to which the provider ${fault}, is capped and leaves a known visitor named`, async (t) => {
    const { setUp, world, loggedIn, flows } = await startLearning(t, {}, undefined, UNRECOGNISED);
    const known = await loggedIn();
    assert.deepEqual(await shown(known), ADA);
    stopClock(t)(60);
    const [status, headers] = answer ?? [401];
    world.intercept = (path, response, request) =>
      /made-up/.test(request.headers.cookie) && path === "/auth" && !!response.writeHead(status, headers).end();
    world.requests.length = 0;
    for (let round = 0; round < 12; round++) {
      const view = (_, index) =>
        fetch(accountsUrl(setUp), { headers: { ...AS_USER_INFO, cookie: `sid=made-up-${round}-${index}` } }).then(
          (each) => each.text(),
        );
      await Promise.all(Array.from({ length: 50 }, view));
    }
    assert.ok(flows() <= (answer ? 50 : 500), `${flows()}`);
    assert.deepEqual(await shown(known), ADA);
  });
}

test("popups that anyone opens share a trial of the authorization endpoint, and its 429 leaves a known visitor named", async (t) => {
  const { setUp, world, loggedIn, flows } = await startLearning(t);
  const [known, stranger] = [await loggedIn(), new Agent(setUp)];
  assert.deepEqual(await shown(known), ADA);
  const pass = stopClock(t);
  const openPopup = () => stranger.send(`${setUp.origin}/button/fedcm/login`);
  world.requests.length = 0;
  for (let count = 0; count < 20; count++) await openPopup();
  assert.equal(flows(), 1);
  pass(5);
  answerAt(world, /^\/auth$/, 429, {}, { "Retry-After": "600" });
  await openPopup();
  assert.deepEqual([flows(), await shown(known)], [2, ADA]);
});

test("one account cannot use up the known visitors' code flows", async (t) => {
  const { setUp, world, flows } = await startLearning(t);
  const agent = await setUp.logIn();
  const cookies = [];
  while (cookies.length < 70) {
    await agent.jar.setCookie(`sid=${cookies.length}`, setUp.origin);
    await shown(agent);
    await agent.token();
    cookies.push(await agent.jar.getCookieString(accountsUrl(setUp)));
  }
  world.requests.length = 0;
  stopClock(t);
  for (const cookie of cookies)
    await (await fetch(accountsUrl(setUp), { headers: { ...AS_USER_INFO, cookie } })).text();
  assert.equal(flows(), 60);
});

test("a session's id in a redirect's path stays out of the log", async (t) => {
  const { world, loggedIn } = await startLearning(t);
  const agent = await loggedIn();
  world.intercept = (path, response) =>
    path === "/auth" && !!response.writeHead(302, { Location: "/missing;jsessionid=secret" }).end();
  assert.deepEqual(await shown(agent), []);
  assert.match(`${world.errors}`, /\/missing answers 404/);
});

test("firstParty is refused without a bridge", () => {
  const config = sampleConfig({ clients: [{ id: "shop", origins: [SITE], firstParty: true }] });
  assert.throws(() => checkConfig(config), /clients\[0\]\.firstParty needs "bridge"/);
});
