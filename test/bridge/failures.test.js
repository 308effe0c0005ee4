// The provider and the site's login work, and the bridge's own login does not. The visitor must get through.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent, failureOn } from "../support/agent.js";
import { answerAt, isOut, ourCookies, shown, startBridge } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { FROM_FRAME } from "../support/learning.js";
import { becomes } from "../support/wait.js";

const POPUP = "/button/fedcm/login";

/** The popup closes, the dialog offers an account, and choosing it hands off. Resolves with that account's name. */
async function throughDialog(agent, page) {
  assert.match(page.text, /src="\/button\/login\.js\?v=\w+" data-no-return/);
  const [account] = await agent.accounts();
  assert.deepEqual([agent.status, (await agent.token({ account: account.id })).token], ["logged-in", "hand-off"]);
  return account.name;
}

const FAULTS = {
  "discovery cannot be read": {
    cause: /openid-configuration answers 502\. .*bridge\.discoveryUrl/,
    async apply(setUp) {
      isOut(setUp.world, /openid-configuration/);
      await setUp.restart();
    },
  },
  "introspection calls a fresh token inactive": {
    cause: /introspection refuses a token that was just issued\. .*Audience mapper/,
    apply: ({ world }) => answerAt(world, /introspection/, 200, { active: false }),
  },
  "the token endpoint says invalid_grant": {
    cause: /token endpoint answers 400 invalid_grant\. Check the client's redirect URI/,
    apply: ({ world }) => answerAt(world, /^\/token$/, 400, { error: "invalid_grant" }),
  },
  "the token endpoint's answer is no token": {
    cause: /token endpoint's answer is not valid OpenID Connect\. Check/,
    apply: ({ world }) => answerAt(world, /^\/token$/, 200, { ok: true }),
  },
  "the token endpoint's answer is huge": {
    cause: /token answers with over 262144 bytes\. Check/,
    apply: ({ world }) => answerAt(world, /^\/token$/, 200, "x".repeat(300_000)),
  },
  "the token endpoint drops the connection": {
    cause: /token cannot be reached \(.+\)\. .*bridge\.internalUrl/,
    apply: ({ world }) => (world.intercept = (path, response) => path === "/token" && !!response.destroy()),
  },
  "the provider refuses the request": {
    cause: /authorization request with invalid_request\. Check bridge\.scope/,
    apply(setUp) {
      setUp.config.bridge.authorizationParams = { max_age: "never" };
      return setUp.restart();
    },
  },
  "the signature of an ID token that came without TLS is wrong": {
    cause: /signature does not verify\. Check/,
    apply: ({ world }) => answerAt(world, /jwks/, 200, { keys: [] }),
  },
  "the claims hold only an opaque subject": {
    cause: /no name, email or username\. .*bridge\.claims/,
    apply: ({ users }) => users.set("ada", { sub: "ada" }),
  },
};

for (const [fault, { apply, cause }] of Object.entries(FAULTS)) {
  test(`when ${fault}, the dialog still leads to the site's login, and one line says why`, async (t) => {
    const setUp = await startBridge(t, { bridge: { tokenCheck: "introspection" } });
    const { errors } = setUp.world;
    await apply(setUp);
    errors.length = 0;

    const agent = new Agent(setUp);
    assert.equal(await throughDialog(agent, await setUp.pass(agent, await agent.visit(POPUP))), "Example");
    assert.deepEqual([await shown(agent), errors.length], [[], 1]);
    for (const { message } of errors) {
      assert.match(message, cause);
      assert.doesNotMatch(message, /\n|OAUTH_|ClientError/);
    }
  });
}

test("a failed login does not leave the last visitor's name up", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  const agent = new Agent(setUp);
  const started = await agent.visit(POPUP);
  await setUp.logIn("ada", agent);
  answerAt(setUp.world, /^\/token$/, 400, { error: "invalid_grant" });
  await setUp.pass(agent, started);
  assert.deepEqual(await shown(agent), []);
});

test("nor does a login that the provider ends with an error leave the last visitor's name up", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  const { searchParams } = new URL((await agent.send(setUp.origin + POPUP)).headers.get("location"));
  await setUp.logIn("ada", agent);
  await agent.visit(`/button/callback?error=server_error&state=${searchParams.get("state")}`);
  assert.deepEqual(await shown(agent), []);
});

test("endpoints that move while the bridge runs are found again, before a login and on a view", async (t) => {
  const setUp = await startBridge(t);
  const { world, origin } = setUp;
  const discovery = await (await fetch(`${origin}/.well-known/openid-configuration`)).json();
  function moveTo(prefix) {
    const moved = { authorization_endpoint: "/auth", token_endpoint: "/token", userinfo_endpoint: "/me" };
    const document = { ...discovery };
    for (const [name, path] of Object.entries(moved)) document[name] = origin + prefix + path;
    world.intercept = (path, response, request) => {
      if (path.endsWith("openid-configuration")) return !!response.end(JSON.stringify(document));
      if (path.startsWith(prefix)) request.url = request.url.slice(prefix.length);
      else if (Object.values(moved).some((old) => path.endsWith(old))) return !!response.writeHead(404).end();
    };
  }

  moveTo("/v2");
  assert.deepEqual(await shown(await setUp.logIn()), ["ada@example.com"]);
  const agent = new Agent(setUp);
  moveTo("/v3");
  await setUp.logIn("ada", agent);
  assert.deepEqual([await shown(agent), world.errors], [["ada@example.com"], []]);
  moveTo("/v4");
  assert.deepEqual(await shown(agent), []);
  await becomes(() => shown(agent), ["ada@example.com"]);
});

