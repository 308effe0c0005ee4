import assert from "node:assert/strict";
import { hkdfSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { inspect } from "node:util";
import { createBridgeHandler } from "fedcm-button/bridge";
import { compactDecrypt } from "jose";
import { Agent, AS_USER_INFO, failureOn, handedOver } from "../support/agent.js";
import { approved, emails, isOut, KEY, ourCookie, ourCookies, passPages, plainProvider } from "../support/bridge.js";
import { SECRET, setOurCookie, shown, startBridge } from "../support/bridge.js";
import { CLI, run, scratch, writeConfig } from "../support/cli.js";
import { stopClock, tickAtEachReading } from "../support/clock.js";
import { PAGES } from "../support/docs.js";
import { listen } from "../support/world.js";

const ADA = ["ada@example.com"];
const COOKIE_CHECK = { bridge: { sessionCookie: "sid" } };

async function doctorFindings({ config, site }, clientId = "shop", env) {
  const args = [CLI, "doctor", config.configURL, "--client-id", clientId, "--origin", site, "--json"];
  return JSON.parse((await run(process.execPath, args, { env })).stdout).findings;
}

for (const bridge of [{ sessionCookie: "sid" }, { tokenCheck: "userinfo" }, { tokenCheck: "introspection" }]) {
  test(`with ${JSON.stringify(bridge)}, the name follows logout and another login, and approvals outlive both`, async (t) => {
    const setUp = await startBridge(t, { bridge });
    const agent = await setUp.logIn();
    assert.deepEqual([agent.status, await shown(agent), await approved(agent)], ["logged-in", ["ada@example.com"], []]);
    await agent.token({ client_id: "blog", is_auto_selected: "true" });
    assert.equal((await agent.token()).token, "hand-off");

    await setUp.logOut(agent);
    assert.deepEqual([await shown(agent), await agent.accounts(), (await agent.token()).status], [[], [], 401]);
    await setUp.logIn("grace", agent);
    assert.deepEqual([await shown(agent), await approved(agent)], [[setUp.users.get("grace").email], []]);
    await setUp.logOut(agent);
    await setUp.logIn("ada", agent);
    assert.deepEqual(await approved(agent), ["shop"]);
    await agent.disconnect("a pairwise subject");
    assert.deepEqual([await approved(agent), setUp.world.errors], [[], []]);
  });
}

test("the dialog relies on the frame's check of a Lax cookie for two minutes, and not after a logout that the frame saw", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = await setUp.logIn();
  await agent.accounts();
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  await shown(agent);
  const note = await ourCookie(agent, "checked");
  const offered = async (seconds) => {
    t.mock.timers.tick(seconds * 1000);
    // A browser that keeps the cookie gains only the room that is left for another replica's clock.
    await setOurCookie(agent, note, note.value);
    return emails(await agent.accounts()).length;
  };
  assert.deepEqual([await offered(0), await offered(265), await offered(6)], [1, 1, 0]);

  await shown(agent);
  const other = await setUp.logIn("grace");
  await other.accounts();
  await setOurCookie(other, note, (await ourCookie(agent, "checked")).value);
  assert.deepEqual([(await agent.accounts()).length, await other.accounts()], [1, []]);
  await setUp.logOut(agent);
  assert.deepEqual([await shown(agent), await agent.accounts()], [[], []]);
});

test("the dialog relies on the popup's result only right after it, and then on its check for two minutes", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = await setUp.logIn();
  const pass = stopClock(t);
  assert.deepEqual([emails(await agent.accounts()), emails(await agent.accounts())], [ADA, ADA]);
  pass(121);
  assert.deepEqual(await agent.accounts(), []);
  setUp.world.requests.length = 0;
  assert.match((await agent.visit("/button/fedcm/login")).text, /login\.js/);
  assert.deepEqual(emails(await agent.accounts()), ADA);
  assert.deepEqual(setUp.world.asked("/auth"), []);

  pass(121);
  await agent.visit("/button/fedcm/login");
  pass(121);
  assert.deepEqual(await agent.accounts(), []);
});

