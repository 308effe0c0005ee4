import assert from "node:assert/strict";
import * as hooks from "node:test";
import cors from "cors";
import express from "express";
import Fastify from "fastify";
import fastifyFormbody from "@fastify/formbody";
import { createButtonHandler, createFedcmHandler, toNodeHandler } from "fedcm-button/server";
import { clickToClose, useChromium } from "../support/chromium.js";
import { ADA, PROVIDER, sampleConfig, SITE } from "../support/config.js";
import { findingsAt, problemsIn } from "../support/faulty-provider.js";
import { AS_FEDCM, fedcmProvider, FROM_POPUP } from "../support/handlers.js";
import { STACKS } from "../support/stacks.js";
import { listen } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const post = (headers, fields) => ({ method: "POST", headers, body: new URLSearchParams(fields) });
const TOKEN_REQUEST = ["/button/fedcm/assertion", post(AS_FEDCM, { client_id: "shop", account_id: "ada" })];
const POPUP = `/button/popup?client_id=shop&origin=${SITE}`;
const REQUESTS = [
  ...[
    "embed.js",
    "login.js",
    "embed.json",
    "labels/de.json",
    "frame?client_id=shop",
    "frame",
    "client?client_id=shop",
  ].map((path) => [`/button/${path}`]),
  ["/button/embed.js", { method: "HEAD" }],
  ["/button/embed.js", { headers: { "If-None-Match": "*" } }],
  ["/.well-known/web-identity"],
  ["/fedcm.json"],
  ["/button/fedcm/client-metadata?client_id=shop"],
  ["/button/fedcm/accounts", { headers: AS_FEDCM }],
  TOKEN_REQUEST,
  ["/button/fedcm/disconnect", post(AS_FEDCM, { client_id: "shop", account_hint: "ada" })],
  [POPUP, { headers: FROM_POPUP }],
  [POPUP, post(FROM_POPUP, { account_id: "ada" })],
];

for (const [name, stack] of Object.entries(STACKS)) {
  test(`behind ${name}'s middleware, every route answers as it does alone, with all its headers`, async (t) => {
    const handlers = [createButtonHandler(sampleConfig()), fedcmProvider().handler];
    const { origin } = await listen(t, await stack(...handlers));
    for (const [path, given] of REQUESTS) {
      const init = { ...given, headers: { ...given?.headers, "Accept-Encoding": "identity" } };
      const alone =
        (await handlers[0](new Request(PROVIDER + path, init))) ??
        (await handlers[1](new Request(PROVIDER + path, init)));
      const behind = await fetch(origin + path, init);
      assert.deepEqual([behind.status, await behind.text()], [alone.status, await alone.text()], path);
      for (const [header, value] of alone.headers) {
        if (alone.status !== 304 || header !== "content-type")
          assert.equal(behind.headers.get(header), value, `${path} ${header}`);
      }
    }
    assert.equal((await fetch(`${origin}/button/frame?client_id=shop`)).headers.get("x-frame-options"), null);
    assert.equal((await fetch(`${origin}/other`)).status, 404);
  });

  test(`behind ${name}'s middleware, a visitor signs in by dialog and by popup, and the doctor finds no failure`, async (t) => {
    const { world, visitor } = await start(t);
    const adapter = { ...world.adapter, accounts: (_, { session }) => (session.user === "ada" ? [ADA] : []) };
    world.brotli = true;
    world.listener = await stack(createButtonHandler(world.config), createFedcmHandler(world.config, adapter));
    await visitor.openButton();
    await visitor.click();
    await clickToClose(await visitor.popup(), "#ada");
    await visitor.choose();
    assert.equal((await visitor.event()).token, "ada@shop");
    await visitor.sees("Sign in as Ada ada@example.com");

    const cookie = (await visitor.context.cookies()).map(({ name, value }) => `${name}=${value}`).join("; ");
    assert.doesNotMatch(problemsIn(await findingsAt(world.provider, world.site, { cookie })).join(), /fail/);

    await visitor.context.clearCookies();
    await visitor.openButton('ux-mode="popup"');
    await visitor.click();
    const popup = await visitor.popup();
    await popup.click("#ada");
    await clickToClose(popup, "[value=ada]");
    assert.equal((await visitor.event()).via, "popup");
  });

  test(`${name}'s own request reaches every callback, and a wrapped handler too`, async (t) => {
    const seen = {};
    const note = (callback, context, result) => ((seen[callback] = !!context.session), result);
    const config = sampleConfig({ clients: (id, context) => note("clients", context, { id, origins: [SITE] }) });
    const fedcm = createFedcmHandler(config, {
      accounts: (_, context) => note("accounts", context, [ADA, null]),
      issueToken: ({ context }) => note("issueToken", context, { token: "t" }),
      disconnect: ({ context }) => note("disconnect", context),
      onError: (_, { context }) => note("onError", context),
    });
    const { origin } = await listen(t, await stack((request, context) => fedcm(request, context)));
    for (const [path, init] of REQUESTS.slice(-4, -2)) assert.equal((await fetch(origin + path, init)).status, 200);
    assert.deepEqual(seen, { clients: true, accounts: true, onError: true, issueToken: true, disconnect: true });
  });
}

