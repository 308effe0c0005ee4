// The provider and the site's login work, and the bridge's own login does not. The visitor must get through.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { answerAt, from, isOut, ourCookies, shown, startBridge } from "../support/bridge.js";
import { becomes } from "../support/wait.js";

const ENTER = "/button/enter?client_id=shop";
const POPUP = "/button/fedcm/login";

/** The popup closes, the dialog offers an account, and choosing it hands off. Resolves with that account's name. */
async function throughDialog(agent, page) {
  assert.match(page.text, /<script src="\/button\/login\.js" (?!data-cancelled)/);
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
    name: "Ada Lovelace",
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
    cause: /token cannot be reached \(\w+\)\. .*bridge\.internalUrl/,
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

for (const [fault, { apply, cause, name = "Example" }] of Object.entries(FAULTS)) {
  test(`when ${fault}, the popup and the redirect reach the site's login, and one line says why`, async (t) => {
    const setUp = await startBridge(t, { bridge: { tokenCheck: "introspection" } });
    const { errors } = setUp.world;
    await apply(setUp);
    errors.length = 0;

    const agent = new Agent(setUp);
    assert.equal(await throughDialog(agent, await setUp.pass(agent, await agent.visit(POPUP))), name);
    assert.deepEqual([await shown(agent), errors.length], [[], 1]);
    const other = new Agent(setUp);
    assert.equal((await setUp.pass(other, await other.visit(ENTER, from(setUp.site)))).url.pathname, "/start");
    assert.equal(errors.length, 2);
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

test("endpoints that move while the bridge runs are found again, before a login, during one and on a view", async (t) => {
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
  const loginPage = await agent.visit(POPUP);
  moveTo("/v3");
  await setUp.pass(agent, loginPage);
  assert.deepEqual([await shown(agent), world.errors], [["ada@example.com"], []]);
  moveTo("/v4");
  assert.deepEqual(await shown(agent), []);
  await becomes(() => shown(agent), ["ada@example.com"]);
});

test("after access_denied the next click gets through, and a later login makes a cancel a cancel again", async (t) => {
  const setUp = await startBridge(t);
  const deny = async (agent, path) => agent.visit(`${(await agent.visit(path, from(setUp.site))).url}/abort`);
  const [byPopup, byRedirect] = [new Agent(setUp), new Agent(setUp)];
  assert.match((await deny(byPopup, POPUP)).text, /data-cancelled/);
  assert.deepEqual([(await deny(byRedirect, ENTER)).url.pathname, setUp.world.errors], ["/", []]);
  assert.equal(await throughDialog(byPopup, await deny(byPopup, POPUP)), "Example");
  assert.equal((await deny(byRedirect, ENTER)).url.pathname, "/start");
  assert.match(setUp.world.errors[0].message, /access_denied again\. .*let every user/);

  await setUp.logOut(await setUp.logIn("ada", byPopup));
  assert.match((await deny(byPopup, POPUP)).text, /data-cancelled/);
});

test("after a redirect that never came back, the next one goes straight to the site's login", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  assert.match((await agent.visit(ENTER)).url.pathname, /^\/interaction/);
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 7000 });
  assert.equal((await agent.visit(ENTER)).url.pathname, "/start");
  assert.match((await agent.visit("/button/enter?client_id=blog")).url.pathname, /^\/interaction/);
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

  const agent = new Agent(setUp);
  const page = await agent.visit(ENTER);
  await agent.clearCookies({ second: true });
  assert.equal((await setUp.pass(agent, page)).url.pathname, "/start");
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