test("after those two minutes the assertion gives no token, and its popup gives one only for the same session", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = await setUp.logIn();
  await agent.accounts();
  const pass = stopClock(t);
  pass(600);
  const { token, continue_on } = await agent.token();
  assert.equal(token, undefined);

  const [asBob, late, fetched] = await Promise.all([1, 2, 3].map(() => agent.copy()));
  await asBob.jar.setCookie("sid=bob", setUp.origin);
  const asGrace = await setUp.logIn("grace");
  const inPopup = { headers: { "Sec-Fetch-Dest": "document", "Sec-Fetch-Site": "none" } };
  for (const other of [asBob, asGrace, new Agent(setUp)])
    assert.match((await other.visit(continue_on, inPopup)).text, /data-cancelled/);
  assert.equal(handedOver(await fetched.visit(continue_on, { headers: { "Sec-Fetch-Dest": "iframe" } })), undefined);
  assert.deepEqual(await approved(await agent.copy()), []);
  assert.equal(handedOver(await agent.visit(continue_on, inPopup)), "hand-off");
  assert.deepEqual(await approved(agent), ["shop"]);
  pass(211);
  assert.match((await late.visit(continue_on, inPopup)).text, /data-cancelled/);
});

test("a token that runs out while the dialog is open stops no login, and one that is revoked does", async (t) => {
  const setUp = await startBridge(t, {
    bridge: { sessionCookie: "sid", tokenCheck: "userinfo" },
    configuration: { ttl: { AccessToken: 60 } },
  });
  const [agent, revoked] = [await setUp.logIn(), await setUp.logIn()];
  for (const each of [agent, revoked]) assert.deepEqual(emails(await each.accounts()), ADA);
  await setUp.logOut(await revoked.copy());
  const choose = (who) => who.fedcm("assertion", { account_id: "ada" });
  assert.equal((await choose(revoked)).error.code, "access_denied");
  stopClock(t)(90);
  assert.deepEqual(await shown(agent), []);
  assert.equal((await choose(agent)).token, "hand-off");
});

test("a SameSite=None cookie is checked by the dialog itself, and another value is another visitor", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", sessionCookieSameSite: "None" } });
  const agent = await setUp.logIn();
  const offered = async (value) => {
    await agent.jar.setCookie(`sid=${value}; SameSite=None; Secure`, setUp.origin);
    return emails(await agent.accounts()).length;
  };
  const own = "ada-secret-session";
  await offered(own);
  const loggedOut = await agent.copy();
  await loggedOut.jar.setCookie("sid=; Max-Age=0", setUp.origin);
  assert.deepEqual(await loggedOut.accounts(), [], "the popup's result was left over");
  assert.deepEqual([await offered(own), await offered(own), await offered("other"), await offered(own)], [1, 1, 0, 0]);
});

test("the name is forgotten after maxAge, even if the browser keeps the cookie", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", maxAge: 60 } });
  const agent = await setUp.logIn();
  const headers = { ...AS_USER_INFO, Cookie: await agent.jar.getCookieString(`${setUp.origin}/button/`) };
  const named = async () =>
    emails((await (await fetch(`${setUp.origin}/button/fedcm/accounts`, { headers })).json()).accounts);
  // The second answer is from the bridge's cache.
  assert.deepEqual([await named(), await named()], [ADA, ADA]);
  stopClock(t)(61);
  assert.deepEqual(await named(), []);
});

for (const [name, fault] of Object.entries({
  "answers 502": (response) => response.writeHead(502).end(),
  "answers 503 with a challenge": (response) => response.writeHead(503, { "WWW-Authenticate": "Bearer" }).end(),
  "drops the connection": (response) => response.destroy(),
  hangs: () => {},
})) {
  test(`while the provider ${name}, nobody is named or forgotten, and the name comes back by itself`, async (t) => {
    const setUp = await startBridge(t);
    const { world } = setUp;
    const agent = await setUp.logIn();
    await agent.token();
    world.intercept = (path, response) => path === "/me" && (fault(response), true);
    world.requests.length = 0;
    const accounts = await agent.userInfo();
    assert.deepEqual(
      [accounts.length, emails(accounts), accounts[0].approved_clients, world.asked("/me").length],
      [1, [], [], 1],
    );
    assert.match(world.errors[0].message, /check gave no answer: .*\/me /);
    world.intercept = undefined;
    assert.deepEqual([await shown(agent), await approved(agent)], [["ada@example.com"], ["shop"]]);
  });
}

