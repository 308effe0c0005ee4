// Which provider the bridge takes a config and a discovery document for, and what it then does.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { checkConfig } from "fedcm-button/server";
import { documentOf, DOCUMENTS, ISSUER, LOOK_ALIKES } from "../support/discovery.js";
import { source } from "../support/source.js";

const { findPreset } = await source("src/bridge/presets.ts");
const { describeProvider } = await source("src/bridge/provider/describe.ts");

const WRITTEN_BY_0_5 = JSON.parse(readFileSync(new URL("../fixtures/init-configs-6d79401.json", import.meta.url)));

function describe(name, changes = {}, config = WRITTEN_BY_0_5[name]) {
  const checked = checkConfig({ ...config, bridge: { ...config.bridge, ...changes } });
  const { check, frameLogin } = describeProvider(checked, documentOf(DOCUMENTS[name] ?? LOOK_ALIKES[name]));
  return `${check.url?.replace(ISSUER, "") ?? check.endpoint ?? check.by}, login ${frameLogin}`;
}

test("each provider is known by its document, and none by the paths in it alone", () => {
  for (const [name, document] of Object.entries(DOCUMENTS)) {
    assert.ok(findPreset(undefined, documentOf(document)).name.startsWith(name), name);
    const paths = Object.entries(document).filter(([, value]) => `${value}`.startsWith(ISSUER));
    assert.equal(findPreset(undefined, documentOf(Object.fromEntries(paths)))?.name, undefined, name);
  }
  for (const document of Object.values(LOOK_ALIKES))
    assert.equal(findPreset("sessionid", documentOf(document)), undefined);
});

test("a config that the init of 0.5 wrote gets a check that is right there, or no name", () => {
  assert.deepEqual(Object.fromEntries(Object.keys(WRITTEN_BY_0_5).map((name) => [name, describe(name)])), {
    Keycloak: "introspection, login prompt-none",
    Hydra: "authorization, login plain",
    Spring: "/fedcm-button-session-check, login plain",
    django: "/o/authorize/, login plain",
    Glewlwyd: "/api/profile_list, login plain",
    "oidc-provider": "userinfo, login prompt-none",
    Authelia: "/api/state, login plain",
    Dex: "authorization, login prompt-none",
    "Pocket ID": "/api/users/me, login prompt-none",
    authentik: "userinfo, login off",
    Kanidm: "userinfo, login prompt-none",
    Casdoor: "/api/get-account, login prompt-none",
    Duende: "authorization, login prompt-none",
    Zitadel: "userinfo, login off",
    Auth0: "nothing, login off",
    Okta: "nothing, login off",
    Kinde: "nothing, login off",
    "AD FS": "authorization, login plain",
  });
});

test("no config gets authentik a cookie, or Spring an authorization request for a check", () => {
  const changes = { sessionCookie: "renamed", frameLogin: "plain", sessionCheck: { url: "/me", field: "sub" } };
  assert.equal(describe("authentik", changes), "userinfo, login off");
  assert.equal(
    describe("Spring", { sessionCookie: "SESSION", tokenCheck: "userinfo" }),
    "/fedcm-button-session-check, login plain",
  );
});

test("a token for offline access is no check, Kratos's cookie selects its URL, and another origin gets no cookie", () => {
  assert.equal(describe("Keycloak", { scope: "openid offline_access" }), "authorization, login prompt-none");
  assert.equal(describe("Hydra", { sessionCookie: "ory_kratos_session" }), "/sessions/whoami, login plain");
  const elsewhere = { ...WRITTEN_BY_0_5.Authelia, configURL: "https://button.example.com/fedcm.json" };
  assert.equal(describe("Authelia", {}, elsewhere), "nothing, login off");
});
