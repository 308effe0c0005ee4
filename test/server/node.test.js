import assert from "node:assert/strict";
import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import { createButtonHandler, toNodeHandler } from "fedcm-button/server";
import { Hono } from "hono";
import { sampleConfig } from "../support/config.js";
import { AS_FEDCM, fedcmProvider } from "../support/handlers.js";
import { listen } from "../support/world.js";

const button = createButtonHandler(sampleConfig());
const { handler: fedcm } = fedcmProvider();
const form = () => ({
  method: "POST",
  headers: AS_FEDCM,
  body: new URLSearchParams({ client_id: "shop", account_id: "ada" }),
});
const echo = async (request, response) =>
  response.end(request.body ? new URLSearchParams(request.body).toString() : await text(request));
const wrapped = (handler) => (request) => handler(request);

const HOSTS = {
  "node:http": () => (request, response) =>
    toNodeHandler(button, fedcm)(request, response, () => echo(request, response)),
  "node:http, wrapped in a function": () => (request, response) =>
    toNodeHandler(wrapped(button), wrapped(fedcm))(request, response, () => echo(request, response)),
  Express: () => express().use(toNodeHandler(button, fedcm)).use(echo),
  "Express, after a body parser and under a path": () =>
    express().use(express.urlencoded()).use("/button", toNodeHandler(button, fedcm)).use(echo),
  Hono() {
    const app = new Hono().use(async (c, next) => (await button(c.req.raw)) ?? (await fedcm(c.req.raw)) ?? next());
    return getRequestListener(app.post("/echo", async (c) => c.text(await c.req.text())).fetch, {
      overrideGlobalObjects: false,
    });
  },
};

for (const [name, createListener] of Object.entries(HOSTS)) {
  test(`both handlers work in ${name}, and leave other requests whole`, async (t) => {
    const { origin } = await listen(t, createListener());
    const frame = await fetch(`${origin}/button/frame?client_id=shop`);
    assert.match(await frame.text(), /<fedcm-personalized-button/);
    assert.match(frame.headers.get("content-security-policy"), /frame-ancestors https:\/\/shop\.example/);
    assert.deepEqual(await (await fetch(`${origin}/button/fedcm/assertion`, form())).json(), { token: "SECRET-TOKEN" });
    assert.equal(await (await fetch(`${origin}/echo`, form())).text(), "client_id=shop&account_id=ada");
    const large = { ...form(), body: new URLSearchParams({ padding: "x".repeat(70_000) }) };
    assert.equal((await fetch(`${origin}/button/fedcm/assertion`, large)).status, 413);
  });
}

test("Node serves brotli, and a 404 when nothing answers", async (t) => {
  const { origin } = await listen(t, toNodeHandler(button));
  const response = await fetch(`${origin}/button/embed.js`, { headers: { "Accept-Encoding": "gzip, br" } });
  assert.equal(response.headers.get("content-encoding"), "br");
  assert.match(await response.text(), /customElements/);
  assert.equal((await fetch(`${origin}/other`)).status, 404);
});

test("a body that never ends gets its 413 and a closed connection", async (t) => {
  const { origin } = await listen(t, toNodeHandler(fedcm));
  const request = httpRequest(`${origin}/button/fedcm/assertion`, {
    method: "POST",
    headers: AS_FEDCM,
    signal: AbortSignal.timeout(15_000),
  });
  request.write("x".repeat(70_000));
  const [response] = await once(request, "response");
  assert.deepEqual([response.statusCode, response.headers.connection], [413, "close"]);
  request.destroy();
});

test("a Host header cannot change the path that a handler sees", async (t) => {
  const { origin } = await listen(
    t,
    toNodeHandler(async ({ url }) => new Response(new URL(url).pathname)),
  );
  for (const host of ["a/admin?", "[", "a:99999"]) {
    const [response] = await once(httpRequest(`${origin}//b/c`, { headers: { Host: host } }).end(), "response");
    assert.equal(await text(response), "//b/c");
  }
});

test("another handler's cookies all arrive, and its error goes to next", async (t) => {
  const headers = [
    ["Set-Cookie", "a=1"],
    ["Set-Cookie", "b=2"],
  ];
  const handler = async ({ url }) =>
    url.endsWith("/fail") ? Promise.reject(new Error("mine")) : new Response("", { headers });
  const app = express().use(toNodeHandler(handler));
  const { origin } = await listen(
    t,
    app.use((error, _request, response, next) => (error ? response.end(error.message) : next())),
  );
  assert.deepEqual((await fetch(origin)).headers.getSetCookie(), ["a=1", "b=2"]);
  assert.equal(await (await fetch(`${origin}/fail`)).text(), "mine");
});

test("the adapter gets a Request that can be copied, cloned, read and added to", async (t) => {
  let seen;
  async function accounts(request) {
    request.user = "mine";
    const cookies = [request, new Request(request), request.clone()].map(({ headers }) => headers.get("cookie"));
    seen = [
      request instanceof Request && Object.prototype.toString.call(request),
      request.method,
      request.url,
      request.signal.aborted,
      await request.text(),
      request.user,
      cookies,
    ];
    return [];
  }
  const { origin } = await listen(t, toNodeHandler(fedcmProvider({ accounts }).handler));
  const url = `${origin}/button/fedcm/accounts?a=b`;
  await fetch(url, { headers: AS_FEDCM });
  assert.deepEqual(seen, ["[object Request]", "GET", url, false, "", "mine", Array(3).fill("session=ada")]);
});

test("the adapter's headers answer as real Headers do, before and after a change", async (t) => {
  const sent = { ...AS_FEDCM, "X-Empty": "", "Set-Cookie": "a=1" };
  const names = ["cookie", "COOKIE", "x-empty", "x-absent", "set-cookie", "constructor", "__proto__"];
  function use(headers) {
    const read = () => names.map((name) => headers.get(name));
    const before = read();
    headers.set("X-Absent", "added");
    headers.delete("Cookie");
    const copies = [new Headers(headers).get("origin"), Object.fromEntries(headers).origin];
    return [headers instanceof Headers, before, read(), headers.has("x-empty"), copies];
  }
  let seen;
  function accounts(request) {
    seen = [use(request.headers), request.clone().headers.get("x-absent")];
    return [];
  }
  const { origin } = await listen(t, toNodeHandler(fedcmProvider({ accounts }).handler));
  const [response] = await once(httpRequest(`${origin}/button/fedcm/accounts`, { headers: sent }).end(), "response");
  response.resume();
  assert.deepEqual(seen, [use(new Headers(sent)), "added"]);
});