test("with only userinfo down, the popup and the dialog still finish", async (t) => {
  const setUp = await startBridge(t);
  isOut(setUp.world, /^\/me$/);
  const agent = await setUp.logIn();
  const [{ id, name }] = await agent.accounts();
  assert.deepEqual([name, (await agent.token({ account: id })).token], ["Example", "hand-off"]);
  setUp.world.intercept = undefined;
  assert.deepEqual(await shown(agent), []);
  assert.deepEqual(await shown(await setUp.logIn("ada", agent)), ["ada@example.com"]);
});

test("a provider that is down at start-up stops neither the button nor the popup, and is found later", async (t) => {
  const setUp = await startBridge(t);
  setUp.world.intercept = (path, response) => path.endsWith("openid-configuration") && !!response.writeHead(404).end();
  await setUp.restart();
  assert.match(setUp.world.errors[0].message, /answers 404. If the provider is up.*discoveryUrl/);
  const agent = new Agent(setUp);
  for (const path of ["embed.js", "frame?client_id=shop"])
    assert.equal((await agent.visit(`/button/${path}`)).status, 200);
  assert.match((await agent.visit("/button/fedcm/login")).text, /login\.js/);
  setUp.world.intercept = undefined;
  assert.deepEqual(await shown(await setUp.logIn()), ["ada@example.com"]);
});

test("two tabs both finish, and a callback that is replayed, foreign or late says what to do", async (t) => {
  const setUp = await startBridge(t);
  const agent = await setUp.logIn();
  async function callbackUrl() {
    const visitor = await ourCookie(agent, "visitor");
    if (visitor) await setOurCookie(agent, visitor, "");
    const step = async (url) => (await agent.send(url)).headers.get("location");
    return step(await step(`${setUp.origin}/button/fedcm/login`));
  }
  const [first, second, late] = [await callbackUrl(), await callbackUrl(), await callbackUrl()];
  const altered = late.replace(/(state=[\w.-]{82})[\w-]{4}/, "$1AAAA");
  assert.deepEqual([failureOn(await agent.visit(second)), failureOn(await agent.visit(first))], [undefined, undefined]);
  for (const page of [await agent.visit(first), await new Agent(setUp).visit(late), await agent.visit(altered)])
    assert.deepEqual([page.status, /press its button again/.test(page.text)], [400, true]);

  const last = await callbackUrl();
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 1_801_000 });
  assert.equal(failureOn(await agent.visit(last)), "expired");
});

test("the state of the popup's login, which the provider logs, shows no hint and no URL", async (t) => {
  const setUp = await startBridge(t);
  const query = `login_hint=ada@example.com&domain_hint=navy.example&return_to=${setUp.site}/orders`;
  const answer = await new Agent(setUp).send(`${setUp.origin}/button/fedcm/login?${query}`);
  const state = new URL(answer.headers.get("location")).searchParams.get("state");
  const decoded = state
    .replace("fedcm-popup-", "")
    .split(".")
    .map((part) => Buffer.from(part, "base64url"));
  assert.equal(JSON.parse(decoded[0]).enc, "A256GCM");
  assert.doesNotMatch([state, ...decoded].join(), /example|orders|127\.0/);
});

test("the site's hints never keep the dialog from offering the account", async (t) => {
  const agent = await (await startBridge(t)).logIn();
  await agent.visit("/button/fedcm/login?login_hint=Ada@Example.com&domain_hint=a.example");
  const [{ login_hints, domain_hints }] = await agent.accounts();
  assert.deepEqual([login_hints, domain_hints], [["Ada@Example.com"], ["a.example"]]);
});

test("a request that is no page gets the same answer for any visitor", async (t) => {
  const setUp = await startBridge(t);
  for (const path of ["fedcm/login", "callback?state=x"]) {
    const answerTo = async (agent) => {
      const { status, headers } = await agent.send(`${setUp.origin}/button/${path}`, {
        headers: { "Sec-Fetch-Dest": "empty" },
      });
      return [status, headers.get("location"), headers.getSetCookie()];
    };
    assert.deepEqual(await answerTo(await setUp.logIn()), await answerTo(new Agent(setUp)));
  }
});

