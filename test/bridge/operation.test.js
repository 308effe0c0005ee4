// The bridge as operators run it: secrets, addresses, claims, a slow or limited provider, and the process itself.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { createBridgeHandler } from "fedcm-button/bridge";
import { getGlobalDispatcher, MockAgent, setGlobalDispatcher } from "undici";
import { Agent } from "../support/agent.js";
import { answerAt, isOut, KEY, ourCookies, SECRET, shown, startBridge, UNRECOGNISED } from "../support/bridge.js";
import { build, CLI, run, scratch, writeConfig } from "../support/cli.js";
import { stopClock } from "../support/clock.js";
import { freePort } from "../support/ports.js";
import { present, sleep } from "../support/wait.js";
import { listen } from "../support/world.js";

const ADA = ["ada@example.com"];
const COOKIE_CHECK = { bridge: { sessionCookie: "sid" } };
const NEW = "b".repeat(64);

test("another app's cookie of the same name does not keep Ada's name up for Bob, in either order", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  for (const path of ["/button", "/"]) {
    const agent = new Agent(setUp);
    const [own, other] = path === "/" ? ["/button", "/"] : ["/", "/button"];
    const set = (value, at) => agent.jar.setCookie(`sid=${value}; Path=${at}; SameSite=Lax`, setUp.origin);
    await set("the-other-app", other);
    await set("ada", own);
    await setUp.pass(agent, await agent.visit("/button/fedcm/login"));
    assert.deepEqual([(await agent.accounts()).length, await shown(agent)], [1, ADA]);
    await set("bob", own);
    assert.deepEqual([await shown(agent), await agent.accounts()], [[], []]);
  }
});

test("a dialog that gets only the other app's cookie still offers the account that the popup checked", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const agent = new Agent(setUp);
  await agent.jar.setCookie("sid=the-other-app; Path=/button; SameSite=None; Secure", setUp.origin);
  assert.equal((await (await setUp.logIn("ada", agent)).accounts())[0].email, ADA[0]);
});

test("a secret may end in a line break, and has only one line", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  await setUp.restart({ clientSecret: `${SECRET}\n` });
  assert.deepEqual(await shown(await setUp.logIn()), ADA);
  await assert.rejects(setUp.restart({ clientSecret: "one\ntwo" }), /more than one line/);
});

test("a cookie of another kind does not pass for the popup's result", async (t) => {
  const setUp = await startBridge(t);
  const { value } = (await ourCookies(await setUp.logIn())).find(({ key }) => key.endsWith("visitor"));
  const agent = new Agent(setUp);
  await agent.jar.setCookie(`fedcm_bridge_popup=${value}; SameSite=None; Secure`, setUp.origin);
  assert.deepEqual(await agent.accounts(), []);
});

test("with internalUrl, every request of the bridge's goes there, and the browser's never do", async (t) => {
  const setUp = await startBridge(t, { bridge: { tokenCheck: "introspection" } });
  const { world, origin, provider } = setUp;
  const asked = [];
  const internal = await listen(t, (request, response) => {
    asked.push([request.url, request.headers["x-forwarded-host"]]);
    provider.callback()(request, response);
  });
  setUp.config.bridge.internalUrl = internal.origin;
  world.requests.length = 0;
  await setUp.restart();
  assert.deepEqual(await shown(await setUp.logIn()), ADA);
  assert.deepEqual(
    [...new Set(asked.map(String))].sort(),
    ["/.well-known/openid-configuration", "/jwks", "/me", "/token", "/token/introspection"].map(
      (path) => `${path},${new URL(origin).host}`,
    ),
  );
  assert.deepEqual(
    world.requests.filter(({ path }) => !/^\/(button|auth|interaction)/.test(path)),
    [],
  );
});

