import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { UnsecuredJWT } from "jose";
import { cli } from "../support/cli.js";
import { SITE } from "../support/config.js";
import {
  account,
  body,
  COOKIE,
  CSP,
  field,
  findingsAt,
  FRAME,
  header,
  instead,
  png,
  policy,
  problemsIn,
  redirect,
  startFaultyProvider,
  status,
  WELL_KNOWN,
  whenRefused,
} from "../support/faulty-provider.js";
import { listen, startWorld } from "../support/world.js";
import { source } from "../support/source.js";

const { checkResourcePolicy } = await source("src/cli/doctor/answers.ts");
const { checkAccountLabel } = await source("src/cli/doctor/accounts.ts");
const { Examination } = await source("src/cli/doctor/examination.ts");

/** Runs the command on a sound provider whose answers at one path go through `alter`. */
async function examine(t, brokenPath, alter, flags = ["--cookie", COOKIE, "--json"], settings = {}) {
  const provider = await startFaultyProvider(t, SITE, brokenPath, alter, settings);
  return cli("doctor", `${provider}/fedcm.json`, "--client-id", "shop", "--origin", `${SITE}/`, ...flags);
}

const problems = ({ stdout }) => problemsIn(JSON.parse(stdout).findings);

const ACCOUNTS = { accounts: [{ id: "pat", name: "Pat" }] };

function gzipTwice(reply) {
  reply.headers["content-encoding"] = "gzip";
  reply.body = gzipSync(gzipSync(reply.body));
}

const FAULTS = [
  ["fail config.status", "/fedcm.json", status(404)],
  ["fail config.redirect", "/fedcm.json", redirect("/elsewhere.json")],
  ["fail config.content-type", "/fedcm.json", header("Content-Type", "text/plain")],
  ["fail config.json", "/fedcm.json", body("{ // comment }")],
  ["fail config.reachable", "/fedcm.json", body(" ".repeat(2 ** 21))],
  ["fail config.fields", "/fedcm.json", field("id_assertion_endpoint", undefined)],
  ["fail config.origins", "/fedcm.json", field("disconnect_endpoint", "http://127.0.0.1:1/disconnect")],
  [
    "warn config.outdated-names",
    "/fedcm.json",
    (reply) => Object.assign(reply.body, { revocation_endpoint: "/disconnect", disconnect_endpoint: undefined }),
  ],
  ["warn icons", "/fedcm.json", field("branding", undefined)],
  ["", "/fedcm.json", field("branding", { icons: [{ url: "/icon.png", size: 16 }, { url: "/icon.png" }] })],
  ["warn icons", "/icon.png", status(404)],
  ["warn icons", "/icon.png", body(png(24, 24))],
  ["warn icons", "/icon.png", body(png(80, 40))],
  ["warn icons", "/icon.png", body('<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"></svg>')],
  ["fail well-known.status", WELL_KNOWN, status(404)],
  ["fail well-known.content-type", WELL_KNOWN, header("Content-Type", "application/octet-stream")],
  ["fail well-known.redirect", WELL_KNOWN, redirect(WELL_KNOWN)],
  ["", WELL_KNOWN, field("accounts_endpoint", "/accounts")],
  ["fail well-known.endpoints", WELL_KNOWN, field("accounts_endpoint", "/other")],
  ["warn well-known.endpoints", WELL_KNOWN, field("login_url", undefined)],
  ["warn well-known.provider-urls", WELL_KNOWN, field("provider_urls", [])],
  ["warn well-known.endpoints, fail well-known.provider-urls", WELL_KNOWN, body({ provider_urls: ["/other.json"] })],
  ["warn accounts.signed-out, fail accounts.redirect", "/accounts", redirect("/login")],
  ["fail accounts.signed-out", "/accounts", instead((reply) => reply.status === 401, ACCOUNTS)],
  ["fail accounts.sec-fetch-dest", "/accounts", instead((reply) => reply.status === 400, ACCOUNTS)],
  ["fail accounts.content-type", "/accounts", header("Content-Type", "text/html")],
  ["fail accounts.list", "/accounts", status(401)],
  ["fail accounts.fields", "/accounts", account({ id: 7 })],
  ["warn accounts.approved-clients", "/accounts", account({ approved_clients: [] })],
  ["warn accounts.given-name", "/accounts", account({ givenName: "Pat" })],
  ["warn accounts.picture", "/accounts", account({ picture: "/pat.png" })],
  ["fail config.resource-policy", "/fedcm.json", header("Cross-Origin-Resource-Policy", "same-origin")],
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
  ["warn metadata.status", "/metadata", status(500)],
  ["fail login.status", "/login", status(404)],
  ["warn login.outdated-names", "/login", (reply) => (reply.headers = { "IdP-SignIn-Status": "action=signout-all" })],
  ["warn login.opener-policy", "/login", header("Cross-Origin-Opener-Policy", "same-origin")],
  ["fail script.status", "/button/embed.js", status(404)],
  ["fail script.content-type", "/button/embed.js", header("content-type", "text/plain")],
  ["fail script.content", "/button/embed.js", body("<!doctype html><title>The app's catch-all page</title>")],
  ["fail script.content", "/button/embed.js", gzipTwice],
  ["fail frame.content", FRAME, gzipTwice],
  ["fail accounts.label", "/fedcm.json", field("account_label", "staff")],
  ["warn script.cookies", "/button/embed.js", header("Set-Cookie", "a=b")],
  [
    "fail popup.setting",
    "/button/embed.json",
    (reply) => (reply.body = reply.body.replace('"popup":false', '"popup":true')),
  ],
  ["warn popup.setting", "/button/popup", body('<script data-step="{}">')],
  ["warn accounts.signed-out, fail accounts.status", "/accounts", status(404)],
  ["fail frame.status", FRAME, status(404)],
  ["fail frame.ancestors", FRAME, header(CSP)],
  ["fail frame.ancestors", FRAME, policy(SITE, "*")],
  ["fail frame.ancestors", FRAME, policy(SITE, "https://blog.example")],
  ["fail frame.ancestors", FRAME, policy(/$/, ", frame-ancestors 'self'")],
  ["fail frame.connect-src", FRAME, policy("connect-src 'self';", "")],
  ["fail frame.script-src", FRAME, policy(/$/, ", script-src 'self'")],
  ["fail frame.permissions-policy", FRAME, header("permissions-policy", "identity-credentials-get=()")],
  ["warn frame.x-frame-options", FRAME, header("X-Frame-Options", "DENY")],
  ["fail frame.unknown-client", FRAME, status(200)],
];