test("disconnect works after a logout, and takes only the account that it names", async (t) => {
  const setUp = await startBridge(t);
  const agent = new Agent(setUp);
  for (const id of ["ada", "grace"]) {
    await (await setUp.logIn(id, agent)).token();
    if (id === "grace") await agent.disconnect("grace");
    await setUp.logOut(agent);
  }
  assert.deepEqual(await approved(await setUp.logIn("ada", agent)), ["shop"]);
  await setUp.logOut(agent);
  assert.equal((await agent.disconnect("ada@example.com")).status, 200);
  assert.deepEqual(await approved(await setUp.logIn("ada", agent)), []);
});

test("when the bridge's own login fails, the dialog still leads on to the site's, and names nobody", async (t) => {
  const setUp = await startBridge(t);
  await setUp.restart({ clientSecret: "wrong" });
  const agent = await setUp.logIn();
  const [{ id, name, email }] = await agent.accounts();
  assert.deepEqual(
    [name, email, (await agent.token({ account: id })).token, await shown(agent)],
    ["Example", undefined, "hand-off", []],
  );
  assert.match(
    setUp.world.errors.at(-1).message,
    /login failed.*401.*Check bridge.clientId and FEDCM_BRIDGE_CLIENT_SECRET/,
  );
});

test("a secret that stops working is named by introspection too, and an outage is not blamed on it", async (t) => {
  const setUp = await startBridge(t, { bridge: { tokenCheck: "introspection" } });
  const agent = await setUp.logIn();
  await setUp.restart({ clientSecret: "wrong" });
  setUp.world.errors.length = 0;
  assert.deepEqual(await shown(agent), []);
  isOut(setUp.world, /introspection$/);
  await shown(agent);
  assert.deepEqual(
    setUp.world.errors.map(({ message }) => message.includes("FEDCM_BRIDGE_CLIENT_SECRET")),
    [true, false],
  );
});

test("long names, large tokens and hundreds of sites keep each cookie under 4 kB", async (t) => {
  const setUp = await startBridge(t, { bridge: { tokenCheck: "userinfo", sessionCookie: "sid" } });
  const long = '"😀\\'.repeat(2000);
  Object.assign(setUp.users.get("ada"), {
    name: long,
    given_name: long,
    picture: `${setUp.origin}/${"p".repeat(300)}`,
  });
  let agent, tokenLength;
  setUp.provider.use(async (ctx, next) => {
    ctx.headers.authorization &&= ctx.headers.authorization.replace(/~+$/, "");
    await next();
    if (ctx.body?.access_token) ctx.body.access_token = ctx.body.access_token.padEnd(tokenLength, "~");
  });
  await setUp.restart();
  for (const [length, isShown] of [
    [4000, 0],
    [2200, 1],
    [1500, 1],
  ]) {
    tokenLength = length;
    agent = await setUp.logIn();
    assert.deepEqual(
      [emails(await agent.accounts()).length, (await shown(agent)).length],
      [isShown, isShown],
      `${length}`,
    );
    for (const { key, value } of await ourCookies(agent))
      assert.ok(key.length + value.length < 4000, `${key}: ${value.length}`);
  }
  assert.match(setUp.world.errors[0].message, /4000 characters does not fit/);

  const ids = setUp.config.clients.map(({ id }) => id);
  for (const client_id of ids) await agent.fedcm("assertion", { client_id, account_id: "ada" });
  assert.deepEqual(await approved(agent), ids.slice(-300).reverse());
  for (const { value } of await ourCookies(agent)) assert.ok(value.length < 3900);
});

