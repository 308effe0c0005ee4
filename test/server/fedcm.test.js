import assert from "node:assert/strict";
import { test } from "node:test";
import { ADA, GRACE, PROVIDER, SITE } from "../support/config.js";
import { AS_FEDCM, fedcmProvider } from "../support/handlers.js";

const json = async (response) => (await response).json();
const cors = ({ headers }) => ["origin", "credentials"].map((name) => headers.get(`access-control-allow-${name}`));
const nested = (depth) => '{"a":'.repeat(depth) + "1" + "}".repeat(depth);

test("the well-known file and the config agree, in absolute URLs", async () => {
  const { send } = fedcmProvider({}, { brand: { name: "Example", logo: `${PROVIDER}/logo.png`, color: "#fee500" } });
  const shared = { accounts_endpoint: `${PROVIDER}/button/fedcm/accounts`, login_url: `${PROVIDER}/login` };
  assert.deepEqual(await json(send("/.well-known/web-identity")), {
    provider_urls: [`${PROVIDER}/fedcm.json`],
    ...shared,
  });
  assert.deepEqual(await json(send("/fedcm.json")), {
    ...shared,
    id_assertion_endpoint: `${PROVIDER}/button/fedcm/assertion`,
    client_metadata_endpoint: `${PROVIDER}/button/fedcm/client-metadata`,
    disconnect_endpoint: `${PROVIDER}/button/fedcm/disconnect`,
    supports_use_other_account: true,
    branding: {
      name: "Example",
      background_color: "#fee500",
      color: "#000000",
      icons: [{ url: `${PROVIDER}/logo.png` }],
    },
  });
  assert.equal(await send("/login"), undefined);
});

test("switches add signin_url, and take away the popup, disconnect and other accounts", async () => {
  const provider = fedcmProvider(
    { disconnect: undefined },
    { legacyChrome: true, popup: false, useOtherAccount: false },
  );
  const config = await json(provider.send("/fedcm.json"));
  assert.deepEqual(
    [config.signin_url, config.disconnect_endpoint, config.supports_use_other_account],
    [`${PROVIDER}/login`, undefined, false],
  );
  assert.deepEqual([await provider.chooser(), await provider.disconnect()], [undefined, undefined]);
});

test("client metadata has the links of a known client only", async () => {
  const { send } = fedcmProvider();
  assert.deepEqual(await json(send("/button/fedcm/client-metadata?client_id=shop")), {
    privacy_policy_url: `${SITE}/privacy`,
  });
  assert.equal((await send("/button/fedcm/client-metadata?client_id=x")).status, 404);
});

test("accounts have only FedCM's fields, with login_hints filled in, and are neither stored nor shared", async () => {
  const response = await fedcmProvider({
    accounts: () => [
      { ...ADA, passwordHash: "x", picture: null },
      { ...GRACE, login_hints: ["g"] },
    ],
  }).accounts();
  assert.deepEqual(await response.json(), {
    accounts: [
      { ...ADA, login_hints: ["ada", ADA.email] },
      { ...GRACE, login_hints: ["g"] },
    ],
  });
  assert.deepEqual([response.headers.get("cache-control"), ...cors(response)], ["no-store", null, null]);
});

test("accounts need a session and Sec-Fetch-Dest", async () => {
  const { accounts } = fedcmProvider();
  assert.equal((await accounts({ Cookie: undefined })).status, 401);
  for (const value of [undefined, "empty", "document"])
    assert.equal((await accounts({ "Sec-Fetch-Dest": value })).status, 400);
});

test("a bad or repeated account is reported and left out, so the others still work", async () => {
  const { accounts, errors } = fedcmProvider({ accounts: () => [{ id: 1, name: "N" }, ADA, ADA, { id: "x" }, null] });
  assert.deepEqual(
    (await json(accounts())).accounts.map(({ id }) => id),
    ["ada"],
  );
  assert.deepEqual(
    errors.map((error) => /account (\d)/.exec(error)[1]),
    ["0", "2", "3", "4"],
  );
});