test("every cancel in the popup closes it and offers no account, and only a denial within a session is logged", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  const agent = new Agent(setUp);
  for (let cancel = 0; cancel < 3; cancel++) {
    assert.match((await agent.visit(`${(await agent.visit(POPUP)).url}/abort`)).text, /data-cancelled/);
    assert.deepEqual(await agent.accounts(), []);
  }
  assert.deepEqual(setUp.world.errors, []);
  await agent.jar.setCookie("sid=ada", setUp.origin);
  assert.match((await agent.visit(`${(await agent.visit(POPUP)).url}/abort`)).text, /data-cancelled/);
  assert.match(setUp.world.errors[0].message, /access_denied\. .*let every user/);
});

test("when the provider shows the bridge's client an error page, the second click gets through, and the log says why", async (t) => {
  const setUp = await startBridge(t);
  setUp.config.bridge.clientId = "unregistered";
  await setUp.restart();
  const agent = new Agent(setUp);
  assert.equal((await agent.visit(POPUP)).status, 400);
  assert.equal(await throughDialog(agent, await agent.visit(POPUP)), "Example");
  assert.match(setUp.world.errors.at(-1).message, /authorization endpoint answers 400\. .*redirect URI/);
});

test("with the provider down, the popup does not send the visitor there", async (t) => {
  const setUp = await startBridge(t);
  isOut(setUp.world, /^(?!\/button\/)/);
  const agent = new Agent(setUp);
  const page = await agent.visit(POPUP);
  assert.deepEqual([await throughDialog(agent, page), failureOn(page)], ["Example", "server_error"]);
});

test("a click's question about the provider honours Retry-After", async (t) => {
  const { origin, world } = await startBridge(t);
  const pass = stopClock(t);
  const isDown = async () =>
    (await (await fetch(`${origin}/button/client?client_id=shop&live=1`)).json()).bridge.isProviderDown;
  world.requests.length = 0;
  answerAt(world, /openid-configuration/, 503, {}, { "Retry-After": "120" });
  assert.deepEqual([await isDown(), await isDown(), await isDown()], [true, true, true]);
  assert.equal(world.asked("openid-configuration").length, 1);
  assert.equal(world.errors.length, 1);
  world.intercept = undefined;
  pass(120);
  assert.equal(await isDown(), false);
});

test("a callback that anyone wrote asks the provider nothing, and unless it is a page it sets no cookie", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  const agent = await setUp.logIn();
  const started = await new Agent(setUp).send(setUp.origin + POPUP);
  const url = `${setUp.origin}/button/callback?code=x&state=${new URL(started.headers.get("location")).searchParams.get("state")}`;
  setUp.world.requests.length = 0;
  await agent.send(url);
  assert.deepEqual([setUp.world.requests.length, await shown(agent)], [1, ["ada@example.com"]]);
  assert.deepEqual((await agent.send(url, { headers: { "Sec-Fetch-Dest": "image" } })).headers.getSetCookie(), []);
});

test("a login that began as a page ends at one, even if its callback looks like a fetch", async (t) => {
  const setUp = await startBridge(t);
  const agent = await setUp.logIn();
  await agent.clearCookies({ second: true });
  const next = async (url, init) => (await agent.send(url, init)).headers.get("location");
  const callback = await next(await next(setUp.origin + POPUP));
  assert.equal(await throughDialog(agent, await agent.visit(callback, { headers: FROM_FRAME })), "Ada Lovelace");
});

test("a login that outlasts its cookie still leads on, with the site's hints", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  const page = await agent.visit(`${POPUP}?login_hint=ada`);
  stopClock(t)(1801);
  assert.equal(failureOn(await setUp.pass(agent, page)), "expired");
  const [{ name, login_hints }] = await agent.accounts();
  assert.deepEqual([name, login_hints], ["Example", ["ada"]]);
  assert.match(setUp.world.errors[0].message, /came without its cookie/);
});

test("the first of four tabs finishes with the name, and the first of thirty still gets through", async (t) => {
  const setUp = await startBridge(t);
  async function openTabs(count, path) {
    const agent = new Agent(setUp);
    const pages = [];
    while (pages.length < count) pages.push(await agent.visit(path));
    const bytes = (await ourCookies(agent)).map(({ key, value }) => `${key}=${value}; `).join("").length;
    assert.ok(bytes < 4200, `${bytes}`);
    return [agent, await setUp.pass(agent, pages[0])];
  }
  assert.equal(await throughDialog(...(await openTabs(4, POPUP))), "Ada Lovelace");
  assert.deepEqual(setUp.world.errors, []);
  assert.equal(await throughDialog(...(await openTabs(30, POPUP))), "Example");
  assert.match(setUp.world.errors[0].message, /came without its cookie/);
});

test("five windows that open at once with long hints leave room in the cookie header", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  for (const hint of ["a".repeat(255), "😀".repeat(255), '"'.repeat(255)]) {
    const url = `${setUp.origin}${POPUP}?${new URLSearchParams({ login_hint: hint, domain_hint: hint })}`;
    await agent.clearCookies({ second: true });
    await Promise.all([1, 2, 3, 4, 5].map(() => agent.send(url)));
    const { length } = await agent.jar.getCookieString(url);
    assert.ok(length > 1000 && length < 3200, `${length}`);
  }
});

test("hints reach the dialog across a login", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  await setUp.pass(agent, await agent.visit(`${POPUP}?login_hint=Ada@Example.com`));
  assert.deepEqual((await agent.accounts())[0].login_hints, ["Ada@Example.com"]);
});