test("plain HTTP endpoints are refused at the start unless the config allows them, and never for browsers", async (t) => {
  const issuer = "https://id.example";
  let document;
  const [real, mock] = [getGlobalDispatcher(), new MockAgent()];
  mock.disableNetConnect();
  mock
    .get(/./)
    .intercept({ path: /./ })
    .reply(200, () => document)
    .persist();
  setGlobalDispatcher(mock);
  t.after(() => setGlobalDispatcher(real));
  const start = (metadata, settings) => {
    document = { issuer, authorization_endpoint: `${issuer}/auth`, token_endpoint: `${issuer}/token`, ...metadata };
    const bridge = { issuer, clientId: "b", sessionCookie: "sid", ...settings };
    const config = { configURL: `${issuer}/fedcm.json`, brand: { name: "Example" }, clients: [], bridge };
    return createBridgeHandler(config, { clientSecret: SECRET, cookieKeys: [KEY] });
  };
  const token_endpoint = "http://keycloak:8080/token";
  await assert.rejects(start({ token_endpoint }), /the token endpoint, which is not HTTPS/);
  await start({ token_endpoint }, { discoveryUrl: "http://keycloak:8080/discovery" });
  await assert.rejects(
    start({ authorization_endpoint: "http://id.example/auth" }, { internalUrl: "http://keycloak:8080" }),
    /the authorization endpoint, which is not HTTPS/,
  );
  await assert.rejects(start({}, { internalUrl: "http://keycloak:8080/?a" }), /internalUrl .* has a query/);
});

test("a name is made of given and family names, or of the claims that the config names, and never of an opaque subject", async (t) => {
  const id = "0b1c9f1e-7a52-4f0e-9d43-6a1f1f5c2b7d";
  const custom = { name: "cn", givenName: "nick", email: "mail", username: "uid", picture: "photo" };
  const configuration = {
    claims: {
      profile: ["name", "given_name", "family_name", "preferred_username", ...Object.values(custom)],
      email: ["email"],
    },
  };
  const setUp = await startBridge(t, { configuration });
  const photo = `${setUp.origin}/a.png`;
  for (const [claims, names, expected] of [
    [
      { given_name: "Ada", family_name: "Lovelace", email: "a@b.c" },
      undefined,
      ["Ada Lovelace", "Ada", "a@b.c", undefined, undefined],
    ],
    [{ preferred_username: id, email: "a@b.c" }, undefined, [undefined, undefined, "a@b.c", undefined, undefined]],
    [
      { name: "No", cn: "Ada L", nick: "Ada", mail: "a@b.c", photo },
      custom,
      ["Ada L", "Ada", "a@b.c", undefined, photo],
    ],
    [{ uid: "ada" }, custom, [undefined, "ada", undefined, "ada", undefined]],
    [{ preferred_username: id }, undefined, ["Example", undefined, undefined, undefined, undefined]],
  ]) {
    setUp.users.set(id, { sub: id, ...claims });
    setUp.config.bridge.claims = names;
    await setUp.restart();
    const [{ name, given_name, email, username, picture }] = await (await setUp.logIn(id)).accounts();
    assert.deepEqual([name, given_name, email, username, picture], expected);
  }
});

for (const status of [401, 403, 429]) {
  test(`a userinfo that answers ${status} does not matter when the ID token has the name`, async (t) => {
    const setUp = await startBridge(t, {
      ...COOKIE_CHECK,
      configuration: { ...UNRECOGNISED, conformIdTokenClaims: false },
    });
    answerAt(setUp.world, /^\/info$/, status, {});
    assert.deepEqual([await shown(await setUp.logIn()), setUp.world.errors], [ADA, []]);
  });
}