test("100 accounts are served, and 101 refused", async () => {
  const many = (length) =>
    fedcmProvider({ accounts: () => Array.from({ length }, (_, id) => ({ id: `${id}`, name: "N" })) });
  assert.deepEqual([(await many(100).accounts()).status, (await many(101).accounts()).status], [200, 422]);
});

test("a token goes to the exact origin, with credentials, and is not stored", async () => {
  const response = await fedcmProvider().assertion();
  assert.deepEqual(await response.json(), { token: "SECRET-TOKEN" });
  assert.deepEqual([...cors(response), response.headers.get("cache-control")], [SITE, "true", "no-store"]);
});

for (const [name, headers, form, status, readable] of [
  ["no Sec-Fetch-Dest", { "Sec-Fetch-Dest": undefined }, {}, 400],
  ["a fetch's Sec-Fetch-Dest", { "Sec-Fetch-Dest": "empty" }, {}, 400],
  ["no Origin", { Origin: undefined }, {}, 403],
  ["another client's Origin", { Origin: "https://blog.example" }, {}, 403],
  ["an Origin that only starts right", { Origin: `${SITE}.evil.example` }, {}, 403],
  ["an unknown client", {}, { client_id: "nobody" }, 403],
  ["no session", { Cookie: undefined }, {}, 401, true],
  ["a body over the limit", {}, { padding: "x".repeat(65_536) }, 413],
  ["a declared length over the limit", { "Content-Length": "65537" }, {}, 413],
]) {
  test(`assertion and disconnect refuse ${name}`, async () => {
    const provider = fedcmProvider();
    for (const response of [await provider.assertion(headers, form), await provider.disconnect(headers, form)]) {
      assert.deepEqual([response.status, cors(response)[0]], [status, readable ? SITE : null]);
    }
    assert.deepEqual([provider.issued, provider.disconnected], [[], []]);
  });
}

test("no token for an account outside the session, or by GET", async () => {
  const { assertion, send, issued } = fedcmProvider();
  for (const id of ["grace", "", undefined]) assert.equal((await assertion({}, { account_id: id })).status, 401);
  assert.equal((await send("/button/fedcm/assertion?client_id=shop&account_id=ada", AS_FEDCM)).status, 405);
  assert.deepEqual(issued, []);
});

test("params must be a JSON object within the limits", async () => {
  const { assertion } = fedcmProvider();
  assert.equal((await assertion({}, { params: nested(16) })).status, 200);
  for (const params of ["{", "[]", "null", '{"nonce":{}}', nested(17), JSON.stringify({ a: "x".repeat(8192) })]) {
    const response = await assertion({}, { params });
    assert.deepEqual([response.status, (await response.json()).error.code], [400, "invalid_request"]);
  }
});

test("an endless body is refused after a bounded read", async () => {
  let pulled = 0;
  const body = new ReadableStream({
    pull: (stream) => (++pulled > 1000 ? stream.close() : stream.enqueue(new Uint8Array(16_384))),
  });
  const request = new Request(`${PROVIDER}/button/fedcm/assertion`, {
    method: "POST",
    headers: AS_FEDCM,
    body,
    duplex: "half",
  });
  assert.equal((await fedcmProvider().handler(request)).status, 413);
  assert.ok(pulled < 10);
});

test("the nonce comes from params, else from the old top-level field", async () => {
  const { assertion, issued } = fedcmProvider();
  await assertion({}, { nonce: "old", params: '{"nonce":"new"}' });
  await assertion({}, { nonce: "old", disclosure_text_shown: "true" });
  await assertion({}, { nonce: "" });
  assert.deepEqual(
    issued.map(({ nonce }) => nonce),
    ["new", "old", undefined],
  );
  assert.deepEqual(issued[1].disclosureShownFor, ["name", "email", "picture"]);
});