FAULTS.forEach(([expected, path, alter], index) => {
  test(`fault ${index}, at ${path}, gives ${expected || "no finding"} and nothing else`, async (t) => {
    const findings = await findingsAt(await startFaultyProvider(t, SITE, path, alter), SITE);
    assert.equal(problemsIn(findings).join(", "), expected);
    assert.ok(findings.every((finding) => !/fail|warn/.test(finding.status) || finding.fix));
  });
});

test("an account_label that an account has passes, and SameSite=None is asked only across two sites", async (t) => {
  const labelled = await startFaultyProvider(t, SITE, "/accounts", account({ label_hints: ["staff"] }));
  const exam = new Examination({});
  const { accounts } = await (
    await fetch(`${labelled}/accounts`, { headers: { Cookie: COOKIE, "Sec-Fetch-Dest": "webidentity" } })
  ).json();
  checkAccountLabel(exam, "staff", accounts);
  assert.deepEqual(
    exam.findings.map(({ status }) => status),
    ["ok"],
  );

  for (const [site, isAsked] of [
    [SITE, true],
    ["http://localhost:1", false],
  ]) {
    const findings = await findingsAt(await startFaultyProvider(t, site), site);
    assert.equal(JSON.stringify(findings).includes("SameSite=None"), isAsked);
  }
});

test("only a failure changes the exit code", async (t) => {
  assert.equal((await examine(t, "/metadata", status(500))).code, 0);
  assert.equal((await examine(t, "/fedcm.json", status(500))).code, 1);
});

test("with no cookie, a path that is not routed fails, and an odd way to say signed out only warns", async (t) => {
  const verdict = async (alter) =>
    problemsIn(await findingsAt(await startFaultyProvider(t, SITE, "/accounts", alter), SITE, { cookie: undefined }));
  assert.deepEqual(await verdict((reply) => Object.assign(reply, { status: 404, body: "No" })), [
    "fail accounts.status",
  ]);
  assert.deepEqual(await verdict(redirect("/accounts/")), ["fail accounts.redirect"]);
  assert.deepEqual(await verdict(whenRefused(redirect("/login?next=1"))), ["warn accounts.signed-out"]);
});

const jwt = (claims) => `${new UnsecuredJWT(claims).encode()}SECRETSIGNATURE`;
const paramsNonce = (form) => JSON.parse(form.get("params")).nonce;
const issuing = (make) => (reply, _, form) => reply.body.token && (reply.body = make(form));
const topLevelOnly = issuing((form) => ({ token: jwt({ aud: "shop", nonce: form.get("nonce") }) }));

