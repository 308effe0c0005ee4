// doctor --config, on a sound provider with sites of every kind.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { appPage, attachTag, withRule } from "../support/attach.js";
import { CLI, cli, run, scratch, writeConfig } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { source } from "../support/source.js";
import { becomes } from "../support/wait.js";
import { listen, startWorld } from "../support/world.js";

const doctor = async (t, config, ...args) =>
  cli("doctor", "--config", await writeConfig(await scratch(t), config), ...args);

async function siteProblems(t, config) {
  const { findings } = JSON.parse((await doctor(t, config, "--json")).stdout);
  return findings.filter(({ site, fix }) => site && fix).map(({ status, check }) => `${status} ${check}`);
}

const under = (policy, attributes) => (world) => ({
  tag: attachTag(world, attributes),
  headers: { "Content-Security-Policy": policy.replaceAll("IDP", world.provider) },
});

const copies =
  (names, type = "text/javascript") =>
  async (world) => {
    for (const name of names) {
      const code = await (await fetch(`${world.provider}/button/${name}?client_id=shop`)).text();
      world.pages.set(`/fedcm-button/${name}`, () => new Response(code, { headers: { "Content-Type": type } }));
    }
    return { tag: '<script src="/fedcm-button/attach.js"></script>' };
  };

const PAGES = [
  ["the tag", () => ({}), []],
  ["no tag", () => ({ tag: "" }), ["fail page.tag"]],
  ["the tag in a comment", (world) => ({ tag: `<!-- ${attachTag(world)} -->` }), ["fail page.tag"]],
  ["another client's tag", (world) => ({ tag: attachTag(world).replace("=shop", "=blog") }), ["fail page.script"]],
  ["script-src 'self'", under("script-src 'self'"), ["fail page.script-src"]],
  ["a policy with only attach.js", under("script-src IDP/button/attach.js"), ["fail page.script-src"]],
  ["the provider at another port", under("script-src http://localhost:1"), ["fail page.script-src"]],
  ["the four directives", under("default-src 'none'; script-src IDP; frame-src IDP; connect-src IDP; img-src IDP"), []],
  [
    "the provider beside 'strict-dynamic'",
    under("script-src IDP 'nonce-a' 'strict-dynamic'"),
    ["fail page.script-src"],
  ],
  ["a wrong nonce", under("script-src 'nonce-a' 'strict-dynamic'", 'nonce="b"'), ["fail page.script-src"]],
  ["the nonce", under("script-src 'nonce-a' 'strict-dynamic'", 'nonce="a"'), []],
  ["default-src 'self'", under("default-src 'self'; script-src *"), ["fail page.frame-src", "warn page.connect-src"]],
  ["a second policy", under("frame-src IDP, child-src 'none'"), ["fail page.frame-src"]],
  ["Trusted Types", under("require-trusted-types-for 'script'"), ["warn page.trusted-types"]],
  [
    "a policy in a meta tag",
    (world) => ({ tag: `<meta http-equiv="Content-Security-Policy" content="script-src 'self'">${attachTag(world)}` }),
    ["fail page.script-src"],
  ],
  [
    "a script that adds the tag",
    (world) => {
      world.pages.set("/own.js", () => new Response(`load("${world.provider}/button/attach.js?client_id=shop")`));
      return { tag: '<script src="own.js"></script><script src="other.js"></script>' };
    },
    [],
  ],
  [
    "a copy of attach.js that is out of date",
    () => ({ tag: '<script src="/fedcm-button/attach.js"></script>' }),
    ["fail page.script"],
  ],
  [
    "an attach.js of the app's own as well",
    (world) => ({ tag: `<script src="/js/attach.js"></script>${attachTag(world)}` }),
    [],
  ],
  ["the tag as a module", (world) => ({ tag: attachTag(world, 'type="module"') }), ["fail page.script"]],
  ["copies of both scripts", copies(["attach.js", "embed.js"]), []],
  ["a copy of attach.js alone", copies(["attach.js"]), ["fail page.script"]],
  ["copies of a type that does not run", copies(["attach.js", "embed.js"], "text/csv"), ["fail page.content-type"]],
];

