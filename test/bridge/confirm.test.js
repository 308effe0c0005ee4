// The three checks, a bridge that cannot ask, and cookies that someone else has planted.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent, AS_USER_INFO, failureOn } from "../support/agent.js";
import { emails, isOut, ourCookie, ourCookies, shown, startBridge, UNRECOGNISED } from "../support/bridge.js";
import { stopClock } from "../support/clock.js";
import { startLearning } from "../support/learning.js";

const [ADA, GRACE] = [["ada@example.com"], ["grace+navy@navy.example"]];

/** A provider that the bridge does not know. `/whoami` answers with its session's user, and `/page` needs a login. */
async function start(t, bridge) {
  const learning = await startLearning(t, bridge, undefined, UNRECOGNISED);
  const { setUp, world } = learning;
  const answers = async (path, response, { headers }) => {
    if (!/^\/(whoami|page)$/.test(path)) return false;
    const user = (await setUp.provider.Session.find(/_session=([^;]+)/.exec(headers.cookie)?.[1]))?.accountId;
    if (path === "/page") return !!response.writeHead(user ? 404 : 302).end();
    return !!response.end(JSON.stringify({ data: [{ id: user ?? "" }] }));
  };
  world.intercept = answers;
  /** Changes the session on the server, and no cookie. */
  async function changeSession({ jar }, accountId) {
    const session = await setUp.provider.Session.find(
      (await jar.getCookies(setUp.origin)).find(({ key }) => key === "_session").value,
    );
    if (!accountId) return session.destroy();
    const grant = new setUp.provider.Grant({ clientId: "fedcm-button", accountId });
    grant.addOIDCScope("openid profile email");
    session.grantIdFor("fedcm-button", await grant.save());
    await Object.assign(session, { accountId }).save(3600);
  }
  return { ...learning, answers, changeSession };
}

const BY_FIELD = { sessionCheck: { url: "/whoami", field: "data.0.id" } };
const BY_STATUS = { sessionCheck: { url: "/page", status: 404 } };

for (const [name, bridge, seconds, path] of [
  ["the token", { tokenCheck: "userinfo", tokensEndWithSession: true }, 5, "/info"],
  ["a URL's field", BY_FIELD, 5, "/whoami"],
  ["a URL's status", BY_STATUS, 5, "/page"],
  ["the authorization request", {}, 60, "/auth"],
  ["the authorization request, in place of a token check that is a guess", { tokenCheck: "userinfo" }, 60, "/auth"],
]) {
  test(`by ${name}, a check is reused for ${seconds} seconds, and then notices an end on the server`, async (t) => {
    const { world, loggedIn, changeSession } = await start(t, bridge);
    const agent = await loggedIn();
    const pass = stopClock(t);
    assert.deepEqual(await shown(agent), ADA);
    pass(seconds);
    world.requests.length = 0;
    assert.deepEqual([await shown(agent), world.asked(path).length], [ADA, 1]);
    await changeSession(agent);
    pass(seconds - 1);
    assert.deepEqual([await shown(agent), world.asked(path).length], [ADA, 1]);
    pass(1);
    assert.deepEqual([await shown(agent), await agent.accounts(), world.errors], [[], [], []]);
  });

  test(`by ${name}, a changed or missing cookie ends the name at once, and an outage within the reuse`, async (t) => {
    const { setUp, world, loggedIn } = await start(t, bridge);
    const agent = await loggedIn();
    const pass = stopClock(t);
    assert.deepEqual(await shown(agent), ADA);
    isOut(world, /^\/(?!button)/);
    for (const cookie of ["sid=other", "sid=; Max-Age=0"]) {
      const copy = await agent.copy();
      await copy.jar.setCookie(cookie, setUp.origin);
      assert.deepEqual(await shown(copy), []);
    }
    pass(seconds);
    assert.deepEqual(await shown(agent), []);
  });
}

