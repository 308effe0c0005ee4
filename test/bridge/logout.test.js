// A bridge's way to another account: what its routes allow, and the element's part. test/interop/other-account has the journeys.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { Agent } from "../support/agent.js";
import { appPage } from "../support/attach.js";
import { answerAt, approved, shown } from "../support/bridge.js";
import { useChromium } from "../support/chromium.js";
import { cli, scratch, writeConfig } from "../support/cli.js";
import { stopClock } from "../support/clock.js";
import { goBack, reload } from "../support/history.js";
import { startLearning } from "../support/learning.js";
import { ANOTHER } from "../support/other-account.js";
import { becomes } from "../support/wait.js";

const { test } = hooks;
const chromium = useChromium(hooks);

const MARKER = "a-marker-of-this-tab";
const WORD = `fedcm-button-logged-out=${MARKER}`;
const AS_PAGE = { "Sec-Fetch-Dest": "document", "Sec-Fetch-Site": "cross-site" };
const OWN_FORM = { "Sec-Fetch-Dest": "document", "Sec-Fetch-Site": "same-origin" };

async function start(t, ...options) {
  const learning = await startLearning(t, ...options);
  const { setUp, world } = learning;
  const page = `${world.site}/signin?next=%2Forders`;
  const clicked = { ...AS_PAGE, "Sec-Fetch-User": "?1", Referer: `${world.site}/` };
  const open = (agent, { headers = clicked, ...changes } = {}) => {
    const query = new URLSearchParams({ client_id: "blog", return_to: page, marker: MARKER, ...changes });
    return agent.send(`${setUp.origin}/button/other-account?${query}`, { headers });
  };
  /** Presses the button of the bridge's page. */
  async function confirm(agent, headers = OWN_FORM, changes = {}) {
    const [, action] = /action="(.+?)"/.exec(await (await open(agent, changes)).text());
    return agent.send(setUp.origin + action, { method: "POST", headers });
  }
  /** Answers the provider's own question, and resolves with the URL that it leads on to. */
  async function answerProvider(agent, response, fields = { logout: "yes" }) {
    const [, xsrf] = /name="xsrf" value="(.+?)"/.exec((await agent.visit(response.headers.get("location"))).text);
    const body = new URLSearchParams({ xsrf, ...fields });
    return (await agent.send(`${setUp.origin}/session/end/confirm`, { method: "POST", body })).headers.get("location");
  }
  const endOf = async (agent, url, headers = OWN_FORM) => (await agent.send(url, { headers })).headers.get("location");
  return { ...learning, page, clicked, open, confirm, answerProvider, endOf };
}

test("after the logout the page gets its marker, once, and the click counts for the next login", async (t) => {
  const { setUp, page, loggedIn, confirm, answerProvider, endOf } = await start(t);
  const agent = await loggedIn();
  const callback = await answerProvider(agent, await confirm(agent));
  assert.equal(await endOf(agent, callback), `${page}#${WORD}`);
  assert.equal(await endOf(agent, callback), page);
  assert.deepEqual(await approved(await setUp.logIn("grace", agent)), ["blog", "shop"]);
});

test("a page with a fragment keeps it", async (t) => {
  const { setUp, page, open } = await start(t);
  const answer = await open(new Agent(setUp), { return_to: `${page}#/login` });
  assert.equal(answer.headers.get("location"), `${page}&${WORD}#/login`);
});

test("a visitor who stays logged in, or whom the provider will not speak of, gets no marker", async (t) => {
  const { world, page, loggedIn, confirm, answerProvider, endOf } = await start(t);
  const agent = await loggedIn();
  assert.equal(await endOf(agent, await answerProvider(agent, await confirm(agent), {})), page);

  const other = await loggedIn();
  const callback = await answerProvider(other, await confirm(other));
  answerAt(world, /^\/auth$/, 502);
  assert.equal(await endOf(other, callback), page);
});

for (const status of [200, 403]) {
  test(`a page with status ${status} that the provider shows the bridge's client is not taken for a logout`, async (t) => {
    const { world, loggedIn, open } = await start(t, { frameLogin: "plain" });
    const agent = await loggedIn();
    answerAt(world, /^\/auth$/, status);
    assert.equal((await open(agent)).status, 200);
  });
}

test("nor is a session that is older than the bridge's max_age", async (t) => {
  const { loggedIn, open } = await start(t, { authorizationParams: { max_age: "600" } });
  const agent = await loggedIn();
  stopClock(t)(700);
  assert.equal((await open(agent)).status, 200);
});

