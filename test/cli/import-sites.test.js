// test/interop/operating runs it on what real Keycloak exports.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { chmod, lstat, readdir, readFile, stat, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import fc from "fast-check";
import { findNodeAtLocation, parse, parseTree } from "jsonc-parser";
import { CLI, cli, run as runProgram, scratch, writeConfig } from "../support/cli.js";
import { HOSTILE } from "../support/config.js";
import { source } from "../support/source.js";

const configWith = (clients) => `{
  // The operator's own.
  "configURL": "https://id.example/fedcm.json",
  "brand": {"name":   "Example"},
  "bridge": { "issuer": "https://id.example/realms/acme", "clientId": "fedcm-button", "sessionCookie": "a" },
  "clients": ${clients} // The end.
}
`;

const CONFIG = configWith(`[
    // The shop.
    {
      "id": "shop",
      "origins": ["https://shop.example" /* first */, "https://by-hand.example"],
      "privacyPolicyUrl": "https://shop.example/privacy" // Legal wants it.
    },
    // The old blog.
    { "id": "blog", "origins": ["https://blog.example"] } // To go.
  ]`);

const client = (clientId, more) => ({
  clientId,
  secret: "s3cr3t",
  ...{ enabled: true, protocol: "openid-connect", standardFlowEnabled: true, consentRequired: false },
  redirectUris: [`https://${clientId}.example/*`],
  ...more,
});

const OWN = client("fedcm-button");
const realmOf = (...clients) => ({ realm: "acme", clients: [OWN, ...clients] });
const idsOf = ({ sites }) => sites.map(({ id }) => id);

async function importer(t, config = CONFIG) {
  const folder = await scratch(t);
  const [path, source] = [await writeConfig(folder, config), join(folder, "clients.json")];
  async function run(clients, ...args) {
    await writeFile(
      source,
      typeof clients === "string" || Buffer.isBuffer(clients) ? clients : JSON.stringify(clients),
    );
    const result = await cli("import-sites", "--config", path, ...args, source);
    const text = await readFile(path, "utf8");
    return { ...result, text, sites: parse(text)?.clients };
  }
  return Object.assign(run, { folder, path, source });
}

test("it adds and updates sites, and leaves every other character as it was", async (t) => {
  const run = await importer(t);
  const clients = [client("shop", { webOrigins: ["https://www.shop.example"] }), client("wiki")];
  const { code, text, stdout } = await run(clients, "--first-party");
  assert.equal(code, 0);
  assert.equal(
    text,
    configWith(`[
    // The shop.
    {
      "id": "shop",
      "origins": ["https://shop.example" /* first */, "https://by-hand.example", "https://www.shop.example"],
      "privacyPolicyUrl": "https://shop.example/privacy", // Legal wants it.
      "firstParty": true
    },
    // The old blog.
    { "id": "blog", "origins": ["https://blog.example"] }, // To go.
    { "id": "wiki", "origins": ["https://wiki.example"], "firstParty": true }
  ]`),
  );
  for (const line of [
    /Added "wiki", first-party/,
    /Kept "blog".*--remove/,
    /Kept https:\/\/by-hand\.example of "shop"/,
  ])
    assert.match(stdout, line);

  const { mtimeMs } = await stat(run.path);
  assert.match((await run(clients.toReversed(), "--first-party")).stdout, /is up to date/);
  assert.equal((await stat(run.path)).mtimeMs, mtimeMs);
});

