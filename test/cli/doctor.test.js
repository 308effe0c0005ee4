import assert from "node:assert/strict";
import { test } from "node:test";
import { createButtonHandler } from "fedcm-button/server";
import { PNG } from "pngjs";
import { Examination } from "../../src/cli/doctor/examination.js";
import { cli } from "../support/cli.js";
import { SITE } from "../support/config.js";
import { minimalProvider } from "../support/minimal-provider.js";
import { listen, startWorld } from "../support/world.js";

const COOKIE = "user=pat-secret-1234";
const WELL_KNOWN = "/.well-known/web-identity";
const FRAME = "/button/frame";
const CSP = "content-security-policy";
const png = (width, height) => PNG.sync.write(new PNG({ width, height }));

/** Runs the doctor on a sound provider whose answers at one path go through `alter`. */
async function examine(t, brokenPath, alter, flags = ["--cookie", COOKIE, "--json"]) {
  const { server, origin } = await listen(t, undefined, "localhost");
  const configURL = `${origin}/fedcm.json`;
  const button = createButtonHandler({
    configURL,
    brand: { name: "Plain" },
    clients: [{ id: "shop", origins: [SITE] }],
  });
  const provider = minimalProvider(origin, SITE, async (path, reply, request, form) => {
    const own = await button(new Request(origin + request.url));
    if (own)
      Object.assign(reply, { status: own.status, headers: Object.fromEntries(own.headers), body: await own.text() });
    if (path === "/icon.png") Object.assign(reply, { status: 200, body: png(40, 40) });
    if (path === brokenPath) await alter(reply, request, form);
  });
  server.on("request", provider);
  return cli("doctor", configURL, "--client-id", "shop", "--origin", `${SITE}/`, ...flags);
}

const problems = ({ stdout }) => [
  ...new Set(
    JSON.parse(stdout)
      .findings.filter(({ status }) => /fail|warn/.test(status))
      .map(({ status, check }) => `${status} ${check}`),
  ),
];

const status = (code) => (reply) => (reply.status = code);
const header = (name, value) => (reply) => (value ? (reply.headers[name] = value) : delete reply.headers[name]);
const field = (name, value) => (reply) => (reply.body[name] = value);
const body = (value) => (reply) => (reply.body = value);
const redirect = (location) => (reply) => Object.assign(reply, { status: 302, headers: { Location: location } });
const account = (changes) => (reply) => reply.body.accounts && Object.assign(reply.body.accounts[0], changes);
const policy = (from, to) => (reply) => (reply.headers[CSP] &&= reply.headers[CSP].replace(from, to));
const instead = (when, value) => (reply, request) =>
  when(reply, request) && Object.assign(reply, { status: 200, body: value });
const ACCOUNTS = { accounts: [{ id: "pat", name: "Pat" }] };