test("CORS middleware that trusts every origin opens neither the accounts, a refusal nor the popup", async (t) => {
  const app = express().use(cors({ origin: true, credentials: true }), toNodeHandler(fedcmProvider().handler));
  const { origin } = await listen(t, app);
  const headers = { ...AS_FEDCM, Origin: "https://stranger.example" };
  for (const [path, init] of [["/button/fedcm/accounts"], [POPUP], TOKEN_REQUEST]) {
    assert.equal((await fetch(origin + path, { ...init, headers })).headers.get("access-control-allow-origin"), null);
  }
});

const pause = (request, _, next) => (request.pause(), next());
const decode = (request, _, next) => (request.setEncoding("utf8"), next());
for (const [name, middleware] of Object.entries({
  "the extended parser": express.urlencoded({ extended: true }),
  "the raw parser": express.raw({ type: "*/*" }),
  "the text parser": express.text({ type: "*/*" }),
  "a parser of other types": express.json(),
  "middleware that pauses the stream": pause,
  "middleware that sets an encoding": decode,
})) {
  test(`after ${name} a token comes`, async (t) => {
    const { origin } = await listen(t, express().use(middleware, toNodeHandler(fedcmProvider().handler)));
    const [path, init] = TOKEN_REQUEST;
    const response = await fetch(origin + path, { ...init, body: new URLSearchParams(`${init.body}&client_id=blog`) });
    assert.deepEqual(await response.json(), { token: "SECRET-TOKEN" });
  });
}

const drain = (left) => (request, _, next) => request.resume().on("end", () => ((request.body = left), next()));
for (const [name, createListener] of Object.entries({
  "middleware that leaves nothing": (handler) => express().use(drain(), toNodeHandler(handler)),
  "middleware that leaves an empty object": (handler) => express().use(drain({}), toNodeHandler(handler)),
  "middleware, for a wrapped handler": (handler) =>
    express().use(
      drain(),
      toNodeHandler((request) => handler(request)),
    ),
  "a reader of the Request": (handler) => toNodeHandler(async (request) => (await request.text(), handler(request))),
  async "Fastify, for a route that hands over Node's request"(handler) {
    const app = Fastify().register(fastifyFormbody);
    app.all("/*", (request, reply) => toNodeHandler(handler)(request.raw, reply.hijack().raw));
    return (await app.ready()).routing;
  },
})) {
  test(`a body read by ${name} is an error that names the cause and the fix`, async (t) => {
    const { handler, errors } = fedcmProvider();
    const { origin } = await listen(t, await createListener(handler));
    const response = await fetch(origin + TOKEN_REQUEST[0], TOKEN_REQUEST[1]);
    assert.equal(response.status, 500);
    for (const text of [errors.join(), (await response.json()).error_description])
      assert.match(text, /body was already read.*(Mount the handlers before|Call the handler first)/);
  });
}