for (const [name, bridge, seconds] of [
  ["a URL's field", BY_FIELD, 5],
  ["the authorization request", {}, 60],
]) {
  test(`by ${name}, the name follows a session that changes hands and keeps its cookie`, async (t) => {
    const { loggedIn, changeSession } = await start(t, bridge);
    const agent = await loggedIn();
    const pass = stopClock(t);
    assert.deepEqual(await shown(agent), ADA);
    await changeSession(agent, "grace");
    pass(seconds);
    assert.deepEqual(await shown(agent), GRACE);
  });
}

test("a URL that answers everybody alike, or nobody, confirms nobody, and the log says why", async (t) => {
  for (const [sessionCheck, cause] of [
    [{ url: "/whoami" }, /takes a request with no cookie for a logged-in one/],
    [{ url: "/whoami", field: "missing" }, /does not confirm a visitor whom the provider has just named/],
  ]) {
    const { world, loggedIn } = await start(t, { sessionCheck });
    assert.deepEqual(await shown(await loggedIn()), []);
    assert.match(world.errors[0].message, cause);
  }
});

for (const [name, bridge, why] of [
  [
    "a token check that is a guess",
    { sessionCookie: undefined, tokenCheck: "userinfo" },
    /set bridge.tokensEndWithSession/,
  ],
  ["the cookie alone", { frameLogin: "off" }, /frameLogin is "off"/],
  ["a URL that names no user", { frameLogin: "off", ...BY_STATUS }, /no bridge.sessionCheck with a field/],
]) {
  test(`a bridge that cannot ask, and has ${name}, shows no name, says why, and opens no dialog`, async (t) => {
    const { setUp, world } = await start(t, bridge);
    assert.match(world.errors[0].message, /^Nothing can confirm a session at this provider, so no name can show/);
    assert.match(world.errors[0].message, why);
    const agent = await setUp.logIn();
    assert.deepEqual([await shown(agent), (await agent.accounts())[0].name], [[], "Example"]);
    const live = await (await fetch(`${setUp.origin}/button/client?client_id=shop&live=1`)).json();
    assert.equal(live.bridge.isProviderDown, true);
  });
}

test("once the config has no check, the dialog does not rely on an earlier one", async (t) => {
  const { setUp } = await start(t, { frameLogin: "off", ...BY_FIELD });
  const agent = await setUp.logIn();
  assert.deepEqual(emails(await agent.accounts()), ADA);
  delete setUp.config.bridge.sessionCheck;
  await setUp.restart();
  assert.deepEqual(emails(await agent.accounts()), []);
});

for (const [name, bridge] of [
  ["the token", { sessionCookie: undefined, tokenCheck: "introspection", tokensEndWithSession: true }],
  ["a URL's field", { frameLogin: "off", ...BY_FIELD }],
]) {
  test(`a bridge that cannot ask confirms the popup's name by ${name}, reads a changed one, and forgets it with the browser`, async (t) => {
    const { setUp, changeSession } = await start(t, bridge);
    const agent = await setUp.logIn();
    const { maxAge, expires } = await ourCookie(agent, "visitor");
    assert.deepEqual([await shown(agent), maxAge, expires], [ADA, undefined, undefined]);
    setUp.users.get("ada").email = "ada@example.org";
    await agent.token();
    assert.deepEqual(await shown(agent), ["ada@example.org"]);
    await changeSession(agent);
    stopClock(t)(5);
    assert.deepEqual(await shown(agent), []);
  });
}

/** As a sibling subdomain can: for the whole domain. The jar refuses what a browser would. */
async function plant(victim, attacker, { origin }) {
  for (const { key, value, path } of await ourCookies(attacker))
    await victim.jar.setCookie(`${key}=${value}; Domain=localhost; Path=${path}; SameSite=None; Secure`, origin, {
      ignoreError: true,
    });
}

