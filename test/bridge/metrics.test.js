// What `serve` tells its operator: metrics and the log.
import assert from "node:assert/strict";
import { existsSync, openSync } from "node:fs";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { answerAt, shown, startBridge } from "../support/bridge.js";
import { cli, scratch, writeConfig } from "../support/cli.js";
import { HOSTILE, sampleConfig } from "../support/config.js";
import { PAGES } from "../support/docs.js";
import { FROM_FRAME, startLearning } from "../support/learning.js";
import { serveInstead, startServe } from "../support/served-bridge.js";
import { becomes } from "../support/wait.js";
import { listen } from "../support/world.js";

/** The counts that `work` adds to, without the histogram's buckets. */
async function countedBy({ metrics }, work) {
  const before = await metrics();
  await work();
  const changed = Object.entries(await metrics()).filter(([name, value]) => value !== before[name]);
  return Object.fromEntries(
    changed
      .filter(([name]) => !/_(bucket|sum)\{/.test(name))
      .map(([name, value]) => [name.replace(/^fedcm_bridge_|"/g, ""), value - before[name]]),
  );
}

const requests = (endpoint, result = "success") =>
  `provider_request_seconds_count{endpoint=${endpoint},result=${result}}`;

test("views, clicks, logins and the provider's answers are counted", async (t) => {
  const { setUp, world, loggedIn, view } = await startLearning(t, { tokenCheck: "introspection" });
  const served = await serveInstead(t, setUp);
  const counted = (work) => countedBy(served, work);
  const [agent, stranger] = [await loggedIn(), new Agent(setUp)];

  assert.deepEqual(await counted(() => view(agent)), {
    "views_total{result=named}": 1,
    "logins_total{flow=frame,result=success}": 1,
    [requests("authorization")]: 1,
    [requests("token")]: 1,
    [requests("userinfo")]: 1,
    [requests("introspection")]: 1,
  });
  assert.equal((await counted(() => shown(agent)))["views_total{result=named}"], 1);
  assert.deepEqual(await counted(() => view(stranger)), { "views_total{result=generic}": 1 });
  assert.deepEqual(await counted(() => shown(stranger)), { "views_total{result=generic}": 1 });
  assert.deepEqual(await counted(() => stranger.accounts()), {}, "the dialog is no view");

  for (const click of [
    () =>
      agent.send(`${setUp.origin}/button/fedcm/click?client_id=blog&proven=1`, { method: "POST", headers: FROM_FRAME }),
    () => agent.token({ client_id: "blog" }),
  ])
    assert.equal((await counted(click))["clicks_total{client_id=blog}"], 1);

  const cancel = async () => stranger.visit(`${(await stranger.visit("/button/fedcm/login")).url}/abort`);
  assert.equal((await counted(cancel))["logins_total{flow=popup,result=cancelled}"], 1);
  answerAt(world, /^\/token$/, 429, {});
  assert.deepEqual(await counted(() => setUp.logIn()), {
    "logins_total{flow=popup,result=failed}": 1,
    [requests("discovery")]: 1,
    [requests("authorization")]: 1,
    [requests("token", "rate_limited")]: 1,
  });
});

test("no request adds a series, a client's id stays text, and the manual names every metric", async (t) => {
  const { setUp } = await startLearning(t);
  setUp.config.clients.push({ id: HOSTILE, origins: [setUp.site] });
  const served = await serveInstead(t, setUp);
  const series = Object.keys(await served.metrics());
  const agent = await setUp.logIn();
  await agent.token({ client_id: "made-up" });
  await agent.visit(`/button/callback?state=x&error=made_up`);
  await agent.send(`${setUp.origin}/button/fedcm/click?client_id=made-up&proven=1`, {
    method: "POST",
    headers: FROM_FRAME,
  });
  assert.deepEqual(Object.keys(await served.metrics()), series);
  assert.ok(series.includes(`fedcm_bridge_clicks_total{client_id=${JSON.stringify(HOSTILE)}}`));
  for (const name of new Set(series.map((each) => each.replace(/(_bucket|_sum|_count)?\{.*/, ""))))
    assert.ok(PAGES.get("docs/operating.md").includes(`\`${name}\``), name);
});

test("a site that is removed loses its series, and the others keep their counts", async (t) => {
  const { setUp } = await startLearning(t);
  const { config } = setUp;
  const served = await serveInstead(t, setUp);
  await (await setUp.logIn()).token();
  await served.change("bridge.json", JSON.stringify({ ...config, clients: config.clients.slice(0, 1) }));
  assert.deepEqual(
    Object.entries(await served.metrics()).filter(([name]) => name.includes("clicks")),
    [['fedcm_bridge_clicks_total{client_id="shop"}', 1]],
  );
});

test("metrics are on their own port, which serves nothing else", async (t) => {
  const { origin, metricsOrigin } = await startServe(t, sampleConfig());
  const status = async (url) => (await fetch(url)).status;
  assert.match((await fetch(`${metricsOrigin}/metrics`)).headers.get("content-type"), /^text\/plain; version=0\.0\.4/);
  for (const url of [`${origin}/metrics`, `${origin}/button/metrics`, `${metricsOrigin}/button/embed.js`])
    assert.equal(await status(url), 404, url);
});

test("a metrics port that is wrong or taken is named, and the process ends", async (t) => {
  const serve = async (...args) =>
    cli("serve", "--config", await writeConfig(await scratch(t), sampleConfig()), ...args);
  const { port } = await listen(t, () => {});
  for (const [args, exit, message] of [
    [["--metrics-port", "x"], 2, /--metrics-port must be a number/],
    [["--metrics-port", "5190"], 2, /must differ from --port/],
    [["--port", "0", "--metrics-port", `${port}`], 1, /Choose another --metrics-port/],
    [["--port", `${port}`, "--metrics-port", "0"], 1, /Choose another --port/],
  ]) {
    const { code, stderr } = await serve(...args);
    assert.match(stderr, message);
    assert.equal(code, exit);
  }
});

test("a client secret that the provider refuses is named at the start, and one that it takes is not", async (t) => {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  assert.deepEqual(setUp.world.errors, []);
  await setUp.restart({ clientSecret: "wrong" });
  assert.match(
    setUp.world.errors.pop().message,
    /takes the client secret: the token endpoint answers 401 invalid_client/,
  );
  answerAt(setUp.world, /^\/token$/, 502, {});
  await setUp.restart({ clientSecret: "wrong" });
  assert.deepEqual(setUp.world.errors, [], "an outage is not blamed on the secret");
});

test("a client with too many origins for nginx's default is named at the start and at a reload", async (t) => {
  const origins = (count) => Array.from({ length: count }, (_, index) => `https://tenant-${index}.shop.example`);
  const config = (id, count) => sampleConfig({ clients: [{ id, origins: origins(count) }] });
  const served = await startServe(t, config("many", 500));
  await becomes(served.output, /"many" has 500 origins.* about 17 kB\. nginx answers 502 unless proxy_buffer_size/);
  await served.change("bridge.json", JSON.stringify(config("few", 90)));
  await served.change("bridge.json", JSON.stringify(config("more", 100)));
  await becomes(served.output, /"more" has 100 origins/);
  assert.doesNotMatch(served.output(), /"few"/);
});

const UNWRITABLE = {
  "a closed pipe": { after: ({ stdout, stderr }) => [stdout, stderr].forEach((stream) => stream.destroy()) },
  "a full disk": {
    skip: !existsSync("/dev/full") && "there is no /dev/full",
    stdio: () => ["ignore", openSync("/dev/full", "w"), openSync("/dev/full", "w")],
  },
};

for (const [name, { skip, stdio, after }] of Object.entries(UNWRITABLE)) {
  test(`the bridge goes on with ${name} for its log`, { skip }, async (t) => {
    const setUp = await startBridge(t);
    const served = await serveInstead(t, setUp, { stdio: stdio?.() });
    after?.(served.child);
    answerAt(setUp.world, /^\/token$/, 400, { error: "invalid_grant" });
    for (let line = 0; line < 3; line++) {
      await setUp.logIn();
      await served.reloadBy(() => served.child.kill("SIGHUP"));
    }
    setUp.world.intercept = undefined;
    assert.deepEqual(await shown(await setUp.logIn()), ["ada@example.com"]);
  });
}
