import assert from "node:assert/strict";
import { test } from "node:test";
import {
  createButtonHandler,
  createClosingPage,
  joinHandlers,
  createFedcmHandler,
  loginStatusHeaders,
  originTrialHeaders,
} from "fedcm-button/server";
import { PROVIDER, sampleConfig, SITE } from "../support/config.js";

const withOrigin = (origin) => ({ clients: [{ id: "shop", origins: [origin] }] });
const shop = { id: "shop", origins: [SITE] };
const bridge = { issuer: PROVIDER, clientId: "b", sessionCookie: "sid" };

for (const [changes, message] of [
  [{ configURL: undefined }, "configURL is missing"],
  [{ configURL: "/fedcm.json" }, 'configURL "/fedcm.json" is not an absolute web URL'],
  [{ configURL: "https://a:b@idp.example/" }, "configURL holds a user name or password"],
  [{ configUrl: "x" }, 'configUrl is not a known key. Did you mean "configURL"?'],
  [{ zebra: 1 }, "zebra is not a known key. The keys here are"],
  [{ brand: {} }, "brand.name is missing"],
  [{ brand: { name: "A\nB" } }, "brand.name holds a line break"],
  [{ brand: { name: "A", colour: "#fff" } }, 'brand.colour is not a known key. Did you mean "color"?'],
  [{ brand: { name: "A", color: "red;x" } }, "brand.color is not a hex color"],
  [{ brand: { name: "A", logo: "javascript:1" } }, "brand.logo"],
  [{ basePath: "/a b" }, "basePath"],
  [{ basePath: "/../x" }, "basePath"],
  [{ popup: "true" }, "popup must be true or false"],
  [{ version: 2 }, "version must be the number 1"],
  [{ originTrialTokens: ["a\r\nSet-Cookie: x"] }, "originTrialTokens[0] is not base64"],
  [{ loginUrl: "https://other.example/login" }, "loginUrl is on another origin"],
  [{ labels: { en: { signin: "Log in" } } }, "labels.en.signin must hold {brand}"],
  [{ labels: { en: { signinas: "{name}" } } }, 'Did you mean "signinAs"?'],
  [{ labels: { "../x": {} } }, "is not a language tag"],
  [{ clients: [{ ...shop, autoSignIn: true }] }, 'clients[0].autoSignIn needs "bridge"'],
  [{ bridge, personalizeWithCookies: true, clients: [{ ...shop, autoSignIn: true }] }, "so it needs firstParty"],
  [{ bridge, clients: [{ ...shop, firstParty: true, autoSignIn: true }] }, "autoSignIn needs personalizeWithCookies"],
  [{ bridge: { ...bridge, logoutUrl: "javascript:1" } }, "bridge.logoutUrl"],
  [{ bridge: { ...bridge, logoutUrl: "//other.example/out" } }, "bridge.logoutUrl"],
  [{ bridge: { ...bridge, logoutReturnParam: "next" } }, "has logoutReturnParam without logoutUrl"],
  [{ clients: {} }, "clients must be a list"],
  [{ clients: [shop, shop] }, 'clients[1].id "shop" is a duplicate of clients[0].id'],
  [{ clients: [{ id: "shop", origin: SITE }] }, 'clients[0].origin is not a known key. Did you mean "origins"?'],
  [{ clients: [{ id: "shop", origins: [] }] }, "clients[0].origins is empty"],
  [{ clients: [{ ...shop, id: "a\nb" }] }, "clients[0].id holds a line break"],
  [{ clients: [{ ...shop, initiateLoginUri: "javascript:1" }] }, "clients[0].initiateLoginUri"],
  [withOrigin(`${SITE}/login`), `clients[0].origins[0] "${SITE}/login" has a path or query. Write only ${SITE}.`],
  [withOrigin("https://*.shop.example"), "has a wildcard. Name each origin in full."],
  [withOrigin("*"), "has a wildcard"],
  [
    withOrigin("http://shop.example"),
    "is plain HTTP, which browsers allow for FedCM only on loopback. Use https://shop.example.",
  ],
  [withOrigin("http://localhost.evil.example"), "is plain HTTP"],
  [withOrigin("https://a;script-src.example"), "has a host with a character that no host name has"],
]) {
  test(`a wrong config throws at start-up: ${message}`, () => {
    assert.throws(
      () => createButtonHandler(sampleConfig(changes)),
      (error) => (assert.ok(error instanceof TypeError && error.message.includes(message), error.message), true),
    );
  });
}

