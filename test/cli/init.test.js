// What init writes is run on real providers and proxies in test/interop.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { checkConfig } from "fedcm-button/server";
import { parse } from "jsonc-parser";
import { CLI, cli, scratch, snapshot } from "../support/cli.js";
import { HOSTILE } from "../support/config.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { listen } from "../support/world.js";

const ISSUER = "https://id.example.com";
const KEYCLOAK = { path: "/realms/acme", authorization_endpoint: `${ISSUER}/realms/acme/protocol/openid-connect/auth` };

/** The issuer is a public name, and a server of the test's answers for it. */
async function init(t, { path = "", ...metadata }, args = [], out) {
  const document = {
    issuer: ISSUER + path,
    authorization_endpoint: `${ISSUER}/a`,
    token_endpoint: `${ISSUER}/t`,
    ...metadata,
  };
  const { origin } = await listen(t, ({ url }, response) =>
    url === `${path}/.well-known/openid-configuration`
      ? response.end(JSON.stringify(document))
      : response.writeHead(404).end(),
  );
  const folder = out ?? (await scratch(t));
  const given = ["--issuer", ISSUER + path, "--internal-url", origin, "--client-id", "fedcm-button", "--out", folder];
  const result = await cli("init", ...given, "--site", "shop=https://shop.example", ...args);
  const files = await snapshot(folder);
  const text = Buffer.from(files["bridge.json"] ?? "", "latin1").toString();
  return { ...result, files, text, config: result.code ? undefined : checkConfig(parse(text)) };
}

test("for Keycloak it puts the routes under the realm, comments each key, and prints what is left to do", async (t) => {
  const sites = ["--site", "shop=https://www.shop.example/login", "--site", "blog=https://blog.example"];
  const { config, files, text, stdout } = await init(t, KEYCLOAK, sites);
  assert.deepEqual(Object.keys(files).sort(), [
    "Caddyfile",
    "bridge.json",
    "keycloak-client.json",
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
});

test("it turns personalizeWithCookies on, and marks the sites on the provider's registrable domain as first-party", async (t) => {
  const sites = [
    "app=https://app.example.com",
    "mixed=https://a.example.com",
    "mixed=https://a.example.org",
    "b=https://notexample.com",
  ];
  const { config, text } = await init(
    t,
    KEYCLOAK,
    sites.flatMap((site) => ["--site", site]),
  );
  assert.deepEqual(
    [config.personalizeWithCookies, config.clients.filter(({ firstParty }) => firstParty).map(({ id }) => id)],
    [true, ["app"]],
  );
  assert.match(text, /whoever is logged in.*\n.*\n *"firstParty"/);
});

test("--first-party marks every site, whatever its domain, and without it a comment says that this works", async (t) => {
  const { config } = await init(t, KEYCLOAK, ["--first-party", "--site", "blog=https://blog.example.org"]);
  assert.deepEqual(
    config.clients.map(({ firstParty }) => firstParty),
    [true, true],
  );
  assert.match((await init(t, KEYCLOAK)).text, /"firstParty": true, a site of your own.*other domains too/);
});

test("it recognises other providers, says which were not tested, and guesses for the rest", async (t) => {
  for (const [metadata, check, said] of [
    [
      { authorization_endpoint: `${ISSUER}/application/o/authorize/` },
      "authentik_session",
      /authentik, on which.*not been tested/,
    ],
    [{ authorization_endpoint: `${ISSUER}/oauth2/auth` }, "ory_hydra_session", /Hydra/],
    [{ authorization_endpoint: `${ISSUER}/auth`, jwks_uri: `${ISSUER}/keys` }, "dex_session", /DEX_SESSIONS_ENABLED/],
    [{ mfa_challenge_endpoint: "" }, "userinfo", /5 userinfo requests a minute/],
    [{ introspection_endpoint: `${ISSUER}/i` }, "introspection", /not recognised/],
  ]) {
    const { config, stdout } = await init(t, metadata);
    assert.deepEqual([config.bridge.sessionCookie ?? config.bridge.tokenCheck, config.basePath], [check, "/button"]);
    assert.match(stdout, said);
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
    [{ cloud_instance_name: "" }, [], 1, /cannot work with Microsoft Entra ID/],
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
  for (const name of ["nginx.conf", "Caddyfile", "traefik.yml"]) assert.doesNotMatch(files[name], /alert/);
});

test("each shell sample for the bridge runs as it is written", async (t) => {
  const { origin } = await listen(t, ({ url }, response) => {
    const issuer = origin + url.replace("/.well-known/openid-configuration", "");
    const endpoint = `${issuer}/protocol/openid-connect${url.startsWith("/realms") ? "/auth" : ""}`;
    const endpoints = ["authorization", "token", "introspection"].map((name) => [`${name}_endpoint`, endpoint]);
    response.end(JSON.stringify({ issuer, ...Object.fromEntries(endpoints) }));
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
