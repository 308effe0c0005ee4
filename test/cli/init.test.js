// What init writes is run on real providers and proxies in test/interop.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { checkConfig } from "fedcm-button/server";
import { parse } from "jsonc-parser";
import { plainProvider, UNRECOGNISED } from "../support/bridge.js";
import { CLI, cli, scratch, snapshot } from "../support/cli.js";
import { HOSTILE } from "../support/config.js";
import { documentOf, DOCUMENTS, ISSUER, LOOK_ALIKES } from "../support/discovery.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { listen } from "../support/world.js";

const { Keycloak: KEYCLOAK, Spring: SPRING } = DOCUMENTS;
const WITH_COOKIE = ["--session-cookie", "sid"];

const notFound = (_, response) => response.writeHead(404).end();

/** The issuer is a public name, and a server of the test's answers for it. `answer` gets each request with a query. */
async function init(t, { path = "", answer = notFound, ...metadata }, args = [], out) {
  const document = documentOf({ path, ...metadata });
  const asked = [];
  const { origin } = await listen(t, ({ url }, response) => {
    if (url === `${path}/.well-known/openid-configuration`) return response.end(JSON.stringify(document));
    if (!url.includes("?")) return notFound(url, response);
    asked.push(new URL(url, ISSUER).searchParams);
    answer(asked.at(-1), response);
  });
  const folder = out ?? (await scratch(t));
  const given = ["--issuer", ISSUER + path, "--internal-url", origin, "--client-id", "fedcm-button", "--out", folder];
  const result = await cli("init", ...given, "--site", "shop=https://shop.example", ...args);
  const files = await snapshot(folder);
  const text = Buffer.from(files["bridge.json"] ?? "", "latin1").toString();
  return { ...result, files, text, asked, config: result.code ? undefined : checkConfig(parse(text)) };
}

