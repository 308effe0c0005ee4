import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { createButtonHandler } from "fedcm-button/server";
import { parse } from "parse5";
import { HOSTILE, PROVIDER, sampleConfig, SITE } from "../support/config.js";
import { fedcmProvider, stepOf } from "../support/handlers.js";

const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 1, numRuns });

/** The right value most of the time, so that runs get past each check to the next. */
const mostly = (right, ...near) =>
  fc.oneof(
    { weight: 4, arbitrary: fc.constant(right) },
    fc.constantFrom(undefined, "", right.toUpperCase(), `${right}x`, right.slice(1), `${right}, ${right}`, ...near),
    fc.stringMatching(/^[!-~]{1,12}$/),
  );
const site = mostly(SITE, "https://blog.example", "null", "*", `${SITE}/`, PROVIDER);
const visitor = {
  client: mostly("shop", "__proto__"),
  account: mostly("ada", "grace"),
  cookie: fc.constantFrom("session=ada", "session=ada", "session=grace", undefined),
};
const inSession = ({ cookie, account }) => cookie !== undefined && cookie === `session=${account}`;

test("FedCM gives a token or an account exactly when every check passes", async () => {
  const provider = fedcmProvider();
  await check(1000, fc.record({ dest: mostly("webidentity", "empty"), site, ...visitor }), async (given) => {
    const headers = { "Sec-Fetch-Dest": given.dest, Origin: given.site, Cookie: given.cookie };
    const token = await (
      await provider.assertion(headers, { client_id: given.client, account_id: given.account })
    ).text();
    const allowed = given.dest === "webidentity" && given.site === SITE && given.client === "shop" && inSession(given);
    assert.equal(token.includes("SECRET-TOKEN"), allowed);
    const accounts = await (await provider.accounts(headers)).text();
    assert.equal(accounts.includes("Lovelace"), given.dest === "webidentity" && given.cookie === "session=ada");
  });
  assert.ok(provider.issued.length > 20);
});

test("the popup gives a token exactly when every check passes", async () => {
  const provider = fedcmProvider();
  await check(1000, fc.record({ from: mostly(PROVIDER, SITE, "null"), site, ...visitor }), async (given) => {
    const query = { client_id: given.client, origin: given.site };
    const page = await (
      await provider.choose(query, { Origin: given.from, Cookie: given.cookie }, { account_id: given.account })
    ).text();
    assert.equal(
      page.includes("SECRET-TOKEN"),
      given.from === PROVIDER && given.site === SITE && given.client === "shop" && inSession(given),
    );
  });
  assert.ok(provider.issued.length > 20);
});

const PIECES = [...HOSTILE, "</script>", "<!--", "</title>", "{name}", "\u2028", "&amp;", "${", "$'", "😀"];
const hostile = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => `a${pieces.join("")}z`);

test("any token reaches the site as it was issued", async () => {
  const nearJwt = fc.constantFrom("a.b-c_d", 'a"b', "a\\b", "a\n", "\na", 'a","continue_on":"b');
  const tokens = fc.oneof(nearJwt, hostile, fc.integer(), fc.record({ id: hostile }, { noNullPrototype: true }));
  await check(200, tokens, async (token) => {
    const answer = await fedcmProvider({ issueToken: () => ({ token }) }).assertion();
    assert.deepEqual(await answer.json(), { token });
  });
});

/** An answer's headers and its elements, attribute names and code, with all other text left out. */
async function structure(answer) {
  const response = await answer;
  const walk = (node) => [
    node.nodeName,
    node.attrs?.map(({ name }) => name),
    node.parentNode?.nodeName === "script" && node.value,
    node.childNodes?.map(walk),
  ];
  return [
    response.status,
    [...response.headers].filter(([name]) => name !== "etag"),
    walk(parse(await response.text())),
  ];
}

function pagesWith(text) {
  const config = {
    brand: { name: text },
    labels: { en: { cancel: text.replaceAll("{", "") } },
    clients: [{ id: text, origins: [SITE] }],
  };
  const account = { id: text, name: text, email: `${text}@`, picture: `${PROVIDER}/${text}` };
  const provider = fedcmProvider({ accounts: () => [account], issueToken: () => ({ token: text }) }, config);
  const query = { client_id: text, locale: text, context: text, params: JSON.stringify({ nonce: text }) };
  const frame = new Request(`${PROVIDER}/button/frame?${new URLSearchParams(query)}`);
  return Promise.all(
    [
      createButtonHandler(sampleConfig(config))(frame),
      provider.chooser(query),
      provider.chooser({ ...query, origin: `${text}\r\nX: y` }),
      provider.choose(query, {}, { account_id: text }),
    ].map(structure),
  );
}

test("no text changes the structure or the headers of a page", async () => {
  const plain = await pagesWith("plain");
  assert.deepEqual(
    plain.map(([status]) => status),
    [200, 200, 403, 200],
  );
  await check(100, hostile, async (text) => assert.deepEqual(await pagesWith(text), plain));
});

test("no text escapes its string in embed.js", async () => {
  await check(100, hostile, async (name) => {
    const handler = createButtonHandler(sampleConfig({ brand: { name } }));
    const script = await (await handler(new Request(`${PROVIDER}/button/embed.js`))).text();
    assert.doesNotMatch(script, /<\/script|<!--/i);
    const settings = script.slice(script.indexOf('({"configURL"'));
    assert.equal(runInNewContext(`((settings) => settings.name)${settings}`), name);
  });
});

test("no hint escapes the login page's URL", async () => {
  await check(200, fc.string({ unit: "binary", minLength: 1 }), async (hint) => {
    const response = await fedcmProvider().chooser({ login_hint: `\r\n${hint}` });
    const location = new URL(stepOf(await response.text()).login);
    assert.deepEqual([location.origin, location.searchParams.get("login_hint")], [PROVIDER, `\r\n${hint}`]);
  });
});