test("without a proven click, every visitor gets the same page, and the provider no request", async (t) => {
  const { setUp, world, clicked, loggedIn, open } = await start(t);
  const agents = [await loggedIn(), new Agent(setUp)];
  for (const headers of [
    { ...clicked, "Sec-Fetch-User": "" },
    { ...clicked, Referer: `${world.otherSite}/` },
    { ...clicked, Referer: "" },
  ]) {
    const [known, stranger] = await Promise.all(
      agents.map(async (agent) => {
        const answer = await open(agent, { headers });
        const body = (await answer.text()).replace(/state=[\w.-]+/, "");
        return { status: answer.status, cookies: answer.headers.getSetCookie(), body };
      }),
    );
    assert.deepEqual(known, stranger);
    assert.match(known.body, /first log out of <bdi>Example/);
  }
  assert.deepEqual(world.asked("/auth"), []);
});

test("another site's link does not count as a click on this one", async (t) => {
  const { setUp, world, clicked, confirm } = await start(t);
  const agent = new Agent(setUp);
  await confirm(agent, OWN_FORM, { headers: { ...clicked, Referer: `${world.otherSite}/` } });
  assert.deepEqual(await approved(await setUp.logIn("ada", agent)), ["shop"]);
});

test("only a press on the bridge's own page, which cannot be framed, leads to the logout", async (t) => {
  const { world, clicked, loggedIn, open, confirm } = await start(t);
  const agent = await loggedIn();
  const { status, headers } = await open(agent);
  assert.equal(status, 200);
  assert.match(headers.get("content-security-policy"), /frame-ancestors 'none'/);
  for (const dest of ["iframe", "empty"])
    assert.equal((await open(agent, { headers: { ...clicked, "Sec-Fetch-Dest": dest } })).status, 400);
  for (const changes of [{ "Sec-Fetch-Site": "same-site" }, { "Sec-Fetch-Site": "" }, { "Sec-Fetch-Dest": "empty" }])
    assert.equal((await confirm(agent, { ...OWN_FORM, ...changes })).status, 400);
  assert.deepEqual([world.asked("/session/end"), await shown(agent)], [[], ["ada@example.com"]]);
});

test("the way back leads only to an origin of that client, and the URL stays text", async (t) => {
  const { setUp, world, loggedIn, open, confirm, answerProvider } = await start(t);
  const agent = await loggedIn();
  for (const changes of [
    ...[world.otherSite, `${world.site}@other.example`, `blob:${world.site}/a`, "javascript:1", "/signin", ""].map(
      (return_to) => ({ return_to }),
    ),
    { client_id: "nobody" },
    { marker: "short" },
    { marker: `${MARKER}&next=/evil` },
  ]) {
    const answer = await open(new Agent(setUp), changes);
    assert.deepEqual([answer.status, answer.headers.get("location")], [400, null], JSON.stringify(changes));
  }
  assert.doesNotMatch(
    await (await open(agent, { return_to: `${world.site}/'?"><script>#"><script>` })).text(),
    /<script/,
  );

  const callback = await answerProvider(agent, await confirm(agent));
  setUp.config.clients[1].origins = [world.otherSite];
  await setUp.restart();
  assert.equal((await agent.send(callback, { headers: OWN_FORM })).status, 400);
});

test("the callback tells nothing of a browser that did not begin that logout", async (t) => {
  const { setUp, world, page, loggedIn, confirm, answerProvider, endOf } = await start(t);
  const [maker, known] = [await loggedIn(), await loggedIn()];
  const callback = await answerProvider(maker, await confirm(maker));
  world.requests.length = 0;
  assert.deepEqual([await endOf(known, callback), await endOf(new Agent(setUp), callback)], [page, page]);
  assert.equal((await maker.send(callback, { headers: { ...OWN_FORM, "Sec-Fetch-Dest": "iframe" } })).status, 400);
  assert.deepEqual(world.asked("/auth"), []);
});

test("a Strict cookie that a link from another site lacks is not taken for a logout", async (t) => {
  const { setUp, open } = await start(t, { sessionCookieSameSite: "Strict" });
  assert.equal((await open(new Agent(setUp))).status, 200);
});

test("a logoutUrl gets the way back in its parameter, and without one opens in a second tab", async (t) => {
  const { setUp, loggedIn, open, confirm } = await start(t, { logoutUrl: "/out?all=1", logoutReturnParam: "next" });
  const agent = await loggedIn();
  const { pathname, searchParams } = new URL((await confirm(agent)).headers.get("location"));
  assert.deepEqual([pathname, [...searchParams.keys()]], ["/out", ["all", "next"]]);
  assert.ok(searchParams.get("next").startsWith(`${setUp.origin}/button/callback?state=`));

  delete setUp.config.bridge.logoutReturnParam;
  await setUp.restart();
  assert.match(
    await (await open(agent)).text(),
    /href="[^"]+\/out\?all=1" target="_blank".*\n.*href="[^"]+\/callback\?state=/,
  );
});

const NO_LOGOUT = { features: { rpInitiatedLogout: { enabled: false } } };