const FAULTS = [
  ["fail config.status", "/fedcm.json", status(404)],
  ["fail config.redirect", "/fedcm.json", redirect("/elsewhere.json")],
  ["fail config.content-type", "/fedcm.json", header("Content-Type", "text/plain")],
  ["fail config.json", "/fedcm.json", body("{ // comment }")],
  ["fail config.reachable", "/fedcm.json", body(" ".repeat(2 ** 21))],
  ["fail config.fields", "/fedcm.json", field("id_assertion_endpoint", undefined)],
  ["fail config.origins", "/fedcm.json", field("disconnect_endpoint", "http://127.0.0.1:1/disconnect")],
  [
    "fail config.outdated-names",
    "/fedcm.json",
    (reply) => Object.assign(reply.body, { revocation_endpoint: "/disconnect", disconnect_endpoint: undefined }),
  ],
  ["warn icons", "/fedcm.json", field("branding", undefined)],
  ["fail icons", "/fedcm.json", field("branding", { icons: [{ url: "/icon.png" }] })],
  ["fail icons", "/icon.png", status(404)],
  ["fail icons", "/icon.png", body(png(24, 24))],
  ["fail icons", "/icon.png", body(png(80, 40))],
  ["fail icons", "/icon.png", body('<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"></svg>')],
  ["fail well-known.status", WELL_KNOWN, status(404)],
  ["fail well-known.content-type", WELL_KNOWN, header("Content-Type", "application/octet-stream")],
  ["fail well-known.redirect", WELL_KNOWN, redirect(WELL_KNOWN)],
  ["fail well-known.endpoints", WELL_KNOWN, field("accounts_endpoint", "/accounts")],
  ["warn well-known.endpoints", WELL_KNOWN, field("login_url", undefined)],
  ["warn well-known.provider-urls", WELL_KNOWN, field("provider_urls", [])],
  ["warn well-known.endpoints, fail well-known.provider-urls", WELL_KNOWN, body({ provider_urls: ["/fedcm.json"] })],
  ["fail accounts.redirect", "/accounts", redirect("/login")],
  ["fail accounts.signed-out", "/accounts", instead((reply) => reply.status === 401, ACCOUNTS)],
  ["fail accounts.sec-fetch-dest", "/accounts", instead((reply) => reply.status === 400, ACCOUNTS)],
  ["fail accounts.content-type", "/accounts", header("Content-Type", "text/html")],
  ["fail accounts.list", "/accounts", status(401)],
  ["fail accounts.fields", "/accounts", account({ id: 7 })],
  ["fail accounts.approved-clients", "/accounts", account({ approved_clients: [] })],
  ["warn accounts.given-name", "/accounts", account({ givenName: "Pat" })],
  ["warn frame.pictures", "/accounts", account({ picture: "https://cdn.example/pat.png" })],
  ["fail assertion.status", "/token", status(405)],
  ["fail assertion.redirect", "/token", redirect("/token/")],
  ["fail assertion.content-type", "/token", header("Content-Type", "text/html")],
  ["fail assertion.cors", "/token", header("Access-Control-Allow-Origin", "*")],
  ["fail assertion.cors", "/token", header("Access-Control-Allow-Credentials")],
  ["fail assertion.sec-fetch-dest", "/token", instead((reply) => reply.status === 400, { token: "t" })],
  ["fail assertion.origin", "/token", instead((reply) => reply.status === 403, { token: "t" })],
  [
    "fail assertion.account",
    "/token",
    instead((reply, { headers }) => reply.status === 401 && headers.cookie, { token: "t" }),
  ],
  ["fail disconnect.cors", "/disconnect", header("Access-Control-Allow-Origin")],
  ["fail metadata.status", "/metadata", status(500)],
  ["fail login.status", "/login", status(404)],
  ["fail login.outdated-names", "/login", (reply) => (reply.headers = { "IdP-SignIn-Status": "action=signout-all" })],
  ["warn login.opener-policy", "/login", header("Cross-Origin-Opener-Policy", "same-origin")],
  ["fail script.status", "/button/embed.js", status(404)],
  ["fail script.content-type", "/button/embed.js", header("content-type", "text/plain")],
  ["warn script.cookies", "/button/embed.js", header("Set-Cookie", "a=b")],
  [
    "fail popup.setting",
    "/button/embed.js",
    (reply) => (reply.body = reply.body.replace('"popup":false', '"popup":true')),
  ],
  ["warn popup.setting", "/button/popup", body('<script data-step="{}">')],
  ["fail accounts.status", "/accounts", status(404)],
  ["fail frame.status", FRAME, status(404)],
  ["fail frame.ancestors", FRAME, header(CSP)],
  ["fail frame.ancestors", FRAME, policy(SITE, "*")],
  ["fail frame.ancestors", FRAME, policy(SITE, "https://blog.example")],
  ["fail frame.ancestors", FRAME, policy(/$/, ", frame-ancestors 'self'")],
  ["fail frame.connect-src", FRAME, policy("connect-src 'self';", "")],
  ["fail frame.script-src", FRAME, policy(/$/, ", script-src 'self'")],
  ["fail frame.permissions-policy", FRAME, header("Permissions-Policy", "identity-credentials-get=()")],
  ["warn frame.x-frame-options", FRAME, header("X-Frame-Options", "DENY")],
  ["fail frame.unknown-client", FRAME, status(200)],
];

