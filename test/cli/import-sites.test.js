// test/interop/operating runs it on what real Keycloak exports.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { chmod, lstat, readdir, readFile, stat, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { parse } from "jsonc-parser";
import { CLI, cli, scratch, writeConfig } from "../support/cli.js";
import { HOSTILE } from "../support/config.js";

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
  for (const line of [/Added "wiki", first-party/, /Kept "blog".*--prune/, /Kept https:\/\/by-hand\.example of "shop"/])
    assert.match(stdout, line);

  const { mtimeMs } = await stat(run.path);
  assert.match((await run(clients.toReversed(), "--first-party")).stdout, /is up to date/);
  assert.equal((await stat(run.path)).mtimeMs, mtimeMs);
});

test("--prune removes what Keycloak lacks and keeps the comments, and --dry-run changes nothing", async (t) => {
  const run = await importer(t);
  const dry = await run([OWN, client("shop")], "--prune", "--dry-run");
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
    ["https://c.example*", /wildcard/],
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
    [[client("a", { enabled: "false" })], /enabled of client 1 must be true or false/],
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

test("it warns of a list without settings, and of a first-party site's new origin", async (t) => {
  const run = await importer(t);
  const { stderr } = await run([{ clientId: "a", redirectUris: ["https://a.example"] }], "--first-party");
  assert.match(stderr, /No client has enabled, protocol, standardFlowEnabled, consentRequired/);
  const { stdout } = await run([client("a", { webOrigins: ["https://tool.example"] })]);
  assert.match(stdout, /added https:\/\/tool\.example\. It is first-party/);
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