test("a 429 is honoured for every visitor, and is logged once", async (t) => {
  const setUp = await startBridge(t);
  const { world } = setUp;
  const [first, second, third] = [await setUp.logIn(), await setUp.logIn(), await setUp.logIn()];
  const pass = stopClock(t);
  async function requestsFor(...agents) {
    world.requests.length = 0;
    for (const agent of agents) assert.deepEqual(await shown(agent), []);
    return world.asked("/me").length;
  }
  answerAt(world, /^\/me$/, 429, {}, { "Retry-After": "120" });
  assert.deepEqual([await requestsFor(first, first, first), await requestsFor(second, third, first)], [1, 0]);
  world.intercept = undefined;
  pass(119);
  assert.equal(await requestsFor(first, third), 0);
  pass(2);
  assert.deepEqual([await shown(first), world.errors.length], [ADA, 1]);
  assert.match(world.errors[0].message, /answers 429\. Raise the provider's limit/);
});

test("in an outage the pauses double, one line is logged, and the next outage is logged again", async (t) => {
  const setUp = await startBridge(t);
  const { world } = setUp;
  const agent = await setUp.logIn();
  const pass = stopClock(t);
  isOut(world, /^\/me$/);
  const askedAt = [];
  for (let second = 0; second < 20; second++, pass(1)) {
    world.requests.length = 0;
    await shown(agent);
    if (world.asked("/me").length) askedAt.push(second);
  }
  assert.deepEqual([askedAt, world.errors.length], [[0, 1, 2, 3, 5, 9, 17], 1]);

  world.intercept = undefined;
  pass(60);
  assert.deepEqual(await shown(agent), ADA);
  answerAt(world, /^\/me$/, 503, {}, { "Retry-After": new Date(Date.now() + 300_000).toUTCString() });
  await shown(agent);
  world.intercept = undefined;
  pass(290);
  assert.deepEqual([await shown(agent), world.errors.length], [[], 2]);
});

test("a disconnect asks the provider nothing, and answers a known visitor as it does a stranger", async (t) => {
  const setUp = await startBridge(t);
  const known = await setUp.logIn();
  setUp.world.requests.length = 0;
  assert.deepEqual(await known.disconnect("guess@example.com"), await new Agent(setUp).disconnect("guess@example.com"));
  await known.disconnect("ada@example.com");
  assert.deepEqual(setUp.world.asked("/me"), []);
});

test("the URL limit holds on every route", async (t) => {
  const { origin } = await startBridge(t);
  for (const path of ["callback", "fedcm/login", "fedcm/accounts", "bridge.json", "client", "frame"])
    assert.equal((await fetch(`${origin}/button/${path}?x=${"x".repeat(8200)}`)).status, 414, path);
});

test("build refuses a bridge's config", async (t) => {
  const { code, stderr } = await build(await scratch(t), (await startBridge(t)).config);
  assert.deepEqual([code, /cannot be static files.*serve/.test(stderr)], [2, true]);
});

test("a basePath that cannot see Keycloak's cookie is named at the start, with the right value", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "KEYCLOAK_SESSION" } });
  setUp.config.bridge.issuer += "/realms/acme";
  await setUp.restart();
  assert.match(setUp.world.errors[0].message, /do not reach \/button\/.*Set basePath to "\/realms\/acme\/button"/);
});

test("when the proxy has no route, the doctor names the path of the URL that it was given", async (t) => {
  const { origin } = await listen(t, (_, response) => response.writeHead(404).end());
  const args = ["doctor", `${origin}/realms/acme/button/fedcm.json`, "--client-id", "shop", "--origin", origin];
  assert.match(
    (await run(process.execPath, [CLI, ...args])).stdout,
    /reload the proxy.*Route \/realms\/acme\/button\/ to/s,
  );
});

test("serve reads its secrets from files, and at SIGTERM finishes a callback whose code takes five seconds", async (t) => {
  const setUp = await startBridge(t);
  const folder = await scratch(t);
  const env = {
    FEDCM_BRIDGE_CLIENT_SECRET_FILE: join(folder, "secret"),
    FEDCM_BRIDGE_COOKIE_KEYS_FILE: join(folder, "keys"),
  };
  await writeFile(env.FEDCM_BRIDGE_CLIENT_SECRET_FILE, `\ufeff${SECRET}\r\n`);
  await writeFile(env.FEDCM_BRIDGE_COOKIE_KEYS_FILE, Buffer.from(`\ufeff${NEW},\r\n ${KEY}\r\n`, "utf16le"));
  const port = await freePort();
  const args = [CLI, "serve", "--config", await writeConfig(folder, setUp.config), "--port", port];
  for (const [wrong, message] of [
    [{ FEDCM_BRIDGE_COOKIE_KEYS: KEY }, /KEYS and FEDCM_BRIDGE_COOKIE_KEYS_FILE are both set/],
    [{ FEDCM_BRIDGE_CLIENT_SECRET_FILE: join(folder, "none") }, /SECRET_FILE: .*none cannot be read \(ENOENT\)/],
  ]) {
    const { code, stderr } = await run(process.execPath, args, { env: { ...env, ...wrong } });
    assert.deepEqual([code, message.test(stderr)], [2, true], stderr);
  }

  const child = spawn(process.execPath, args, { env });
  t.after(() => child.kill());
  await once(child.stdout, "data");
  const agent = new Agent(setUp);
  // The login starts in the test's own bridge, as in another replica, and its callback goes to the process.
  setUp.fetch = (url, init) => fetch(`${url}`.replace(/:\d+(?=\/button\/callback)/, `:${port}`), init);
  // The delay is the provider's, so that the login is still under way when the process is told to stop.
  setUp.world.intercept = (path) => path === "/token" && sleep(5000);
  const ended = once(child, "exit");
  setUp.world.requests.length = 0;
  const finished = setUp.pass(agent, await agent.visit("/button/fedcm/login"));
  await present(() => setUp.world.asked("/token").length);
  child.kill("SIGTERM");
  await finished;
  await setUp.restart({ cookieKeys: [NEW] });
  assert.deepEqual([await shown(agent), await ended], [ADA, [0, null]]);
});