test("--prune removes what Keycloak lacks and keeps the comments, and --dry-run changes nothing", async (t) => {
  const run = await importer(t);
  const dry = await run(realmOf(client("shop")), "--prune", "--dry-run");
  assert.equal(dry.text, CONFIG);
  assert.match(dry.stdout, /Removed "blog"[^]*Would write/);

  const one = await run(client("shop"), "--prune");
  assert.deepEqual(
    one.sites.map(({ origins }) => origins),
    [["https://shop.example"], ["https://blog.example"]],
    "one exported client says nothing about the others",
  );
  const { sites, text } = await run([OWN, client("shop"), client("blog", { enabled: false })], "--prune");
  assert.deepEqual(
    sites.map(({ id }) => id),
    ["shop"],
  );
  assert.deepEqual(text.match(/\/\/ \w.*|\/\*.*?\*\//g), CONFIG.match(/\/\/ \w.*|\/\*.*?\*\//g));
});

test("--first-party leaves out clients that need consent, and respects the operator's own choice", async (t) => {
  const own = (id, firstParty) => ({ id, origins: [`https://${id}.example`], firstParty });
  const run = await importer(t, configWith(JSON.stringify([own("no", false), own("yes", true)])));
  const asks = { consentRequired: true };
  const { sites, stdout } = await run(
    [client("no"), client("yes", asks), client("partner", asks), client("app")],
    "--first-party",
  );
  assert.deepEqual(Object.fromEntries(sites.map(({ id, firstParty }) => [id, firstParty])), {
    no: false,
    yes: true,
    partner: undefined,
    app: true,
  });
  assert.match(stdout, /Kept "firstParty" on "yes", though Keycloak asks for consent/);
  assert.equal((await run([client("plain")])).sites.at(-1).firstParty, undefined);
});

test("each address gives its origin, or a reason that holds no secret", async (t) => {
  const rows = [
    ["https://A.example:443/cb?x=*", "https://a.example"],
    [" https://münchen.example:8443/* ", "https://xn--mnchen-3ya.example:8443"],
    ["http://localhost:3000/*", "http://localhost:3000"],
    ["https://me:s3cr3t@b.example/", "https://b.example"],
    ["https://*.example.com/cb?key=s3cr3t", /wildcard/],
    ["https://c.example*", "https://c.example"],
    ["https://c.example:8443*", "https://c.example:8443"],
    ["https://c.example*/cb", /wildcard/],
    ["https://c.*", /wildcard/],
    ["https://*", /wildcard/],
    ["http://localhost:*", /wildcard/],
    ["*", /wildcard/],
    ["com.example.app:/oauth", /native app's scheme/],
    ["urn:ietf:wg:oauth:2.0:oob", /native app's scheme/],
    ["http://intranet.example/cb", /plain HTTP/],
    ["/cb?key=s3cr3t", /relative/],
    ["${authBaseUrl}/cb", /variable/],
    ["https://a;b.example/", /not a valid URL/],
    ["shop.example", /not a valid URL/],
  ];
  const run = await importer(t, configWith("[]"));
  const { sites, stdout, text } = await run(
    rows.map(([uri], index) => client(`c${index}`, { redirectUris: [uri], webOrigins: ["+"] })),
  );
  for (const [index, [uri, expected]] of rows.entries()) {
    const origins = sites.find(({ id }) => id === `c${index}`)?.origins;
    assert.deepEqual(origins, expected instanceof RegExp ? undefined : [expected], uri);
    if (!origins)
      assert.match(
        stdout.split("\n").find((line) => line.includes(`of "c${index}"`)),
        expected,
      );
  }
  assert.doesNotMatch(stdout + text, /s3cr3t/);
});

test("an id stays text, and one that the config cannot hold is skipped", async (t) => {
  const run = await importer(t);
  const uris = { redirectUris: ["https://a.example"] };
  const { sites, stdout } = await run([HOSTILE, "__proto__", "a\nb", " a"].map((id) => client(id, uris)));
  assert.deepEqual(
    sites.slice(2).map(({ id }) => id),
    [HOSTILE, "__proto__"],
  );
  assert.match(stdout, /Skipped "a\\nb": its id holds a line break/);
});

test("it takes a realm, several realms, UTF-16 and standard input, and notices another realm", async (t) => {
  const realm = (name, id) => ({ realm: name, clients: [client(id)] });
  const run = await importer(t, configWith("[]"));
  await run(realm("acme", "one"));
  await run([realm("master", "other"), realm("acme", "two")]);
  await run(Buffer.from(`\ufeff${JSON.stringify([client("three")])}`, "utf16le"));
  const piped = promisify(execFile)(process.execPath, [CLI, "import-sites", "--config", run.path, "-"]);
  piped.child.stdin.end(JSON.stringify(client("four")));
  await piped;
  const { sites, stderr } = await run(realm("test", "five"));
  assert.deepEqual(
    sites.map(({ id }) => id),
    ["one", "two", "three", "four", "five"],
  );
  assert.match(stderr, /of the realm "test", and the bridge's is "acme"/);
});

test("on bad input the cause is named, no secret is shown, and the file stays whole", async (t) => {
  const run = await importer(t);
  for (const [input, message, ...args] of [
    ["", /it is empty/],
    ['[{"clientId": "a", "secret": "s3cr3t', /line 1, column 30 is not JSON/],
    ["[]", /has no clients/, "--prune"],
    ['{"error": "HTTP 401 Unauthorized"}', /entry 1 has no clientId/],
    [[client("a"), null], /entry 2 has no clientId/],
    [[client("a"), client("b", { redirectUris: "https://b.example" })], /redirectUris of client 2 must be a list/],
    [[client("a", { enabled: "no" })], /enabled of client 1 must be true or false/],
    [[client("a", { webOrigins: [{}] })], /webOrigins\[0\] of client 1 must be text/],
    [{ clientId: "shop", redirectUris: ["https://shop.example"] }, /No client has enabled/, "--prune"],
    [[OWN], /no site "shpo"/, "--remove", "shpo"],
    [[client("shop")], /"shop" is a site in the input/, "--remove", "shop"],
    [[client("a"), client("a")], /client "a" twice/],
    [{ realm: "acme" }, /no "clients"/],
    [[{ realm: "a" }, { realm: "b" }], /several realms/],
    [{ realm: "test", clients: [client("a")] }, /of the realm "test"/, "--prune"],
    [[OWN, client("account", { redirectUris: ["/realms/master/account/*"] })], /of the realm "master"/, "--prune"],
    [[client("shop")], /bridge's own client, "fedcm-button", is not among/, "--prune"],
    [[{ clientId: "fedcm-button" }, { clientId: "shop" }], /No client has enabled.*--fields/, "--prune"],
  ]) {
    const { code, stderr, text } = await run(input, ...args);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /s3cr3t/);
    assert.deepEqual({ code, text }, { code: 2, text: CONFIG });
  }
  const broken = await importer(t, CONFIG.replace("brand", "brnad"));
  assert.match((await broken([client("a")])).stderr, /config\.json: Invalid config/);
  assert.deepEqual((await readdir(run.folder)).sort(), ["clients.json", "config.json"]);
});

test("the file keeps its layout, line ends, mode and link, and is written as UTF-8", async (t) => {
  const entry = (id) => `{ "id": "${id}", "origins": ["https://${id}.example"] }`;
  for (const [before, after] of [
    ["[]", `[\n    ${entry("a")}\n  ]`],
    ["[ // None yet.\n  ]", `[ // None yet.\n    ${entry("a")}\n  ]`],
    [`[\n\t\t${entry("b")},\n\t]`, `[\n\t\t${entry("b")},\n\t\t${entry("a")},\n\t]`],
    [`[${entry("b")}]`, `[${entry("b")},\n    ${entry("a")}\n  ]`],
  ]) {
    for (const [mark, newline, encoding] of [
      ["", "\n", "utf8"],
      ["\ufeff", "\r\n", "utf8"],
      ["\ufeff", "\n", "utf16le"],
    ]) {
      const textWith = (clients) => configWith(clients).replace("Example", "Exämple").replaceAll("\n", newline);
      const run = await importer(t, Buffer.from(mark + textWith(before), encoding));
      await run([client("a")]);
      assert.deepEqual(await readFile(run.path), Buffer.from(textWith(after)));
    }
  }

  const { folder, path, source } = await importer(t);
  await writeFile(source, JSON.stringify([client("a")]));
  await chmod(path, 0o660);
  await symlink(path, join(folder, "link"));
  await cli("import-sites", "--config", join(folder, "link"), source);
  assert.match(await readFile(path, "utf8"), /"id": "a"/);
  assert.equal((await stat(path)).mode & 0o777, 0o660);
  assert.ok((await lstat(join(folder, "link"))).isSymbolicLink());
});

test("--prune asks about a site that a list lacks or that is only skipped, and --remove answers", async (t) => {
  const run = await importer(t);
  for (const input of [
    [OWN, client("shop")],
    { clients: [OWN, client("shop")] },
    { ...realmOf(client("shop")), ifResourceExists: "SKIP" },
    realmOf(client("shop"), client("${BLOG_ID}", { redirectUris: ["https://blog.example/*"] })),
    realmOf(client("shop"), client("blog", { redirectUris: ["https://*.example/*"] })),
    realmOf(client("shop"), client("blog", { standardFlowEnabled: false })),
  ]) {
    const result = await run(input, "--prune");
    assert.deepEqual([result.code, idsOf(result)], [0, ["shop", "blog"]]);
    assert.match(result.stderr, /Kept "blog".*--remove/);
  }
  assert.deepEqual(idsOf(await run([OWN, client("shop")], "--remove", "blog")), ["shop"]);
});

test("--prune keeps a site whose address ends in a star, and origins that a wildcard may allow", async (t) => {
  const run = await importer(t);
  const { sites, stderr } = await run(
    realmOf(
      client("shop", { redirectUris: ["https://shop.example/*", "https://*.example/*"] }),
      client("blog", { redirectUris: ["https://blog.example*"] }),
    ),
    "--prune",
  );
  assert.deepEqual(sites, parse(CONFIG).clients);
  assert.match(stderr, /Kept https:\/\/by-hand\.example of "shop"/);
});

test("without a bridge, --prune refuses an export that has none of the config's sites", async (t) => {
  const run = await importer(t, CONFIG.replace(/ *"bridge".*\n/, ""));
  const foreign = await run({ realm: "master", clients: [client("other")] }, "--prune");
  assert.deepEqual([foreign.code, idsOf(foreign)], [2, ["shop", "blog"]]);
  assert.deepEqual(idsOf(await run({ realm: "acme", clients: [client("shop")] }, "--prune")), ["shop"]);
});

test("a first-party site gets a new origin only with --first-party", async (t) => {
  const own = { id: "app", origins: ["https://app.example"], firstParty: true };
  const run = await importer(t, configWith(JSON.stringify([own])));
  const redirectUris = ["http://localhost:3000/*", "https://tool.example/callback"];
  for (const [more, ...args] of [[{}], [{}, "--prune"], [{ consentRequired: true }, "--first-party"]]) {
    const { code, sites, stderr } = await run(realmOf(client("app", { redirectUris, ...more })), ...args);
    assert.deepEqual([code, sites], [0, [own]]);
    assert.match(stderr, /Left out http:\/\/localhost:3000, https:\/\/tool\.example of "app"/);
  }
  const { sites } = await run(realmOf(client("app", { redirectUris })), "--first-party");
  assert.deepEqual(sites[0].origins, ["https://app.example", "http://localhost:3000", "https://tool.example"]);
});

test("it reads what Keycloak does: a repeated key, flags in quotes, and a realm without the defaults", async (t) => {
  const run = await importer(t, configWith("[]"));
  const clients = JSON.stringify([
    client("on", { standardFlowEnabled: "true", consentRequired: "false" }),
    client("asks", { consentRequired: "TRUE" }),
    client("off", { enabled: "false" }),
    client(7),
  ]);
  const { sites } = await run(`{"users": [], "clients": [], "clients": ${clients}, "users": []}`, "--first-party");
  assert.deepEqual(
    sites.map(({ id, firstParty }) => [id, firstParty]),
    [
      ["on", true],
      ["asks", undefined],
      ["7", true],
    ],
  );

  const bare = [{ clientId: "fedcm-button" }, { clientId: "on", redirectUris: ["https://on.example/*"] }];
  const byHand = await run({ realm: "acme", clients: bare }, "--prune");
  assert.deepEqual([byHand.code, byHand.stderr, idsOf(byHand)], [0, "", ["on"]]);
  assert.match((await run(bare)).stderr, /No client has enabled, protocol, standardFlowEnabled, consentRequired/);
});

test("it prints no control character", async (t) => {
  const run = await importer(t);
  const uris = { redirectUris: ["https://a.example", "app\u009b2J://x"] };
  const ids = ["a\u001b[2J", "b\u009b2J", "c\u007f", "d\u202e", "e\u2028"];
  const { stdout } = await run(ids.map((id) => client(id, uris)));
  const { stderr } = await run([client(ids[1]), client(ids[1])]);
  assert.match(stdout + stderr, /^[ -~\n]+$/);
  assert.match(stdout, /"b\\u009b2J"[^]*Added "d\\u202e"/);
  assert.match(stderr, /"b\\u009b2J" twice/);
});

/** Runs an import that calls `code` when it has written its draft. */
async function importInterrupted({ path, source }, code) {
  await writeFile(source, JSON.stringify([client("a")]));
  const hook = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
    const [{ chmodSync }, path] = [fs, ${JSON.stringify(path)}];
    fs.chmodSync = (...args) => (chmodSync(...args), ${code});
    syncBuiltinESMExports();`;
  const preload = `--import=data:text/javascript,${encodeURIComponent(hook)}`;
  return runProgram(process.execPath, [preload, CLI, "import-sites", "--config", path, source]);
}

test("an edit that is saved while it writes stays, and the import fails", async (t) => {
  const run = await importer(t);
  const { code, stderr } = await importInterrupted(run, 'fs.appendFileSync(path, "// Edited")');
  assert.deepEqual([code, await readFile(run.path, "utf8")], [1, `${CONFIG}// Edited`]);
  assert.match(stderr, /edited meanwhile/);
  assert.deepEqual((await readdir(run.folder)).sort(), ["clients.json", "config.json"]);
});

test("an interrupted import leaves no draft, and the next removes that of a killed one", async (t) => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"]) {
    const run = await importer(t);
    await writeFile(`${run.path}.2025.new`, "The operator's own");
    await importInterrupted(run, `process.kill(process.pid, "${signal}")`);
    if (signal === "SIGKILL") {
      assert.equal((await readdir(run.folder)).length, 4);
      await run([client("a")]);
    }
    assert.deepEqual((await readdir(run.folder)).sort(), ["clients.json", "config.json", "config.json.2025.new"]);
    assert.match(await readFile(run.path, "utf8"), /"id": "a"/);
  }
});

test("in any layout, a change to a list gives that list and keeps its comments", async () => {
  const { JsonEditor } = await source("src/cli/json-edits.ts");
  const gap = fc.constantFrom("", " ", "\n  ", "\r\n\t", " // a\n", " /* b */ ", "\n// c\r\n  ");
  const items = fc.array(fc.record({ before: gap, after: gap, goes: fc.boolean() }), { maxLength: 4 });
  const comments = (text) => text.match(/\/\/ \w|\/\* b/g);
  const isRight = (all, last, hasComma, add, onOwnLines) => {
    const written = all.map(({ before, after }, index) => before + index + after).join();
    const text = `{"list": [${written}${hasComma && all.length ? "," : ""}${last}]}`;
    const editor = new JsonEditor(text);
    const remove = new Set([...all.keys()].filter((index) => all[index].goes));
    editor.change(findNodeAtLocation(parseTree(text), ["list"]), { remove, add: add.map(String), onOwnLines });
    const errors = [];
    const { list } = parse(editor.result(), errors, { allowTrailingComma: hasComma });
    const kept = [...all.keys()].filter((index) => !remove.has(index));
    assert.deepEqual([list, errors, comments(editor.result())], [[...kept, ...add], [], comments(text)]);
  };
  const added = fc.array(fc.nat(), { maxLength: 2 });
  fc.assert(fc.property(items, gap, fc.boolean(), added, fc.boolean(), isRight), { numRuns: 5000 });
});

test("an edit that is made while it waits for its input stays", async (t) => {
  const { path } = await importer(t);
  const piped = promisify(execFile)(process.execPath, [CLI, "import-sites", "--config", path, "-"]);
  // This is more than a pipe holds, so the command is reading by the time that it has been written.
  await new Promise((resolve) => piped.child.stdin.write(" ".repeat(1_000_000), resolve));
  await writeFile(path, CONFIG.replace("Example", "Edited"));
  piped.child.stdin.end(JSON.stringify(client("a")));
  await piped;
  assert.match(await readFile(path, "utf8"), /Edited[^]*"id": "a"/);
});

test("a client with 500 origins is imported with a warning", async (t) => {
  const redirectUris = Array.from({ length: 500 }, (_, index) => `https://tenant-${index}.example/*`);
  const { sites, stderr } = await (await importer(t))([client("saas", { redirectUris })]);
  assert.equal(sites.at(-1).origins.length, 500);
  assert.match(stderr, /"saas" has 500 origins.*proxy_buffer_size/);
});