const failure = (code, url) => ({ error: { error: code, code, ...(url && { url }) } });
for (const [result, body, reported] of [
  [{ token: { id_token: "x" } }, { token: { id_token: "x" } }],
  [{ continueOn: "/more?a=1" }, { continue_on: `${PROVIDER}/more?a=1` }],
  [{ error: "access_denied" }, failure("access_denied")],
  [{ error: { code: "no", url: "/why" } }, failure("no", `${PROVIDER}/why`)],
  [{ error: { code: "no", url: "javascript:1" } }, failure("no")],
  [{ continueOn: "https://evil.example/" }, failure("server_error"), true],
  [{}, failure("server_error"), true],
  [undefined, failure("server_error"), true],
]) {
  test(`issueToken may answer ${JSON.stringify(result)}`, async () => {
    const { assertion, errors } = fedcmProvider({ issueToken: () => result });
    const response = await assertion();
    assert.deepEqual([await response.json(), cors(response)[0], errors.length], [body, SITE, reported ? 1 : 0]);
  });
}

test("an adapter that throws gives server_error with no detail, even if the hook throws too", async (t) => {
  const logged = t.mock.method(console, "error", () => {});
  const fail = () => Promise.reject(new Error("database password"));
  const provider = fedcmProvider({ accounts: fail, onError: fail });
  for (const send of [provider.accounts, provider.assertion, provider.disconnect]) {
    const response = await send();
    assert.deepEqual([response.status, await response.json()], [500, failure("server_error")]);
  }
  assert.equal(logged.mock.callCount(), 3);
});

test("disconnect answers with the id of the account that the hint or the adapter names", async () => {
  const session = { Cookie: "session=ada.grace" };
  const { disconnect } = fedcmProvider();
  assert.deepEqual(await json(disconnect(session, { account_hint: "grace navy@navy.example" })), {
    account_id: "grace",
  });
  assert.deepEqual(await json(disconnect(session, { account_hint: "nobody" })), { account_id: "*" });
  assert.deepEqual(await json(fedcmProvider({ disconnect: () => "ada" }).disconnect(session, { account_hint: "x" })), {
    account_id: "ada",
  });
});

test("disconnect succeeds when the adapter takes the approval off the account that it returned", async () => {
  const ada = { ...ADA, approved_clients: ["shop"] };
  const { disconnect } = fedcmProvider({ accounts: () => [ada], disconnect: () => void ada.approved_clients.pop() });
  assert.deepEqual(await json(disconnect({}, { account_hint: "ada" })), { account_id: "ada" });
  assert.equal((await disconnect({}, { account_hint: "ada" })).status, 401);
});

test("an account whose only name is white space is reported and left out", async () => {
  const { accounts, errors } = fedcmProvider({
    accounts: () => [
      { id: "a", name: " \t\u3000" },
      { id: "b", name: "Ada" },
    ],
  });
  assert.deepEqual((await json(accounts())).accounts, [{ id: "b", name: "Ada", login_hints: ["b"] }]);
  assert.match(errors.join(), /account 0 has none of name/);
});

for (const [given, field, sent] of [
  [{ name: "A", picture: "/p.png" }, "picture", `${PROVIDER}/p.png`],
  [{ name: "A", picture: "//cdn.example/p.png" }, "picture", "https://cdn.example/p.png"],
  [{ name: "A", picture: "data:image/png;base64,AA==" }, "picture", "data:image/png;base64,AA=="],
  [{ name: "A", picture: "javascript:1" }, "picture", undefined],
  [{ username: "ada" }, "given_name", "ada"],
  [{ username: "ada", name: " ", given_name: "" }, "given_name", "ada"],
  [{ username: "ada", name: "Ada Lovelace" }, "given_name", undefined],
  [{ tel: "+1 555" }, "given_name", "+1 555"],
  [{ name: "Ada \ud83d" }, "name", "Ada \ufffd"],
]) {
  test(`${JSON.stringify(given)} is sent with the ${field} ${sent}`, async () => {
    const { accounts } = await json(fedcmProvider({ accounts: () => [{ id: "a", ...given }] }).accounts());
    assert.equal(accounts[0][field], sent);
  });
}

test("client metadata says whether the top frame is a third party's", async () => {
  const thirdParty = async (top) =>
    (await json(fedcmProvider().send(`/button/fedcm/client-metadata?client_id=shop&top_frame_origin=${top}`)))
      .client_is_third_party_to_top_frame_origin;
  assert.deepEqual(await Promise.all(["https://blog.example", "null", SITE].map(thirdParty)), [true, true, false]);
});