test("the doctor names a proxy that makes every cookie Lax, and a session cookie that is not as the config says", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const { world, config, site } = setUp;
  async function problems() {
    const args = [CLI, "doctor", config.configURL, "--client-id", "shop", "--origin", site, "--json"];
    const { findings } = JSON.parse((await run(process.execPath, args)).stdout);
    const own = findings.filter(({ check, status }) => check.endsWith("same-site") && status !== "ok");
    return own.map(({ status, fix }) => `${status} ${fix}`).join();
  }
  const setsSession = (sameSite) => (path, response) =>
    void (path === "/auth" && response.setHeader("Set-Cookie", `sid=anonymous; Secure; SameSite=${sameSite}`));
  world.intercept = setsSession("Lax");
  assert.equal(await problems(), "");
  world.intercept = setsSession("None");
  assert.equal(await problems(), 'warn Set bridge.sessionCookieSameSite to "None".');

  const bridge = await listen(t, world.listener);
  world.intercept = async (path, response, { url, headers }) => {
    if (!path.endsWith("/fedcm/login")) return;
    const answer = await fetch(bridge.origin + url, { redirect: "manual", headers: { cookie: headers.cookie ?? "" } });
    const cookies = answer.headers.getSetCookie().map((line) => line.replace("SameSite=None", "SameSite=Lax"));
    return !!response.writeHead(303, { Location: answer.headers.get("location"), "Set-Cookie": cookies }).end();
  };
  assert.match(await problems(), /^fail Keep your proxy from changing cookies under \/button\//);
});

test("the doctor checks a bridge's opener policy, the login status, the path of the provider's cookie, and with a cookie its login", async (t) => {
  const setUp = await startBridge(t, COOKIE_CHECK);
  const { world, config, site } = setUp;
  async function findings(env) {
    const args = [CLI, "doctor", config.configURL, "--client-id", "shop", "--origin", site, "--json"];
    const all = JSON.parse((await run(process.execPath, args, { env })).stdout).findings;
    return Object.fromEntries(all.map(({ check, status, fix }) => [check, `${status} ${fix ?? ""}`]));
  }
  world.intercept = (path, response) => {
    response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
    if (path === "/auth") response.setHeader("Set-Cookie", "sid=anonymous; Path=/idp");
  };
  const found = await findings();
  assert.match(found["bridge.login-status"], /^warn Have your proxy add that header/);
  assert.match(found["login.opener-policy"], /^warn/);
  assert.match(found["bridge.cookie-path"], /^fail Set basePath to "\/idp\/button"/);

  world.intercept = (path, response) => void (path === "/auth" && response.setHeader("Set-Login", "logged-in"));
  assert.match((await findings())["bridge.login-status"], /^fail Leave the header out/);
  world.intercept = (path, response, { url }) =>
    void (/^\/auth\?(?!.*state=fedcm-popup-)/.test(url) && response.setHeader("Set-Login", "logged-in"));
  assert.match((await findings())["bridge.login-status"], /^ok/);
  const FEDCM_COOKIE = await (await setUp.logIn()).jar.getCookieString(`${setUp.origin}/button/`);
  assert.match((await findings({ FEDCM_COOKIE }))["bridge.login"], /^ok/);
  const withoutOurs = await findings({ FEDCM_COOKIE: FEDCM_COOKIE.replace(/fedcm_bridge_[^;]*;? ?/g, "") });
  assert.deepEqual(withoutOurs["accounts.list"].slice(0, 4), "warn");
  await setUp.restart({ clientSecret: "wrong" });
  assert.match((await findings({ FEDCM_COOKIE }))["bridge.login"], /^fail .*FEDCM_BRIDGE_CLIENT_SECRET/);
});