test("the largest token that the manual names fits beside the largest profile that it names", async (t) => {
  const [, token, profile] = /([\d,]+) characters, beside an id, names and email of (\d+)/.exec(
    PAGES.get("docs/reference.md"),
  );
  const setUp = await startBridge(t, { bridge: { tokenCheck: "userinfo", sessionCookie: "sid" } });
  const id = "i".repeat(36);
  const email = "@example.com".padStart(profile - id.length - 80, "e");
  setUp.users.set(id, { sub: id, name: "n".repeat(50), given_name: "g".repeat(30), email });
  setUp.provider.use(async (ctx, next) => {
    ctx.headers.authorization &&= ctx.headers.authorization.replace(/~+$/, "");
    await next();
    if (ctx.body?.access_token) ctx.body.access_token = ctx.body.access_token.padEnd(token.replace(",", ""), "~");
  });
  await setUp.restart();
  assert.deepEqual(await shown(await setUp.logIn(id)), [email]);
});

test("claims stay text, and a picture from another origin is left out", async (t) => {
  const setUp = await startBridge(t, { config: { pictureOrigins: ["https://cdn.example"] } });
  for (const [picture, expected] of [
    ["https://cdn.example/a.png", true],
    ["https://other.example/a.png", false],
    ["javascript:1", false],
  ]) {
    Object.assign(setUp.users.get("ada"), { name: "<b>\r\nAda", given_name: { a: 1 }, picture });
    const [account] = await (await setUp.logIn()).userInfo();
    assert.deepEqual([account.name, account.given_name, "picture" in account], ["<b>  Ada", undefined, expected]);
  }
});

test("a rotation forgets nobody, and a cookie that is tampered with or swapped means signed out", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = await setUp.logIn();
  await agent.token();
  const [stayedAway, loggedOut, next] = [await agent.copy(), await agent.copy(), `${KEY}2`];
  await loggedOut.jar.setCookie("sid=; Max-Age=0", setUp.origin);
  for (const cookieKeys of [[next, KEY], [next]]) {
    await setUp.restart({ cookieKeys });
    await loggedOut.userInfo();
    assert.deepEqual([await shown(agent), await approved(agent)], [["ada@example.com"], ["shop"]]);
  }
  assert.deepEqual([await shown(stayedAway), await approved(await setUp.logIn("ada", loggedOut))], [[], ["shop"]]);

  const [own, sites] = await Promise.all(
    ["visitor", "sites"].map(async (kind) => (await ourCookies(agent)).find(({ key }) => key.endsWith(kind)).value),
  );
  for (const value of [`${own.slice(0, -8)}AAAAAAAA`, own.slice(0, 50), "%", sites]) {
    await agent.jar.setCookie(`fedcm_bridge_visitor=${value}; Path=/button; SameSite=None; Secure`, setUp.origin);
    assert.equal((await agent.fedcm("accounts")).status, 401);
  }
  assert.deepEqual(setUp.world.errors, []);
});

test("a rotation does not move a cookie's end", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = await setUp.logIn();
  async function endUnder(key) {
    const { value } = (await ourCookies(agent)).find((cookie) => cookie.key.endsWith("visitor"));
    const secret = new Uint8Array(hkdfSync("sha256", key, setUp.origin, "fedcm-button bridge", 32));
    return JSON.parse(Buffer.from((await compactDecrypt(value, secret)).plaintext)).exp;
  }
  const [end, next] = [await endUnder(KEY), `${KEY}2`];
  await setUp.restart({ cookieKeys: [next, KEY] });
  tickAtEachReading(t);
  await agent.userInfo();
  assert.equal(await endUnder(next), end);
});

