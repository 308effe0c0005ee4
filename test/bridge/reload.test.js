// `serve` reads its config and secrets again while it runs.
import assert from "node:assert/strict";
import { mkdir, rename, rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as hooks from "node:test";
import { Agent } from "../support/agent.js";
import { isOut, KEY, SECRET, shown, startBridge } from "../support/bridge.js";
import { useChromium } from "../support/chromium.js";
import { sampleConfig } from "../support/config.js";
import { serveInstead, startServe } from "../support/served-bridge.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);
const ADA = ["ada@example.com"];

const withSite = (config, id, origin = "https://new.example") =>
  JSON.stringify({ ...config, clients: [...config.clients, { id, origins: [origin] }] });
const frameStatus = async ({ origin }, id) => (await fetch(`${origin}/button/frame?client_id=${id}`)).status;

test("SIGHUP reloads and does not end the process, also without a bridge", async (t) => {
  const served = await startServe(t, sampleConfig());
  await served.reloadBy(() => served.child.kill("SIGHUP"));
  await becomes(served.output, /Reloaded .*bridge\.json\. Sites: 2\./);
  assert.equal(await frameStatus(served, "shop"), 200);
});

test("a changed config is read without a signal, and no request fails meanwhile", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp);
  const agent = await setUp.logIn();
  let isDone = false;
  const views = Array.from({ length: 4 }, async () => {
    const seen = new Set();
    while (!isDone) seen.add(`${await shown(agent)} ${await frameStatus(served, "shop")}`);
    return [...seen];
  });
  try {
    for (const id of ["one", "two"]) {
      assert.equal(await frameStatus(served, id), 404);
      await served.change("bridge.json", withSite(setUp.config, id));
      assert.equal(await frameStatus(served, id), 200);
      await served.reloadBy(() => served.child.kill("SIGHUP"));
    }
  } finally {
    isDone = true;
  }
  assert.deepEqual(await Promise.all(views), Array(4).fill(["ada@example.com 200"]));
  assert.equal(await frameStatus(served, "one"), 404);
});

test("a callback that is under way finishes across a reload", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp);
  let release;
  setUp.world.intercept = (path) => path === "/token" && new Promise((resolve) => (release = resolve));
  const login = setUp.logIn();
  await present(() => release);
  await served.change("bridge.json", withSite(setUp.config, "new"));
  release();
  assert.deepEqual(await shown(await login), ADA);
});

/** As the kubelet writes a volume: each file is a link through `..data`, and that link is swapped. */
async function writeVolume(files, folder) {
  const version = `..${performance.now()}`;
  await mkdir(join(folder, version));
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, version, name), text);
  await symlink(version, join(folder, "..data_tmp"));
  await rename(join(folder, "..data_tmp"), join(folder, "..data"));
  for (const name of Object.keys(files)) await symlink(join("..data", name), join(folder, name)).catch(() => {});
}

test("the config and both secrets are read again each time that Kubernetes swaps their link", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp, { secret: "wrong", write: writeVolume });
  await becomes(served.output, /until the provider takes the client secret.*FEDCM_BRIDGE_CLIENT_SECRET/);
  assert.deepEqual(await shown(await setUp.logIn()), []);
  const swap = (keys) =>
    served.reloadBy(() =>
      writeVolume({ "bridge.json": withSite(setUp.config, "new"), secret: SECRET, keys }, served.folder),
    );

  await swap(KEY);
  const agent = await setUp.logIn();
  assert.deepEqual(await shown(agent), ADA);
  assert.equal(await frameStatus(served, "new"), 200);
  await swap(`${KEY}2\n${KEY}`);
  await becomes(served.output, /Cookie keys: 2/);
});