for (const bridge of [{ tokenCheck: "userinfo" }, { sessionCookie: "sid" }]) {
  test(`with ${JSON.stringify(bridge)}, planted cookies choose no name on the button, in the dialog or by a callback`, async (t) => {
    const setUp = await startBridge(t, { bridge });
    const victim = async () => {
      const agent = await setUp.logIn();
      await agent.clearCookies({ second: true });
      return agent;
    };
    const [attacker, inDialog, onView, atCallback] = [
      await setUp.logIn("grace"),
      await victim(),
      await victim(),
      await victim(),
    ];
    for (const each of [inDialog, onView]) await plant(each, attacker, setUp);
    assert.deepEqual([emails(await inDialog.accounts()), await shown(onView)], [[], []]);

    await attacker.clearCookies({ second: true });
    const step = async (url) => (await attacker.send(url)).headers.get("location");
    const callback = await step(await step(`${setUp.origin}/button/fedcm/login`));
    await plant(atCallback, attacker, setUp);
    const page = await atCallback.visit(callback);
    assert.deepEqual([failureOn(page), await shown(atCallback)], ["expired", []]);
  });
}

for (const prefix of ["", "\xa0"]) {
  test(`a cookie made beside the victim's session cookie, which may be no secret, names nobody else ${JSON.stringify(prefix)}`, async (t) => {
    const { setUp } = await startLearning(t);
    const [victim, attacker] = [await setUp.logIn(), await setUp.logIn("grace")];
    await attacker.jar.setCookie("sid=ada-secret-session", setUp.origin);
    assert.deepEqual(await shown(attacker), GRACE);
    // A name with such a prefix is no `__Host-` name to the browser. A longer path puts the cookies first.
    const planted = (await ourCookies(attacker)).flatMap(({ key, value }) =>
      key.startsWith("__Host-") ? (prefix ? `${prefix}${key}=${value}` : []) : `${key}=${value}`,
    );
    const url = `${setUp.origin}/button/fedcm/accounts`;
    const cookie = [...planted, await victim.jar.getCookieString(url)].join("; ");
    const accountsFrom = async (site) =>
      (await (await fetch(url, { headers: { ...AS_USER_INFO, "Sec-Fetch-Site": site, cookie } })).json()).accounts ??
      [];
    assert.deepEqual([emails(await accountsFrom("same-origin")), emails(await accountsFrom("cross-site"))], [ADA, []]);
  });
}

for (const frameLogin of ["plain", "off"]) {
  test(`with frameLogin ${frameLogin}, Ada's callback that arrives after Grace's login names Grace`, async (t) => {
    const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", frameLogin } });
    const [agent, grace] = [await setUp.logIn(), await setUp.logIn("grace")];
    for (const each of [agent, grace]) await each.clearCookies({ second: true });
    const step = async (url) => (await agent.send(url)).headers.get("location");
    const callback = await step(await step(`${setUp.origin}/button/fedcm/login`));
    for (const cookie of await grace.jar.getCookies(setUp.origin)) await agent.jar.setCookie(cookie, setUp.origin);
    await agent.visit(callback);
    assert.deepEqual(await shown(agent), GRACE);
  });
}

test("a bridge that cannot ask gives up after a second round, if the session cookie keeps changing", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", frameLogin: "off" } });
  const agent = await setUp.logIn();
  await agent.clearCookies({ second: true });
  setUp.world.intercept = (path, response) =>
    void (path === "/auth" && response.setHeader("Set-Cookie", `sid=${Math.random()}; Path=/`));
  assert.equal(failureOn(await agent.visit("/button/fedcm/login")), "server_error");
  assert.match(`${setUp.world.errors}`, /the cookie sid changes at each login/);
});

test("the popup's state holds no hint in clear", async (t) => {
  const setUp = await startBridge(t);
  const response = await new Agent(setUp).send(`${setUp.origin}/button/fedcm/login?domain_hint=secret.example`);
  const state = new URL(response.headers.get("location")).searchParams.get("state");
  for (const part of state.split(".")) assert.doesNotMatch(Buffer.from(part, "base64url").toString(), /secret/);
});
