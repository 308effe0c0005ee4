import assert from "node:assert/strict";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "jsonc-parser";
import { CLI, cli, run, scratch, snapshot, writeConfig } from "../support/cli.js";
import { HOSTILE, PROVIDER, sampleConfig, SITE } from "../support/config.js";
import { PAGES, samples } from "../support/docs.js";
import { NEEDS_NGINX, startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { source } from "../support/source.js";
import { listen } from "../support/world.js";

const { PLACEMENTS } = await source("src/cli/attach/placements.ts");

const CONFIG = `// Ours\r
{\r
  "configURL": "${PROVIDER}/button/fedcm.json",\r
  "brand": { "name": "Example" },\r
  "bridge": { "issuer": "${PROVIDER}", "clientId": "b", "sessionCookie": "sid" },\r
  "clients": [\r
    { "id": "shop", "origins": ["${SITE}"] }, // The shop\r
  ],\r
}\r
`;

async function withConfig(t, config = CONFIG) {
  const folder = await scratch(t);
  const path = await writeConfig(folder, config);
  const attach = (id, ...args) => cli("attach", "--config", path, "--client-id", id, ...args);
  const clients = async () => parse(await readFile(path, "utf8")).clients;
  return { folder, path, attach, clients };
}

test("it adds the rule, keeps every other character, and prints the tag and its place", async (t) => {
  const { path, attach } = await withConfig(t);
  const { code, stdout } = await attach("shop", "--app", "Gitea");
  assert.equal(code, 0);
  assert.equal(await readFile(path, "utf8"), CONFIG.replace('"] }', '"], "attach": { "app": "gitea" } }'));
  assert.match(
    stdout,
    /header\.tmpl.*\n\n {2}<script async src="https:\/\/idp\.example\/button\/attach\.js\?client_id=shop"><\/script>/,
  );
  assert.match((await attach("shop")).stdout, /has this rule already[^]*header\.tmpl/);
});

test("a second run changes only the keys that it is given", async (t) => {
  const { attach, clients } = await withConfig(t);
  for (const [args, expected] of [
    [["--app", "gitea", "--path", "/git/in"], { app: "gitea", path: "/git/in" }],
    [["--app", "gitea", "--text", "One"], { app: "gitea", path: "/git/in", text: "One" }],
    [["--text", "Two"], { app: "gitea", path: "/git/in", text: "Two" }],
    [["--text", ""], { app: "gitea", path: "/git/in" }],
  ]) {
    assert.equal((await attach("shop", ...args)).code, 0);
    assert.deepEqual((await clients())[0].attach, expected);
  }
});

test("another app takes the place of the whole rule, and its attributes stay", async (t) => {
  const rule = '"attach": { "app": "gitea", "text": "Old", /* Why */ "attributes": { "theme": "brand" } }';
  const { path, attach, clients } = await withConfig(t, CONFIG.replace('"] }', `"], "firstParty": false, ${rule} }`));
  assert.equal((await attach("shop", "--app", "grafana", "--first-party")).code, 0);
  const expected = { attributes: { theme: "brand" }, app: "grafana" };
  assert.deepEqual(await clients(), [{ id: "shop", origins: [SITE], firstParty: true, attach: expected }]);
  assert.match(await readFile(path, "utf8"), /Why/);
});

test("with --origin it adds the site, which is not first-party unless it is told", async (t) => {
  const { attach, clients } = await withConfig(t);
  const { stdout } = await attach(HOSTILE, "--app", "gitea", "--text", HOSTILE, "--origin", "https://Git.example/");
  const attachRule = { app: "gitea", text: HOSTILE };
  assert.deepEqual((await clients())[1], { id: HOSTILE, origins: ["https://git.example"], attach: attachRule });
  const [, id] = /client_id=([\w%+*.-]+)"><\/script>/.exec(stdout);
  assert.equal(new URLSearchParams(`id=${id}`).get("id"), HOSTILE);
});

test("each preset says whether it was run, as the manual does", async (t) => {
  const { attach } = await withConfig(t);
  const rows = PAGES.get("docs/apps.md").split("\n");
  for (const [app, { testedOn }] of Object.entries(PLACEMENTS)) {
    assert.match((await attach("shop", "--app", app)).stdout, testedOn ? /was run on/ : /has not been run/);
    assert.ok(rows.find((row) => row.startsWith(`| \`${app}\``)).includes(testedOn ?? "Not run"), app);
  }
});

for (const [args, message] of [
  [["shop"], /Give --app, or --path and --selector/],
  [["shop", "--app", "gittea"], /not a known app\. Use one of gitea,/],
  [["shop", "--selector", "a"], /needs an app, or both a path and a selector/],
  [["shop", "--text", "Sign in"], /needs an app, or both a path and a selector/],
  [["shop", "--path", "https://shop.example/login", "--selector", "a"], /not a page's path/],
  [["shop", "--path", "/#/login", "--selector", "a"], /not a page's path/],
  [["shop", "--app", "gitea", "--text", "a\nb"], /line break/],
  [["git", "--app", "gitea"], /no site "git"\. To add it, give its --origin/],
  [["git", "--app", "gitea", "--origin", "http://git.example"], /--origin .* plain HTTP/],
  [["shop", "--app", "gitea", "--origin", "https://git.example"], /does not have the origin/],
  [["shop", "--app", "gitea", "--static"], /--static needs --out/],
  [["shop", "--app", "gitea", "--out", "OUT", "--upstream", "https://app:8443"], /--upstream is HTTPS/],
  [["shop", "--app", "gitea", "--out", "OUT", "--upstream", "http://app/$uri"], /--upstream holds a \$/],
  [["shop", "--app", "gitea", "--out", "OUT", "--location", "/git/"], /\/user\/login, is not in --location \/git\//],
  [["shop", "--app", "gitea", "--out", "OUT", "--listen", "0.0.0.0:80"], /--listen must be a loopback/],
]) {
  test(`a mistake is named, and nothing is written: ${JSON.stringify(args)}`, async (t) => {
    const { folder, attach } = await withConfig(t);
    const before = await snapshot(folder);
    const { code, stderr } = await attach(...args.map((each) => (each === "OUT" ? join(folder, "out") : each)));
    assert.match(stderr, message);
    assert.deepEqual([code, await snapshot(folder)], [2, before]);
  });
}

for (const [attributes, message] of [
  [{ them: "dark" }, /attributes\.them is not a known key\. Did you mean "theme"/],
  [{ onclick: "alert(1)" }, /onclick is not a known key/],
  [{ theme: "blue" }, /theme must be one of auto, light/],
  [{ prompt: "yes" }, /prompt must be true or false/],
]) {
  test(`a wrong attribute is named: ${JSON.stringify(attributes)}`, async (t) => {
    const clients = [{ id: "shop", origins: [SITE], attach: { app: "gitea", attributes } }];
    assert.match((await (await withConfig(t, sampleConfig({ clients }))).attach("shop")).stderr, message);
  });
}

test("--out replaces this site's files, and no others", async (t) => {
  const { folder, attach } = await withConfig(t);
  const out = ["--app", "gitea", "--out", join(folder, "out")];
  for (const path of ["/one", "/two"]) assert.equal((await attach("shop", ...out, "--path", path)).code, 0);
  assert.match(await readFile(join(folder, "out/http.conf"), "utf8"), /\/two/);
  const refuses = async (...args) => {
    const before = await snapshot(folder);
    assert.match((await attach(...args)).stderr, /was not written for this site/);
    assert.deepEqual(await snapshot(folder), before);
  };
  await refuses("git", ...out, "--origin", "https://git.example");
  await writeFile(join(folder, "out/location.conf"), "# Mine");
  await refuses("shop", ...out);
});

test("a second run keeps the folder's options, until it is told otherwise", async (t) => {
  const { folder, attach } = await withConfig(t);
  const out = ["--app", "gitea", "--out", join(folder, "out")];
  const written = async (...args) => {
    assert.doesNotMatch((await attach("shop", ...out, ...args)).stdout, /header\.tmpl|^$/);
    return readFile(join(folder, "out/http.conf"), "utf8");
  };
  const first = await written("--static", "--upstream", "http://app:3000/", "--location", "/user/");
  assert.match(first, /rewrite[^]*app:3000[^]*src=\\"\/fedcm-button\/attach\.js/);
  assert.equal(await written(), first);
  const changed = await written("--no-static", "--location", "");
  assert.deepEqual([/rewrite/.test(changed), /app:3000[^]*attach\.js\?client_id/.test(changed)], [false, true]);
  await writeFile(join(folder, "out/attach-options.json"), '{"static": "yes"}');
  assert.match((await attach("shop", ...out)).stderr, /attach-options\.json: it does not hold the options/);
});

test("a preset does not vouch for a selector of the operator's own", async (t) => {
  const { attach } = await withConfig(t);
  await attach("shop", "--app", "gitea", "--selector", "a.nope");
  assert.match(
    (await attach("shop", "--app", "gitea")).stdout,
    /a\.nope\. That selector is your own.*--selector ""\.\n/,
  );
  assert.match((await attach("shop", "--selector", "")).stdout, /oauth2.* was run on/);
});

test("the manual's commands, its nginx lines and its config entry work as they are written", NEEDS_NGINX, async (t) => {
  const [cwd, port] = [await scratch(t), await freePort()];
  const app = await listen(t, (_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end("</head>"));
  const local = (text) => text.replaceAll("/etc/nginx", cwd).replaceAll("http://127.0.0.1:3000", app.origin);
  const config = { ...parse(CONFIG), configURL: "https://id.example/fedcm.json", basePath: "/realms/acme/button" };
  await mkdir(join(cwd, "bridge"));
  await writeFile(join(cwd, "bridge/bridge.json"), JSON.stringify(config));
  let printed = "";
  for (const line of samples("shell", "docs/apps.md").filter((each) => each.includes(" attach "))) {
    const { code, stdout, stderr } = await run("sh", ["-ec", local(line).replace("npx fedcm-button", `node ${CLI}`)], {
      cwd,
    });
    assert.equal(code, 0, stderr);
    printed += stdout;
  }
  assert.ok(printed.includes(samples("console", "docs/apps.md")[0]));

  const [, http, server] = /^(.*)\n\nserver \{\n.*\n([^]*)\}\n$/.exec(local(samples("nginx", "docs/apps.md")[0]));
  await startNginx(t, port, `include ${cwd}/fedcm/gitea/server.conf; ${server}`, http);
  const textAt = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
  assert.match(await textAt(/src="(.+?)"/.exec(await textAt("/user/login"))[1]), /"clientId":"gitea"/);

  const clients = [parse(samples("jsonc", "docs/apps.md")[0])];
  assert.equal((await (await withConfig(t, { ...config, clients })).attach("gitea")).code, 0);
});