test("createFedcmHandler names a missing loginUrl or adapter function", () => {
  const adapter = { accounts() {}, issueToken() {} };
  assert.throws(() => createFedcmHandler(sampleConfig({ loginUrl: undefined }), adapter), /loginUrl is missing/);
  assert.throws(() => createFedcmHandler(sampleConfig(), { accounts() {} }), /adapter.issueToken must be a function/);
  assert.throws(() => createFedcmHandler(sampleConfig()), /adapter.accounts must be a function/);
  assert.throws(() => createButtonHandler(), /the config is missing/);
});

test("an origin with a trailing slash, capitals, spaces or a default port is the same origin", async () => {
  for (const origin of [`${SITE}/`, "HTTPS://Shop.Example", ` ${SITE}:443/ `]) {
    const response = await createButtonHandler(sampleConfig(withOrigin(origin)))(
      new Request(`${PROVIDER}/button/frame?client_id=shop`),
    );
    assert.match(response.headers.get("content-security-policy"), /frame-ancestors https:\/\/shop\.example$/);
  }
});

test("login status headers have Chrome 116's name only with the switch on", () => {
  assert.deepEqual(loginStatusHeaders("logged-in"), { "Set-Login": "logged-in" });
  const legacy = sampleConfig({ legacyChrome: true });
  assert.deepEqual(loginStatusHeaders("logged-in", legacy), {
    "Set-Login": "logged-in",
    "IdP-SignIn-Status": "action=signin",
  });
  assert.equal(loginStatusHeaders("logged-out", legacy)["IdP-SignIn-Status"], "action=signout-all");
  assert.throws(() => loginStatusHeaders("in"), TypeError);
});

test("origin trial headers list the config's tokens", () => {
  assert.deepEqual(originTrialHeaders({ originTrialTokens: ["a", "b"] }), { "Origin-Trial": "a, b" });
  assert.deepEqual(originTrialHeaders({}), {});
});

test("an origin that a policy cannot name is taken, and warned of once", async (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  const config = sampleConfig({ ...withOrigin("http://[::1]:3000"), pictureOrigins: ["https://my_cdn.example"] });
  createButtonHandler(config);
  createButtonHandler(config);
  const lookUp = createButtonHandler(sampleConfig({ clients: (id) => ({ id, origins: ["https://my_shop.example"] }) }));
  assert.equal((await lookUp(new Request(`${PROVIDER}/button/frame?client_id=a`))).status, 200);
  assert.deepEqual(
    warn.mock.calls.map(({ arguments: [line] }) =>
      /(http\S+) (gets no frame|cannot supply).*name (.*?)\. Give/.exec(line).slice(1),
    ),
    [
      ["http://[::1]:3000", "gets no frame", "an IPv6 address"],
      ["https://my_cdn.example", "cannot supply", 'a host with "_"'],
      ["https://my_shop.example", "gets no frame", 'a host with "_"'],
    ],
  );
});

test("every script of the frame, the popup and the closing page opts out of Rocket Loader", async () => {
  const config = sampleConfig({ popup: true });
  const handler = joinHandlers(
    createButtonHandler(config),
    createFedcmHandler(config, { accounts: () => [], issueToken() {} }),
  );
  const pages = [createClosingPage(config)({ returnTo: undefined }).body];
  for (const path of ["frame", "popup"])
    pages.push(await (await handler(new Request(`${PROVIDER}/button/${path}?client_id=shop&origin=${SITE}`))).text());
  assert.deepEqual(pages.join().match(/<script[^>]{0,21}/g), Array(4).fill('<script data-cfasync="false"'));
});
