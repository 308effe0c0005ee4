import assert from "node:assert/strict";
import { test } from "node:test";
import { ADA, PROVIDER, SITE } from "../support/config.js";
import { fedcmProvider, stepOf } from "../support/handlers.js";

const text = async (response) => (await response).text();
const offered = (page) => [...page.matchAll(/name="account_id" value="(\w+)"/g)].map(([, id]) => id);

test("opening it issues no token, whatever the query, and it cannot be framed or stored", async () => {
  const { chooser, issued } = fedcmProvider();
  const response = await chooser({ account_id: "ada" });
  assert.deepEqual([offered(await response.text()), issued], [["ada", "grace"], []]);
  assert.match(response.headers.get("content-security-policy"), /form-action 'self'; frame-ancestors 'none'$/);
  assert.deepEqual(
    [response.headers.get("x-frame-options"), response.headers.get("cache-control")],
    ["DENY", "no-store"],
  );
});

test("it names the site and exactly the fields asked for, in the button's language", async () => {
  const page = await text(fedcmProvider().chooser({ locale: "ar-EG", fields: "email,unknown" }));
  assert.match(page, /<html lang="ar" dir="rtl">/);
  assert.match(page, /<bdi>shop\.example<\/bdi>:<\/p><ul><li>البريد الإلكتروني<\/li><\/ul>/);
  assert.match(page, /href="https:\/\/shop\.example\/privacy"/);
});

test("hints narrow the list; with no match it goes to the login page, and comes back without them", async () => {
  const { chooser } = fedcmProvider();
  assert.deepEqual(offered(await text(chooser({ login_hint: ADA.email }))), ["ada"]);
  const login = new URL(stepOf(await text(chooser({ domain_hint: "navy.example" }))).login);
  assert.equal(login.origin + login.pathname, `${PROVIDER}/login`);
  assert.deepEqual(Object.fromEntries(login.searchParams), {
    domain_hint: "navy.example",
    return_to: "/button/popup?client_id=shop&origin=https%3A%2F%2Fshop.example",
  });
});

test("a choice issues a token for the registered origin", async () => {
  const { choose, issued } = fedcmProvider();
  const page = await text(choose({ params: '{"nonce":"n"}' }, { "Sec-Fetch-Site": undefined }));
  assert.deepEqual(stepOf(page), { origin: SITE, result: { token: "SECRET-TOKEN" } });
  assert.deepEqual([issued[0].via, issued[0].nonce, issued[0].account], ["popup", "n", ADA]);
});

for (const [name, query, headers, form] of [
  ["a form on the site", {}, { Origin: SITE, "Sec-Fetch-Site": undefined }],
  ["no Origin", {}, { Origin: undefined }],
  ["a null Origin", {}, { Origin: "null" }],
  ["a cross-site redirect", {}, { "Sec-Fetch-Site": "cross-site" }],
  ["another client's origin", { origin: "https://blog.example" }],
  ["the origin *", { origin: "*" }],
  ["an unknown client", { client_id: "nobody" }],
  ["an account outside the session", {}, {}, { account_id: "grace" }],
  ["wrong params", { params: "[" }],
]) {
  test(`no token for ${name}`, async () => {
    const { choose, issued } = fedcmProvider();
    assert.match(`${(await choose(query, headers, form)).status}`, /^4/);
    assert.deepEqual(issued, []);
  });
}

test("an unregistered origin sees no account and is sent no message", async () => {
  const page = await text(fedcmProvider().chooser({ origin: "https://evil.example" }));
  assert.deepEqual([stepOf(page), offered(page)], [{}, []]);
  assert.match(page, /https:\/\/evil\.example is not registered for client &quot;shop&quot;/);
});

test("an adapter that throws gives server_error and no detail", async () => {
  const { choose, errors } = fedcmProvider({ issueToken: () => Promise.reject(new Error("password")) });
  const page = await text(choose());
  assert.deepEqual([stepOf(page).result, errors], [{ error: { code: "server_error" } }, ["Error: password"]]);
  assert.doesNotMatch(page, /password/);
});

test("a picture from an unlisted origin is not in the page", async () => {
  const page = (pictureOrigins) =>
    text(
      fedcmProvider(
        { accounts: () => [{ ...ADA, picture: "https://cdn.example/a.png" }] },
        { pictureOrigins },
      ).chooser(),
    );
  assert.doesNotMatch(await page([]), /cdn\.example/);
  assert.match(await page(["https://cdn.example"]), /<img src="https:\/\/cdn\.example\/a\.png"/);
});
