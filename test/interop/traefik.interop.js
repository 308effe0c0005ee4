// The traefik.yml that init writes, beside the provider's own router in real Traefik.
import assert from "node:assert/strict";
import { once } from "node:events";
import { get as getPlain } from "node:http";
import { get as getSecure } from "node:https";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { findTraefik } from "../../scripts/programs.js";
import { cli, scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { TLS } from "../support/tls.js";
import { becomes } from "../support/wait.js";
import { listen } from "../support/world.js";
import { HOSTS } from "./deployment.js";
import { PROXIES } from "./proxies.js";

const options = { skip: !findTraefik() && !process.env.CI && "Traefik is not installed" };

/** Resolves with a function that tells who answers a path. */
async function behindTraefik(t, settings) {
  const port = await freePort();
  const origin = `https://${HOSTS.provider}:${port}`;
  const document = {
    issuer: origin,
    authorization_endpoint: `${origin}/a`,
    token_endpoint: `${origin}/t`,
    userinfo_endpoint: `${origin}/u`,
  };
  const provider = await listen(t, ({ url }, response) =>
    response.end(url === "/" ? "provider" : JSON.stringify(document)),
  );
  const bridge = await listen(t, (_, response) => response.end("bridge"));
  const out = await scratch(t);
  const addresses = ["--issuer", origin, "--internal-url", provider.origin, "--bridge-url", bridge.origin];
  await cli(
    "init",
    ...addresses,
    "--client-id",
    "a",
    "--site",
    "a=https://a.example",
    "--token-check",
    "userinfo",
    "--out",
    out,
  );
  await PROXIES.Traefik(t, { origin, upstream: provider.origin, folders: [out], ...settings });

  return async (path, { get = getSecure, host = HOSTS.provider, ...tls } = {}) => {
    const request = get({
      host: "127.0.0.1",
      port,
      path,
      headers: { host },
      servername: host,
      ca: TLS.cert,
      agent: false,
      ...tls,
    });
    return once(request, "response").then(
      ([response]) => text(response),
      ({ code }) => code,
    );
  };
}

const STRICT = { options: "strict" };

for (const [where, settings] of Object.entries({
  "the provider's router": { tls: STRICT },
  "the entry point": { tls: null, args: ["--entrypoints.web.http.tls.options=strict@file"] },
})) {
  test(`TLS options on ${where} hold for the whole host`, options, async (t) => {
    const ask = await behindTraefik(t, settings);
    for (const [path, who] of Object.entries({
      "/": "provider",
      "/button/embed.js": "bridge",
      "/.well-known/web-identity": "bridge",
    })) {
      await becomes(() => ask(path), who);
      assert.equal(await ask(path, { maxVersion: "TLSv1.2" }), "EPROTO");
    }
  });
}

test("behind a balancer that ends TLS, the routes match, and only on the provider's host", options, async (t) => {
  const ask = await behindTraefik(t, { tls: null });
  await becomes(() => ask("/", { get: getPlain }), "provider");
  assert.equal(await ask("/button/embed.js", { get: getPlain }), "bridge");
  assert.match(await ask("/button/embed.js", { get: getPlain, host: "other.example" }), /404/);
});
