import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { brotliCompressSync, gunzipSync } from "node:zlib";
import { buttonLabels } from "fedcm-button/frame";
import { button, buttonOrBridge } from "../support/button.js";
import { PROVIDER, SITE } from "../support/config.js";

const get = button();
const text = async (response) => (await response).text();

for (const changes of [
  {},
  { personalizeWithCookies: true, topLevelNonce: true },
  { personalizeWithCookies: true, bridge: { issuer: PROVIDER, clientId: "b", sessionCookie: "sid" } },
]) {
  test(`embed.js is at most 12,000 bytes of brotli, 10,500 in English alone, and 23,000 with the frame in any language: ${JSON.stringify(changes)}`, async (t) => {
    const ask = await buttonOrBridge(t, changes);
    const size = async (path) => brotliCompressSync(await text(ask(path))).length;
    const script = await size("embed.js");
    const frames = await Promise.all(
      Object.keys(buttonLabels()).map((tag) => size(`frame?client_id=shop&locale=${tag}`)),
    );
    t.diagnostic(`embed.js ${script}, frame ${frames[0]} in English and at most ${Math.max(...frames)}`);
    assert.ok(script <= 12_000, `${script}`);
    const english = brotliCompressSync(
      await text((await buttonOrBridge(t, { ...changes, locales: ["en"] }))("embed.js")),
    ).length;
    assert.ok(english <= 10_500, `${english}`);
    assert.ok(script + Math.max(...frames) <= 23_000, `${script} + ${Math.max(...frames)}`);
  });
}

test("attach.js is under 2,000 bytes of brotli, and holds only its own client's rule", async () => {
  const clients = ["gitea", "nextcloud", undefined].map((app) => ({
    id: `${app}`,
    origins: [SITE],
    attach: app && { app, attributes: { "other-account": true } },
  }));
  for (const ask of [button({ clients }), button({ clients: (id) => clients.find((client) => client.id === id) })]) {
    const [gitea, nextcloud] = await Promise.all(
      ["gitea", "nextcloud"].map((id) => text(ask(`attach.js?client_id=${id}`))),
    );
    assert.deepEqual([gitea.includes("/user/oauth2/"), nextcloud.includes("/user/oauth2/")], [true, false]);
    assert.ok(brotliCompressSync(nextcloud).length < 2000);
    for (const id of ["undefined", "nobody"]) {
      const { status, headers } = await ask(`attach.js?client_id=${id}`);
      assert.deepEqual([status, headers.get("cache-control")], [404, "no-store"]);
    }
  }
});

test("the frame's policy allows exactly its inline code, by hash, and only the client's origins", async () => {
  const response = await get("frame?client_id=shop");
  const page = await response.text();
  const hashes = (tag) =>
    [...page.matchAll(new RegExp(`<${tag}[^>]*>(.*?)</${tag}>`, "gs"))]
      .map(([, code]) => `'sha256-${createHash("sha256").update(code).digest("base64")}'`)
      .join(" ");
  assert.deepEqual(response.headers.get("content-security-policy").split("; "), [
    "default-src 'none'",
    `script-src ${hashes("script")}`,
    `style-src ${hashes("style")}`,
    `img-src 'self' data: ${PROVIDER}`,
    "base-uri 'none'",
    "connect-src 'self'",
    "form-action 'none'",
    `frame-ancestors ${SITE}`,
  ]);
  assert.equal(response.headers.get("referrer-policy"), "no-referrer");
});

test("an unknown client gets a 4xx that is not cached and does not echo the id", async () => {
  for (const path of [
    "frame",
    "frame?client_id=",
    "frame?client_id=__proto__",
    "frame?client_id=<b>",
    "client?client_id=SHOP",
  ]) {
    const response = await get(path);
    assert.deepEqual([response.status, response.headers.get("cache-control")], [404, "no-store"]);
    assert.doesNotMatch(await response.text(), /<b>/);
  }
});