test("for Keycloak it puts the routes under the realm, comments each key, and prints what is left to do", async (t) => {
  const sites = ["--site", "shop=https://www.shop.example/login", "--site", "blog=https://blog.example"];
  const { config, files, text, stdout } = await init(t, KEYCLOAK, sites);
  assert.deepEqual(Object.keys(files).sort(), [
    "Caddyfile",
    "bridge.json",
    "keycloak-client.json",
    "nginx-login-status.conf",
    "nginx.conf",
    "traefik.yml",
  ]);
  assert.deepEqual(
    [config.basePath, config.brand.name, config.bridge.sessionCookie, config.bridge.tokenCheck],
    ["/realms/acme/button", "acme", "KEYCLOAK_SESSION", "introspection"],
  );
  assert.deepEqual(config.clients, [
    {
      id: "shop",
      origins: ["https://shop.example", "https://www.shop.example"],
      initiateLoginUri: "https://www.shop.example/login",
    },
    { id: "blog", origins: ["https://blog.example"] },
  ]);
  const lines = text.split("\n");
  for (const [index, line] of lines.entries()) if (/^ *"/.test(line)) assert.match(lines[index - 1], /^ *\/\/ \S/);
  for (const step of [
    /redirect URI https:\/\/id\.example\.com\/realms\/acme\/button\/callback/,
    /Audience mapper/,
    /Access Token Lifespan/,
    /have https:\/\/example\.com\/\.well-known\/web-identity redirect/,
  ])
    assert.match(stdout, step);
  const { attributes, redirectUris } = JSON.parse(files["keycloak-client.json"]);
  assert.deepEqual([attributes["post.logout.redirect.uris"]], redirectUris);
});

test("it turns personalizeWithCookies on, and marks no site as first-party, even on the provider's domain", async (t) => {
  const { config } = await init(t, KEYCLOAK, ["--site", "app=https://app.example.com"]);
  assert.deepEqual(
    [config.personalizeWithCookies, config.clients.map(({ firstParty }) => firstParty)],
    [true, [undefined, undefined]],
  );
});

test("--first-party marks every site, whatever its domain, and without it a comment says that this works", async (t) => {
  const { config, text } = await init(t, KEYCLOAK, ["--first-party", "--site", "blog=https://blog.example.org"]);
  assert.match(text, /whoever is logged in.*\n.*\n *"firstParty"/);
  assert.deepEqual(
    config.clients.map(({ firstParty }) => firstParty),
    [true, true],
  );
  assert.match((await init(t, KEYCLOAK)).text, /"firstParty": true, a site of your own.*other domains too/);
});

test("it writes each known provider's check, and says which were not tested", async (t) => {
  for (const [name, cookie, check, said, args] of [
    ["Hydra", "ory_hydra_session", undefined, /Hydra\. The bridge was tested on version 2\.3/],
    [
      "Hydra",
      "ory_kratos_session",
      "/sessions/whoami",
      /Hydra with Kratos, on which.*not been tested/,
      ["--session-cookie", "ory_kratos_session"],
    ],
    ["Dex", "dex_session", undefined, /ssoSharedWith/],
    ["Spring", "JSESSIONID", "/fedcm-button-session-check", /Spring Authorization Server/],
    ["Authelia", "authelia_session", "/api/state", /authorization_policy: one_factor/],
    ["Pocket ID", "__Host-access_token", "/api/users/me", /Pocket ID.*cannot ask this provider itself/s],
    [
      "authentik",
      "authentik_session",
      "userinfo",
      /authentik, on which.*not been tested.*cannot ask this provider itself/s,
    ],
    ["Kanidm", "bearer", "userinfo", /Kanidm, on which/],
    ["Casdoor", "casdoor_session_id", "/api/get-account", /Casdoor, on which/],
    ["Duende", "idsrv.session", undefined, /Duende IdentityServer, on which/],
    ["Zitadel", undefined, "userinfo", /Zitadel, on which/],
    ["Auth0", "auth0", undefined, /Auth0, on which/],
  ]) {
    const { config, stdout, stderr } = await init(t, DOCUMENTS[name], args);
    assert.equal(stderr, "");
    assert.deepEqual(
      [config.bridge.sessionCookie, config.bridge.sessionCheck?.url ?? config.bridge.tokenCheck],
      [cookie, check],
    );
    assert.match(stdout, said);
  }
});

test("the routes go under the issuer's path where the provider's cookie keeps to it", async (t) => {
  for (const [metadata, basePath] of [
    [DOCUMENTS.Dex, "/id/button"],
    [SPRING, "/id/button"],
    [DOCUMENTS.Authelia, "/button"],
  ]) {
    const { config, files } = await init(t, { ...metadata, path: "/id" });
    assert.equal(config.basePath, basePath);
    assert.ok(files["nginx.conf"].includes(`"${basePath}/"`));
  }
});

test("where nothing can confirm a session, it says why and writes nothing", async (t) => {
  const elsewhere = ["--origin", "https://button.example.com"];
  const tenant = "https://acme.eu.auth0.com";
  for (const [metadata, args, said] of [
    [DOCUMENTS.Auth0, elsewhere, /at Auth0.*tokens outlive a logout/],
    [
      { ...DOCUMENTS.Auth0, issuer: tenant, authorization_endpoint: `${tenant}/authorize` },
      ["--issuer", tenant],
      /at Auth0.*your own proxy/,
    ],
    [DOCUMENTS.Okta, elsewhere, /at Okta.*tokens outlive a logout/],
    [DOCUMENTS.Okta, [], /at Okta/],
    [DOCUMENTS.Kinde, [], /at Kinde/],
    [DOCUMENTS["Microsoft Entra ID"], [], /at Microsoft Entra ID/],
    [DOCUMENTS["Dex without sessions"], [], /at Dex without sessions.*DEX_SESSIONS_ENABLED/],
    [DOCUMENTS.django, elsewhere, /at django-oauth-toolkit.*on another origin/],
    ...Object.values(LOOK_ALIKES).map((each) => [each, [], /at this provider.*--session-cookie.*--token-check/]),
    [{}, WITH_COOKIE, /Register the client "fedcm-button" with the redirect URI https:\S+\/button\/callback/],
  ]) {
    const { code, stderr, files } = await init(t, metadata, args);
    assert.deepEqual([code, files], [1, {}]);
    assert.match(stderr, new RegExp(`Nothing can confirm a session.*${said.source}`));
  }
});

test("on an unknown provider, --token-check is the operator's word that tokens end with the session", async (t) => {
  const { config } = await init(t, {}, ["--token-check", "userinfo", "--origin", "https://button.example.com"]);
  assert.deepEqual([config.bridge.tokenCheck, config.bridge.tokensEndWithSession], ["userinfo", true]);
});

test("on an unknown provider and on Pocket ID, the bridge asks only if prompt=none is answered", async (t) => {
  const redirect = (locate) => (query, response) => response.writeHead(302, { Location: locate(query) }).end();
  const toCallback = (error) => redirect((query) => `${query.get("redirect_uri")}?error=${error}`);
  const inTwoSteps = (query, response) =>
    (query.has("again") ? toCallback("login_required") : redirect(() => `?again&${query}`))(query, response);
  for (const [metadata, args] of [
    [DOCUMENTS["Pocket ID"], []],
    [{}, [...WITH_COOKIE, "--token-check", "userinfo"]],
  ]) {
    for (const [answer, frameLogin] of [
      [toCallback("login_required"), "prompt-none"],
      [inTwoSteps, "prompt-none"],
      [toCallback("invalid_request"), "off"],
      [redirect(() => "https://login.example.com/button/callback?error=login_required"), "off"],
      [redirect((query) => `?${query}`), "off"],
      [(_, response) => response.end("<form>"), "off"],
      [(_, response) => response.writeHead(400).end("No such client"), "off"],
      [(_, response) => response.destroy(), "off"],
    ]) {
      const { config, stdout, asked } = await init(t, { ...metadata, answer }, args);
      assert.equal(config.bridge.frameLogin, frameLogin, `${answer}`);
      assert.equal(/cannot ask this provider itself/.test(stdout), frameLogin === "off");
      assert.deepEqual([asked[0].get("prompt"), asked[0].get("client_id")], ["none", "fedcm-button"]);
    }
  }
});

test("it makes no authorization request where the answer would change nothing", async (t) => {
  for (const [metadata, args] of [
    [KEYCLOAK, []],
    [SPRING, []],
    [DOCUMENTS.authentik, []],
    [{}, [...WITH_COOKIE, "--token-check", "userinfo", "--origin", "https://button.example.com"]],
  ]) {
    const { config, asked } = await init(t, metadata, args);
    assert.deepEqual([asked, config.bridge.frameLogin], [[], undefined]);
  }
});

test("a real provider that it does not know answers prompt=none once it has the client", async (t) => {
  const { server, origin } = await listen(t, undefined, "localhost");
  const client = { client_id: "known", client_secret: "secret", redirect_uris: [`${origin}/button/callback`] };
  server.on("request", plainProvider(t, origin, [client], UNRECOGNISED).provider.callback());
  for (const [id, frameLogin] of Object.entries({ known: "prompt-none", other: undefined })) {
    const out = await scratch(t);
    await cli(
      "init",
      "--issuer",
      origin,
      "--client-id",
      id,
      "--site",
      "shop=https://shop.example",
      "--out",
      out,
      ...WITH_COOKIE,
    );
    assert.equal(parse((await snapshot(out))["bridge.json"] ?? "")?.bridge.frameLogin, frameLogin);
  }
});

test("it overwrites nothing, and writes nothing if one file is in the way", async (t) => {
  const out = await scratch(t);
  await writeFile(join(out, "Caddyfile"), "mine");
  const { code, stderr, files } = await init(t, KEYCLOAK, [], out);
  assert.deepEqual([code, /already has Caddyfile/.test(stderr), files], [2, true, { Caddyfile: "mine" }]);
});

test("each mistake is named, and nothing is written", async (t) => {
  for (const [metadata, args, exit, message] of [
    [{}, ["--site", "https://blog.example"], 2, /must be ID=URL/],
    [{}, ["--site", "blog=http://blog.example"], 2, /--site .* plain HTTP/],
    [{}, ["--issuer", `${ISSUER}/other`], 1, /no discovery document: .* answers 404\. Check --issuer/],
    [{ issuer: "https://other.example" }, [], 1, /discovery says "https:\/\/other\.example"/],
    [{ require_pushed_authorization_requests: true }, [], 2, /demands pushed authorization requests/],
    [{}, ["--token-check", "cookie"], 2, /must be userinfo or introspection/],
    [
      { ...KEYCLOAK, authorization_endpoint: `${ISSUER}/a"$b/protocol/openid-connect/auth` },
      [],
      1,
      /has a character which proxies/,
    ],
    [KEYCLOAK, ["--origin", "https://button.example.com"], 2, /needs the provider's origin/],
    [{ ...KEYCLOAK, path: "/realms/a;b" }, [], 2, /issuer's path, \/realms\/a;b\/, and that has a character/],
  ]) {
    const { code, stderr, files } = await init(t, metadata, args);
    assert.deepEqual([code, files], [exit, {}], stderr);
    assert.match(stderr, message);
  }
});

for (const realm of ["Pine Works", "münchen"]) {
  test(`the realm ${realm} gets its routes and its name, however its issuer is typed`, async (t) => {
    const path = encodeURI(`/realms/${realm}`);
    for (const typed of [path, `/realms/${realm}`]) {
      const { config, stderr } = await init(t, { ...KEYCLOAK, path }, ["--issuer", ISSUER + typed]);
      assert.equal(stderr, "");
      assert.equal(config.basePath, `${path}/button`);
      assert.equal(config.brand.name, realm);
    }
  });
}

test("it takes what people paste: a discovery URL, stray spaces, and a redirect URI's pattern", async (t) => {
  for (const suffix of ["/.well-known/openid-configuration", "/.well-known/openid-configuration/ ", " ", "/\n"]) {
    const typed = ["--issuer", `${ISSUER}/realms/acme${suffix}`, "--client-id", "bridge ", "--name", " Acme"];
    const { config, stderr } = await init(t, KEYCLOAK, [...typed, "--site", " blog = https://blog.example/* "]);
    assert.equal(stderr, "");
    assert.equal(config.bridge.issuer, `${ISSUER}/realms/acme`);
    assert.equal(config.bridge.discoveryUrl, undefined);
    assert.equal(config.bridge.clientId, "bridge");
    assert.equal(config.brand.name, "Acme");
    assert.deepEqual(config.clients[1], { id: "blog", origins: ["https://blog.example"] });
  }
});

test("the serve command that it prints listens where --bridge-url says", async (t) => {
  for (const [url, flags] of [
    ["http://127.0.0.1:5190", ""],
    ["http://localhost:6000", " --port 6000"],
    ["http://[::1]:5190", " --host ::1"],
    ["http://bridge:8080", " --host 0.0.0.0 --port 8080"],
    ["http://bridge", " --host 0.0.0.0 --port 80"],
  ]) {
    const { stdout } = await init(t, KEYCLOAK, ["--bridge-url", url]);
    assert.equal(/serve --config \S+(.*)/.exec(stdout)[1], flags);
  }
});

test("names and ids stay text", async (t) => {
  const id = HOSTILE.replaceAll("=", "");
  const { config, files } = await init(t, KEYCLOAK, [
    "--name",
    HOSTILE,
    "--client-id",
    HOSTILE,
    "--site",
    `${id}=https://a.example`,
  ]);
  assert.deepEqual([config.brand.name, config.bridge.clientId, config.clients[1].id], [HOSTILE, HOSTILE, id]);
  for (const name of ["nginx.conf", "nginx-login-status.conf", "Caddyfile", "traefik.yml"])
    assert.doesNotMatch(files[name], /alert/);
});

test("each shell sample for the bridge runs as it is written", async (t) => {
  const { origin } = await listen(t, ({ url }, response) => {
    const issuer = origin + url.replace("/.well-known/openid-configuration", "");
    const endpoint = `${issuer}/protocol/openid-connect/auth`;
    const endpoints = ["authorization", "token", "introspection"].map((name) => [`${name}_endpoint`, endpoint]);
    response.end(JSON.stringify({ ...KEYCLOAK, issuer, ...Object.fromEntries(endpoints) }));
  });
  for (const page of ["docs/bridge.md", "docs/keycloak.md", "README.md"]) {
    const [cwd, port] = [await scratch(t), await freePort()];
    // The README leaves the secrets to what init prints, and the doctor needs a proxy. test/interop has one.
    const lines = samples("shell", page)
      .filter((sample) => !sample.includes("doctor"))
      .join("");
    const script = lines
      .replace(/npx fedcm-button (serve .*)/, `exec node ${CLI} $1 --port ${port}`)
      .replace("npx fedcm-button", `node ${CLI}`)
      .replace("https://id.example", origin);
    const secrets = page === "README.md" && {
      FEDCM_BRIDGE_CLIENT_SECRET: "s",
      FEDCM_BRIDGE_COOKIE_KEYS: "k".repeat(32),
    };
    const output = await serve(t, `http://127.0.0.1:${port}/healthz`, ["sh", "-ec", script], {
      cwd,
      env: { ...process.env, ...secrets },
    });
    assert.match(output(), /Wrote bridge\.json.*Serving/s);
  }
});