for (const [configuration, attributes, expected] of [
  [undefined, {}, 1],
  [undefined, { "other-account": false }, 0],
  [NO_LOGOUT, {}, 0],
]) {
  test(`attach.js ${expected ? "adds the control" : "adds no control and no room for one"}: ${JSON.stringify({ configuration, attributes })}`, async (t) => {
    const { setUp, world } = await start(t, {}, undefined, configuration);
    setUp.config.clients[0].attach = { path: "/signin", selector: "#sso", attributes };
    await setUp.restart();
    const visitor = await chromium.visitor(t, world);
    await visitor.watch();
    await visitor.page.goto(appPage(world, '<a id="sso" href="/login" style="display: block; height: 44px">In</a>'));
    await visitor.frameShown();
    await visitor.idle();
    const { height } = await visitor.page.locator("fedcm-button").boundingBox();
    assert.deepEqual([await visitor.page.getByRole("button", ANOTHER).count(), height], [expected, 44 + 28 * expected]);
  });
}

test("the doctor says that an attached page's policy keeps the control from showing", async (t) => {
  const { setUp, world } = await start(t);
  const shop = { ...setUp.config.clients[0], attach: { path: "/signin", selector: "#sso" } };
  setUp.config.clients = [shop];
  await setUp.restart();
  appPage(world, "", { headers: { "Content-Security-Policy": "connect-src 'self'" } });
  const { stdout } = await cli("doctor", "--config", await writeConfig(await scratch(t), setUp.config), "--json");
  const problems = JSON.parse(stdout).findings.filter(({ site, fix }) => site && fix);
  assert.deepEqual(
    problems.map(({ message }) => message),
    [`The page's Content-Security-Policy blocks "Use another account".`],
  );
});

async function arrive(t, markup) {
  const { world } = await start(t);
  const visitor = await chromium.visitor(t, world);
  await visitor.watch();
  const button = (attributes, href) =>
    `<fedcm-button client-id="shop" other-account ${attributes}><a href="${href}">In</a></fedcm-button>`;
  const url = world.page((markup?.(button) ?? button("", "/login")) + world.script());
  const logins = () =>
    world.siteRequests.map((request) => request.url).filter((path) => /^\/(login|register)/.test(path));
  async function rests() {
    await visitor.frameShown();
    await visitor.page.waitForLoadState();
    await visitor.idle();
  }
  return { world, visitor, page: visitor.page, url, logins, rests };
}

test("the element presses once, and neither Back, a reload nor a link with the same URL presses again", async (t) => {
  const { world, visitor, page, url, logins, rests } = await arrive(t);
  await page.goto(`${url}?a=1#/route`);
  await page.getByRole("button", ANOTHER).click();
  await visitor.reaches(`${world.site}/login`);
  const marked = world.siteRequests.find((request) => request.url.includes("logged-out")).url;

  await goBack(page);
  await rests();
  assert.equal(page.url(), `${url}?a=1#/route`);
  await reload(page);
  await rests();
  await page.goto(world.site + marked);
  await rests();
  assert.deepEqual(logins(), ["/login"]);
  assert.deepEqual(visitor.dialogs, []);
});

test("the marker alone presses nothing, and a link cannot stand for the bridge's word", async (t) => {
  const { world, page, url, logins, rests } = await arrive(t);
  world.intercept = (path, response) => path.endsWith("/other-account") && !!response.end("Stopped");
  await page.goto(url);
  await page.getByRole("button", ANOTHER).click();
  await page.waitForURL(/other-account/);
  for (const next of [url, `${url}?b#${WORD}`]) {
    await page.goto(next);
    await rests();
  }
  assert.deepEqual(logins(), []);
});

test("of two buttons, the one that was pressed goes on, once it is enabled", async (t) => {
  const { page, url, logins, rests } = await arrive(
    t,
    (button) =>
      button("", "/login") +
      button('context="signup"', "/register") +
      '<script>document.body.children[1].toggleAttribute("disabled", !!location.hash)</script>',
  );
  await page.goto(url);
  await becomes(() => page.getByRole("button", ANOTHER).count(), 2);
  await page.getByRole("button", ANOTHER).nth(1).click();
  await page.waitForURL(/logged-out/);
  await rests();
  assert.deepEqual(logins(), []);
  await page.$eval("[disabled]", (button) => button.removeAttribute("disabled"));
  await becomes(logins, ["/register"]);
});

test("with the bridge or its provider down, a press reports that and stays, and the button is still the link", async (t) => {
  const { world, visitor, page, url, logins } = await arrive(t);
  await page.goto(url);
  await page.getByRole("button", ANOTHER).waitFor();
  for (const paths of [/openid-configuration/, /./]) {
    answerAt(world, paths, 502);
    await page.getByRole("button", ANOTHER).click();
    assert.equal((await visitor.event()).code, "unavailable");
  }
  assert.deepEqual([page.url(), logins()], [url, []]);
  await visitor.click();
  await becomes(logins, ["/login"]);
});