for (const [name, alter, expected, code, settings] of [
  [
    "a right JWT",
    issuing((form) => ({ token: jwt({ aud: ["shop"], nonce: paramsNonce(form) }) })),
    /A token came.*audience is the client.*nonce is the one that was sent/s,
    0,
  ],
  [
    "another audience",
    issuing((form) => ({ token: jwt({ aud: "x", nonce: paramsNonce(form) }) })),
    /FAIL {2}token.audience/,
    1,
  ],
  ["no nonce", topLevelOnly, /FAIL {2}token.nonce: The token has no nonce.*topLevelNonce/s, 1],
  ["the top-level nonce, when the button sends it", topLevelOnly, /nonce is the one/, 0, { topLevelNonce: true }],
  ["an opaque token", issuing(() => ({ token: "SECRET" })), /A token came.*not a signed JWT/s, 0],
  ["a continuation", issuing(() => ({ continue_on: "/more?SECRET" })), /SKIP {2}token.issued: No token came yet/, 0],
  [
    "an empty token beside a continuation",
    issuing(() => ({ token: "", continue_on: "/more" })),
    /with an empty token/,
    1,
  ],
  [
    "a null token beside a continuation",
    issuing(() => ({ token: null, continue_on: "/more" })),
    /with an empty token/,
    1,
  ],
  ["a token beside an error", issuing(() => ({ token: "SECRET", error: {} })), /with an error object/, 1],
  ["a refusal", issuing(() => ({ error: { code: "access_denied" } })), /No token came.*"access_denied"/, 1],
  [
    "a token in a redirect",
    (reply) => reply.body.token && redirect("/back#SECRET")(reply),
    /FAIL {2}token.redirect/,
    1,
  ],
]) {
  test(`--issue-token reports ${name}, and never prints the token`, async (t) => {
    const result = await examine(t, "/token", alter, ["--cookie", COOKIE, "--issue-token"], settings);
    assert.match(result.stdout, expected);
    assert.doesNotMatch(result.stdout + result.stderr, /SECRET|eyJ/);
    assert.equal(result.code, code);
  });
}

test("--issue-token asks for one token, and needs a cookie", async (t) => {
  const world = await startWorld(t);
  const args = ["doctor", world.config.configURL, "--client-id", "shop", "--origin", world.site, "--issue-token"];
  assert.match((await cli(...args)).stderr, /--issue-token needs --cookie/);
  assert.equal((await cli(...args, "--cookie", "session=ada")).code, 0);
  assert.equal(world.issued.length, 1);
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
  assert.match(result.stdout, /FAIL {2}well-known\.reachable: .* took over 3 seconds/);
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

test("off localhost, a same-site resource policy blocks the config even for a sibling subdomain", () => {
  const url = new URL("https://id.example.com/fedcm.json");
  const exam = new Examination({ configURL: url, origin: "https://app.example.com" });
  const answer = { url, headers: new Headers({ "Cross-Origin-Resource-Policy": "same-site" }) };
  assert.deepEqual(
    ["nobody", "site"].map((as) => checkResourcePolicy(exam, "config", answer, as)),
    [false, true],
  );
});

const USER_INFO = "/button/fedcm/user-info";
const GUARDS = {
  "Cache-Control": "no-store",
  "Cross-Origin-Resource-Policy": "same-origin",
  [CSP]: "frame-ancestors 'none'",
};
/** A sound cookie path, and then `alter`. The provider's one account has approved no client. */
const served =
  (alter = () => {}) =>
  (reply, request) => {
    const status = request.headers["sec-fetch-site"] === "same-origin" ? 200 : 403;
    alter(Object.assign(reply, { status, body: { accounts: [] }, headers: { ...GUARDS } }), request);
  };

for (const [expected, alter, personalizeWithCookies = true] of [
  ["", served()],
  ["fail user-info.setting", () => {}],
  ["warn user-info.setting", served(), false],
  ["fail user-info.cors", served(header("Access-Control-Allow-Origin", SITE))],
  ["fail user-info.cache", served(header("Cache-Control", "max-age=60"))],
  ["fail user-info.resource-policy", served(header("Cross-Origin-Resource-Policy", "same-site"))],
  ["fail user-info.ancestors", served(header(CSP))],
  [
    "fail user-info.sec-fetch-site",
    served((reply, { headers }) => headers["sec-fetch-site"] === "same-site" && status(200)(reply)),
  ],
  ["fail user-info.accounts, fail user-info.fields", served(field("accounts", [{ id: "pat" }]))],
]) {
  test(`the cookie path gives ${expected || "no finding"}`, async (t) => {
    const provider = await startFaultyProvider(t, SITE, USER_INFO, alter, { personalizeWithCookies });
    assert.equal(problemsIn(await findingsAt(provider, SITE)).join(", "), expected);
  });
}

test("a logo that the site's page cannot show is a warning", async (t) => {
  const world = await startWorld(t);
  world.intercept = (path, response) =>
    void (path === "/logo.svg" && response.setHeader("Cross-Origin-Resource-Policy", "same-origin"));
  assert.deepEqual(problemsIn(await findingsAt(world.provider, world.site, { cookie: undefined })), [
    "warn logo.resource-policy",
  ]);
});