test("other paths are not its own, and basePath moves its own", async () => {
  for (const path of ["/", "/button", "frame/", "labels/xx.json", "popup", "/buttons/embed.js"])
    assert.equal(await get(path), undefined);
  const moved = button({ basePath: "/auth/ui/" });
  assert.equal(await moved("embed.js"), undefined);
  assert.match(await text(moved("/auth/ui/embed.js")), /"https:\/\/idp\.example\/auth\/ui"/);
});

for (const path of ["embed.js", "frame?client_id=shop"]) {
  test(`${path} is cacheable, compressed, revalidated, and the same for every visitor`, async () => {
    const plain = await get(path, { headers: { Cookie: "session=ada", "Accept-Encoding": "gzip;q=0" } });
    const body = await plain.text();
    assert.match(plain.headers.get("cache-control"), /^public, max-age=\d+/);
    assert.deepEqual(
      ["vary", "set-cookie", "content-encoding"].map((name) => plain.headers.get(name)),
      ["Accept-Encoding", null, null],
    );

    const zipped = await get(path, { headers: { "Accept-Encoding": "deflate, gzip;q=0.5" } });
    assert.equal(gunzipSync(await zipped.arrayBuffer()).toString(), body);

    const again = await get(path, { headers: { "If-None-Match": `"other", ${plain.headers.get("etag")}` } });
    assert.deepEqual([again.status, await again.text()], [304, ""]);
    assert.equal(again.headers.get("content-security-policy"), plain.headers.get("content-security-policy"));
    assert.equal(await text(get(path, { method: "HEAD" })), "");
    assert.equal((await get(path, { method: "POST" })).status, 405);
    assert.equal((await get(`${path}${path.includes("?") ? "&" : "?"}${"x".repeat(9000)}`)).status, 414);
  });
}

test("the frame's ETag changes with the client's origins", async () => {
  const [shop, blog] = await Promise.all(["shop", "blog"].map((id) => get(`frame?client_id=${id}`)));
  assert.notEqual(shop.headers.get("etag"), blog.headers.get("etag"));
});

test("the pinned script is immutable, matches its hash, and outlives a change if it is kept", async () => {
  const { url, integrity } = await (await get("embed.json")).json();
  const response = await get(url);
  const script = await response.text();
  assert.equal(integrity, `sha384-${createHash("sha384").update(script).digest("base64")}`);
  assert.match(response.headers.get("cache-control"), /immutable/);

  const renamed = { brand: { name: "Renamed" } };
  assert.equal((await button(renamed)(url)).status, 404);
  assert.equal(await text(button(renamed, { earlierScripts: [script] })(url)), script);
});

test("the client's login URL keeps its query and gets the configured issuer", async () => {
  const clients = [{ id: "shop", origins: [SITE], initiateLoginUri: `${SITE}/login?a=1#top` }];
  assert.deepEqual(await (await button({ clients, issuer: `${PROVIDER}/realm` })("client?client_id=shop")).json(), {
    origins: [SITE],
    login: `${SITE}/login?a=1&iss=https%3A%2F%2Fidp.example%2Frealm#top`,
  });
});

test("clients can come from a function, whose answers are checked", async () => {
  const errors = [];
  const rows = {
    shop: { id: "shop", origins: [`${SITE}/`], secret: "x" },
    loose: { id: "LOOSE", origins: [SITE] },
    bad: { id: "bad", origins: ["*"] },
  };
  const clients = async (id) => (id === "down" ? Promise.reject(new Error("database")) : rows[id]);
  const lookUp = button({ clients }, { onError: (error) => errors.push(error.message) });
  const statuses = [];
  for (const id of ["shop", "nobody", "loose", "bad", "down"])
    statuses.push((await lookUp(`frame?client_id=${id}`)).status);
  assert.deepEqual(statuses, [200, 404, 404, 500, 500]);
  assert.match(errors.join(), /client "bad":\n {2}- origins\[0\].*,database/s);
  assert.deepEqual(await (await lookUp("client?client_id=shop")).json(), { origins: [SITE] });
});