/** A bridge with a release's cookies, whose provider is reached at another address than the issuer of that time. */
async function withCookiesOf(t, name) {
  const fixture = JSON.parse(readFileSync(new URL(`../fixtures/bridge-cookies-${name}.json`, import.meta.url)));
  const { now, issuer } = fixture;
  t.mock.timers.enable({ apis: ["Date"], now });
  const client = { client_id: "b", client_secret: SECRET, redirect_uris: [`${issuer}/button/callback`] };
  const { provider } = plainProvider(t, issuer, [client]);
  provider.proxy = true;
  const { origin: internalUrl } = await listen(t, provider.callback());
  const config = {
    configURL: `${issuer}/fedcm.json`,
    brand: { name: "Example" },
    clients: ["shop", "blog"].map((id) => ({ id, origins: [`https://${id}.example`] })),
    bridge: { issuer, internalUrl, clientId: "b", sessionCookie: "sid" },
  };
  const keyOfThatTime = `old:${btoa("a cookie key of the tests with 32 characters")}`;
  const handler = await createBridgeHandler(config, { clientSecret: SECRET, cookieKeys: [KEY, keyOfThatTime] });
  const forwarded = { "X-Forwarded-Host": new URL(issuer).host };
  const toProvider = (url, init) =>
    fetch(`${url}`.replace(issuer, internalUrl), { ...init, headers: { ...init.headers, ...forwarded } });
  const agent = new Agent({
    origin: issuer,
    base: "/button",
    fetch: async (url, init) => (await handler(new Request(url, init))) ?? toProvider(url, init),
  });
  async function takeCookies(header) {
    for (const pair of header.split("; "))
      await agent.jar.setCookie(`${pair}; Path=${pair.startsWith("sid") ? "/" : "/button"}`, issuer);
  }
  return { ...fixture, agent, takeCookies };
}

for (const [name, sites] of Object.entries({
  v1: ["shop"],
  "6e1ee23": ["blog", "shop"],
  "6d79401": ["blog", "shop"],
})) {
  test(`the cookies of ${name} still open, and name only whom the provider names`, async (t) => {
    const { agent, cookie, takeCookies } = await withCookiesOf(t, name);
    await takeCookies(cookie);
    assert.deepEqual(await shown(agent), []);

    for (const [user, expected, approvedSites] of [
      ["ada", ADA[0], sites],
      ["grace", "grace+navy@navy.example", []],
    ]) {
      await agent.jar.removeAllCookies();
      await agent.jar.setCookie("sid=ada-secret-session", agent.setUp.origin);
      await passPages(agent, await agent.visit("/button/fedcm/login"), user);
      await agent.clearCookies({ second: true });
      await takeCookies(cookie);
      const [{ email, approved_clients }] = await agent.userInfo();
      assert.deepEqual([email, approved_clients], [expected, approvedSites]);
    }
  });
}

test("a login that 6e1ee23 left unfinished ends at a page that says what to do", async (t) => {
  const { agent, unfinished, takeCookies } = await withCookiesOf(t, "6e1ee23");
  await takeCookies(unfinished.cookie);
  assert.match((await agent.visit(`/button/callback?code=x&state=${unfinished.state}`)).text, /press its button again/);
});

test("the provider's cookie goes with no token request, and no cookie, token or profile is reported", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", tokenCheck: "userinfo" } });
  const { world } = setUp;
  const agent = await setUp.logIn();
  const answers = JSON.stringify({ access_token: "a-secret-token", id_token: "ada@example.com" });
  world.intercept = (path, response) =>
    /^\/(me|token)$/.test(path) && !!response.writeHead(200, { "Content-Type": "application/json" }).end(answers);
  stopClock(t)(5);
  await agent.visit("/button/fedcm/login");
  const backChannel = [...world.asked("/me"), ...world.asked("/token")];
  assert.deepEqual(
    [backChannel.length > 2, backChannel.filter(({ headers }) => headers.cookie), world.errors.length],
    [true, [], 2],
  );
  assert.doesNotMatch(inspect(world.errors, { depth: 9 }), /secret|ada/i);
});

test("a session cookie that does not reach the bridge is named", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "missing" } });
  assert.deepEqual(await shown(await setUp.logIn()), []);
  assert.match(setUp.world.errors[0].message, /cookie missing does not reach \/button\//);
});