test("a bad file is logged with its cause, the old config stays, and a good one is read afterwards", async (t) => {
  const setUp = await startBridge(t);
  const { config } = setUp;
  const served = await serveInstead(t, setUp);
  const agent = await setUp.logIn();
  const withIssuer = (issuer) => JSON.stringify({ ...config, bridge: { ...config.bridge, issuer } });
  for (const [name, text, good, cause] of [
    ["bridge.json", '{ "clients": [', JSON.stringify(config), /line 1, column 15 is not JSON/],
    ["bridge.json", withSite(config, "shop"), JSON.stringify(config), /"shop" is a duplicate/],
    ["bridge.json", withIssuer(`${setUp.origin}/`), JSON.stringify(config), /Make them the same/],
    ["bridge.json", withIssuer(`${setUp.origin}/typo`), JSON.stringify(config), /openid-configuration answers 404/],
    ["secret", "mistyped", SECRET, /refuses the bridge's client/],
    ["keys", "short", KEY, /Line 1 of the cookie keys is not a key/],
    ["secret", "", SECRET, /client secret is missing/],
  ]) {
    await served.change(name, text, "failed");
    await becomes(served.output, new RegExp(`the old config stays[^]*${cause.source}`));
    assert.deepEqual(await shown(agent), ADA, cause.source);
    await served.change(name, good);
  }
  await served.reloadBy(() => rm(join(served.folder, "bridge.json")), "failed");
  assert.deepEqual(await shown(agent), ADA);
  await served.change("bridge.json", withSite(config, "new"));
  assert.equal(await frameStatus(served, "new"), 200);
});

test("a reload that the provider has failed is tried again by itself, and a gauge shows it meanwhile", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp, { secret: "earlier" });
  const gauge = async () => (await served.metrics()).fedcm_button_config_last_reload_successful;
  assert.equal(await gauge(), 1);
  isOut(setUp.world, /openid-configuration/);
  setUp.world.requests.length = 0;
  await served.change("secret", SECRET, "failed");
  await present(() => setUp.world.asked("openid-configuration").length > 1);
  assert.equal(await gauge(), 0);
  setUp.world.intercept = undefined;
  await becomes(gauge, 1);
  assert.deepEqual(await shown(await setUp.logIn()), ADA);
  assert.equal(served.output().match(/The reload failed/g).length, 1);
  assert.match(served.output(), /Reloaded .* Cookie keys: 1\./);
});

test("a reload that only adds a site asks the provider nothing, and works while discovery is down", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp);
  const agent = await setUp.logIn();
  isOut(setUp.world, /openid-configuration/);
  setUp.world.requests.length = 0;
  await served.change("bridge.json", withSite(setUp.config, "new"));
  assert.deepEqual(setUp.world.requests, []);
  assert.deepEqual(await shown(agent), ADA);
});

test("a script that a site has pinned is still served after a reload has changed it", async (t) => {
  const served = await startServe(t, sampleConfig());
  const pinnedPath = async () =>
    new URL((await (await fetch(`${served.origin}/button/embed.json`)).json()).url).pathname;
  const before = await pinnedPath();
  await served.change("bridge.json", JSON.stringify(sampleConfig({ brand: { name: "Renamed" } })));
  assert.notEqual(await pinnedPath(), before);
  assert.equal((await fetch(served.origin + before)).status, 200);
});

for (const [what, clientId, add] of [
  ["client", "new", (config, origin) => config.clients.push({ id: "new", origins: [origin], firstParty: true })],
  ["origin", "shop", (config, origin) => config.clients[0].origins.push(origin)],
]) {
  test(`a new ${what} works at once in a browser that was just refused, whatever the page's referrer policy`, async (t) => {
    const setUp = await startBridge(t, { bridge: { sessionCookie: "sid", sessionCookieSameSite: "None" } });
    const { world, config } = setUp;
    config.clients[0].firstParty = true;
    config.personalizeWithCookies = true;
    const served = await serveInstead(t, setUp);
    const visitor = await start.visitor(t, world, {});
    const { page } = visitor;
    const html = (id) =>
      `<fedcm-button client-id="${id}" hand-off><a href="/start">Log in</a></fedcm-button>${world.script()}`;
    const warnings = [];
    page.on("console", (message) => /not registered/.test(message.text()) && warnings.push(message.text()));

    // The two origins are one site, so they share the browser's cache.
    await page.goto(world.page(html("shop")));
    await visitor.frameShown();
    const url = world.page(html(clientId), { "Referrer-Policy": "no-referrer" }, world.otherSite);
    await page.goto(url);
    await present(() => warnings.length);

    add(config, world.otherSite);
    await served.change("bridge.json", JSON.stringify(config));
    await page.goto(url);
    await visitor.frameShown();
    const info = await page.evaluate(
      async (url) => (await fetch(url)).json(),
      `${setUp.origin}/button/client?client_id=${clientId}`,
    );
    assert.ok(info.origins.includes(world.otherSite), `${info.origins}`);
  });
}

test("a registered page's frame is still cached", async (t) => {
  const { origin, site } = await startBridge(t);
  const agent = new Agent({});
  const lifetime = async (Referer) =>
    (await agent.send(`${origin}/button/frame?client_id=shop`, { headers: { Referer } })).headers.get("cache-control");
  assert.equal(await lifetime(`${site}/orders?a=b`), "public, max-age=600");
  assert.equal(await lifetime("https://other.example/"), "no-store");
});