FAULTS.forEach(([expected, path, alter], index) => {
  test(`fault ${index}, at ${path}, gives ${expected} and nothing else`, async (t) => {
    const result = await examine(t, path, alter);
    assert.deepEqual([problems(result).join(", "), result.code], [expected, expected.includes("fail") ? 1 : 0]);
    assert.ok(JSON.parse(result.stdout).findings.every((finding) => !/fail|warn/.test(finding.status) || finding.mend));
  });
});

test("a sound provider passes, and says what it could not check without a cookie", async (t) => {
  assert.deepEqual(problems(await examine(t)), []);
  const { code, stdout } = await examine(t, undefined, undefined, []);
  assert.equal(code, 0);
  assert.match(stdout, /SKIP {2}accounts\.list: Give a cookie.*Checks: \d+ ok, 0 failed, 0 warned, 4 skipped/s);
});

test("createFedcmHandler passes, and issues the doctor no token", async (t) => {
  const world = await startWorld(t);
  const result = await cli(
    "doctor",
    world.config.configURL,
    "--client-id",
    "shop",
    "--origin",
    world.site,
    "--cookie",
    "session=ada",
    "--json",
  );
  assert.deepEqual([problems(result), world.issued, world.disconnected], [[], [], undefined]);
});

test("given the wrong CONFIG_URL, it suggests the one in the well-known file", async (t) => {
  const world = await startWorld(t);
  const { stdout } = await cli("doctor", world.provider, "--client-id", "shop", "--origin", world.site);
  assert.match(stdout, /provider_urls names \S+\/fedcm\.json\.\s+Did you mean that CONFIG_URL\?/);
});

test("a provider that never answers times out", async (t) => {
  const result = await examine(t, WELL_KNOWN, () => new Promise(() => {}), ["--timeout", "3"]);
  assert.match(result.stdout, /FAIL {2}well-known\.reachable: .* timed out after 3 s/);
});

test("it asks nobody but the provider", async (t) => {
  let asked = 0;
  const { origin: stranger } = await listen(t, (_, response) => response.end(String(asked++)));
  const elsewhere = {
    accounts_endpoint: stranger,
    login_url: stranger,
    id_assertion_endpoint: stranger,
    branding: { icons: [{ url: stranger }] },
  };
  await examine(t, "/fedcm.json", (reply) => Object.assign(reply.body, elsewhere));
  await examine(t, "/accounts", (reply, { headers }) => headers.cookie && redirect(stranger)(reply));
  assert.deepEqual(problems(await examine(t, WELL_KNOWN, redirect(stranger))), ["warn well-known.redirect"]);
  assert.equal(asked, 0);
});

test("it never prints the cookie, even one that the provider echoes", async (t) => {
  for (const flags of [[], ["--json"], ["stray=secret"]]) {
    const echo = (reply, { headers }) =>
      headers.cookie && header("Content-Type", `${"x".repeat(183)}${headers.cookie}`)(reply);
    const { stdout, stderr, code } = await examine(t, "/accounts", echo, ["--cookie", COOKIE, ...flags]);
    assert.notEqual(code, 0);
    assert.doesNotMatch(stdout + stderr, /secret/);
  }
});

test("the well-known file is looked for at the registrable domain, without a port", () => {
  const originFor = (url) => new Examination({ configURL: new URL(url) }).wellKnownOrigin;
  assert.deepEqual(
    ["https://id.eu.example.co.uk:8443/f", "https://team.github.io/f", "http://id.localhost:81/f"].map(originFor),
    ["https://example.co.uk", "https://team.github.io", "http://id.localhost:81"],
  );
});