test("each mistake in set-up is refused with its fix", async (t) => {
  const { config, origin, world } = await startBridge(t);
  const discovery = await (await fetch(`${origin}/.well-known/openid-configuration`)).json();
  const changes = {
    "/less": { userinfo_endpoint: undefined },
    "/pushed": { require_pushed_authorization_requests: true },
  };
  world.intercept = (path, response) =>
    path in changes && !!response.end(JSON.stringify({ ...discovery, ...changes[path] }));
  for (const [bridge, options, message] of [
    [{ tokenCheck: undefined }, {}, /has no check.*Add sessionCookie, tokenCheck or both/],
    [{ tokenCheck: "cookie" }, {}, /must be "userinfo" or "introspection"/],
    [{ sessionCookie: "sid", sessionCookieSameSite: "none" }, {}, /must be "None", "Lax" or "Strict"/],
    [{ sessionCookieSameSite: "None" }, {}, /without sessionCookie. Name that cookie/],
    [{ sessionCheck: { url: "/me" } }, {}, /sessionCheck without sessionCookie/],
    [
      { sessionCookie: "sid", sessionCheck: { url: "https://other.example/me" } },
      {},
      /gets the visitor's cookies, so its url/,
    ],
    [{ sessionCookie: "sid", sessionCheck: { url: "//other.example/me" } }, {}, /not an absolute web URL/],
    [{ sessionCookie: "sid", sessionCheck: { url: "/me", status: 500 } }, {}, /no status from 200 to 499/],
    [{ discoveryUrl: `${origin}/pushed` }, {}, /demands pushed authorization requests/],
    [{ scope: "email" }, {}, /has no "openid"/],
    [{ authorizationParams: { redirect_uri: "x" } }, {}, /redirect_uri is the bridge's own/],
    [{ sessionCookies: "a" }, {}, /Did you mean "sessionCookie"/],
    [{ maxAge: "60" }, {}, /must be a number/],
    [{}, { clientSecret: "" }, /Set FEDCM_BRIDGE_CLIENT_SECRET/],
    [{}, { cookieKeys: [] }, /Set FEDCM_BRIDGE_COOKIE_KEYS/],
    [{}, { cookieKeys: [KEY, "short"] }, /Line 1 of cookieKeys\[1\] is not a key/],
    [{ issuer: `${origin}/` }, {}, /and discovery says.*Make them the same/],
    [{ discoveryUrl: `${origin}/less` }, {}, /no userinfo_endpoint. Choose another/],
  ]) {
    const changed = { ...config, bridge: { ...config.bridge, ...bridge } };
    await assert.rejects(
      createBridgeHandler(changed, { clientSecret: SECRET, cookieKeys: [KEY], ...options }),
      message,
    );
  }

  const { code, stderr } = await run(
    process.execPath,
    [CLI, "serve", "--config", await writeConfig(await scratch(t), config)],
    { env: {} },
  );
  assert.deepEqual([code, /CLIENT_SECRET.*COOKIE_KEYS/s.test(stderr)], [2, true]);
});

test("the doctor passes a sound bridge, and finds a wrong redirect URI, a missing route and no discovery", async (t) => {
  const setUp = await startBridge(t);
  const { world, config } = setUp;
  async function failures() {
    const own = (await doctorFindings(setUp)).filter(
      ({ check, status }) => status === "fail" || (check.startsWith("bridge") && status === "warn"),
    );
    return own.map(({ check }) => check);
  }
  assert.deepEqual(await failures(), []);
  isOut(world, /callback$/);
  assert.deepEqual(await failures(), ["bridge.routes"]);
  isOut(world, /openid-configuration/);
  await setUp.restart();
  assert.deepEqual(await failures(), ["bridge.discovery"]);
  world.intercept = undefined;
  config.basePath = "/other/button";
  await setUp.restart();
  assert.deepEqual(await failures(), ["bridge.redirect-uri"]);
});

test("the doctor's fixes fit a cookie from the wrong path, an unknown client and a bridge that is down", async (t) => {
  const setUp = await startBridge(t);
  async function mends(clientId, env) {
    const findings = await doctorFindings(setUp, clientId, env);
    return Object.fromEntries(findings.filter(({ fix }) => fix).map(({ check, fix }) => [check, fix]));
  }
  assert.match((await mends("shop", { FEDCM_COOKIE: "sid=ada" }))["accounts.list"], /a request under \/button\//);
  assert.match((await mends("shopp"))["frame.status"], /client "shopp", and that it is under clients/);
  isOut(setUp.world, /./);
  const down = await mends("shop");
  for (const part of ["config", "script", "frame"]) assert.match(down[`${part}.status`], /proxy gets no answer/);
  isOut(setUp.world, /assertion|disconnect/);
  const partly = await mends("shop");
  for (const part of ["assertion", "disconnect"]) assert.match(partly[`${part}.status`], /proxy gets no answer/);
});