for (const [name, page, expected] of PAGES) {
  test(`a login page with ${name}: ${expected.join(", ") || "no fault"}`, async (t) => {
    const world = await startWorld(t, withRule());
    appPage(world, "", await page(world));
    assert.deepEqual(await siteProblems(t, world.config), expected);
  });
}

test("a login page that is missing, fails or leaves is a fault, and one that gains a slash is not", async (t) => {
  const world = await startWorld(t, withRule());
  appPage(world, "", { path: "/signin/" });
  for (const [status, Location, expected] of [
    [404, "", ["fail page.status"]],
    [502, "", ["fail page.status"]],
    [302, "/home", ["fail page.redirect"]],
    [308, "/signin/", []],
  ]) {
    world.pages.set("/signin", () => new Response("", { status, headers: { Location } }));
    assert.deepEqual(await siteProblems(t, world.config), expected);
  }
});

test("each site gets a line, and one that is down or that the server lacks fails", async (t) => {
  const down = `http://127.0.0.1:${await freePort()}`;
  const world = await startWorld(t, (own) => ({
    clients: [...withRule()(own).clients, { id: "blog", origins: [own.otherSite, down] }],
  }));
  appPage(world, "");
  const config = { ...world.config, clients: [...world.config.clients, { id: "new", origins: [world.site] }] };
  const { code, stdout } = await doctor(t, config);
  const lines = stdout.match(/^\w+ +(\[.*?,|The provider)/gm).map((line) => line.replace(/ +/, " "));
  assert.deepEqual(
    [code, lines],
    [1, ["OK The provider", "OK [1/4] shop,", "OK [2/4] blog,", "FAIL [3/4] blog,", "FAIL [4/4] new,"]],
  );
  assert.equal(world.asked("/embed.json").length, 1, "the provider is checked once");
  assert.equal((await doctor(t, config, "--client-id", "shop")).code, 0);
  assert.match((await doctor(t, config, "--client-id", "gone")).stderr, /has no site "gone"/);
});

test("a site's line comes before the next site has answered", async (t) => {
  const silent = await listen(t, () => {});
  const world = await startWorld(t, ({ site }) => ({ clients: [{ id: "shop", origins: [site, silent.origin] }] }));
  const path = await writeConfig(await scratch(t), world.config);
  const child = spawn(process.execPath, [CLI, "doctor", "--config", path, "--timeout", "600"]);
  t.after(() => child.kill() && once(child, "exit"));
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  await becomes(() => output, /\[1\/2\] shop.*\n$/);
});

test("a reader that leaves after the first line causes no error", async (t) => {
  const world = await startWorld(t);
  const path = await writeConfig(await scratch(t), world.config);
  const { stdout, stderr } = await run("sh", ["-c", 'node "$0" doctor --config "$1" | head -n 1', CLI, path]);
  assert.deepEqual([stdout.startsWith("OK"), stderr], [true, ""]);
});

test("it asks only the origins in the config, and gives no site the cookie", async (t) => {
  const strangers = [];
  const stranger = await listen(t, ({ url }, response) => (strangers.push(url), response.end()));
  const cookies = [];
  let answer;
  const app = await listen(t, ({ headers }, response) => (cookies.push(headers.cookie), answer(response)));
  const world = await startWorld(t, () => withRule()({ site: app.origin }));
  for (answer of [
    (response) => response.writeHead(302, { Location: `${stranger.origin}/signin` }).end(),
    (response) => response.end(`<script src="${stranger.origin}/button/attach.js"></script>`),
    (response) => response.end(`<base href="${stranger.origin}"><script src="own.js"></script>`),
  ]) {
    assert.equal((await doctor(t, world.config, "--cookie", "session=ada")).code, 1);
  }
  assert.deepEqual([strangers, [...new Set(cookies)]], [[], [undefined]]);
});

test("a check that would ask another origin, as that of the well-known file may, is skipped", async (t) => {
  const { ask } = await source("src/cli/doctor/ask.ts");
  const { Examination } = await source("src/cli/doctor/examination.ts");
  const world = await startWorld(t);
  const exam = new Examination({ timeoutMs: 5000, knownOrigins: new Set([world.site]) });
  await ask(exam, "well-known", new URL(world.provider));
  assert.deepEqual([exam.findings.map(({ status }) => status), world.requests], [["skip"], []]);
});
