// How `serve` reaches the provider: through an outgoing proxy, at an internal address, and when the network fails.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { answerAt, KEY, shown, startBridge } from "../support/bridge.js";
import { CLI, run, scratch, writeConfig } from "../support/cli.js";
import { serveInstead, startServe } from "../support/served-bridge.js";
import { source } from "../support/source.js";
import { TLS } from "../support/tls.js";
import { becomes } from "../support/wait.js";
import { listen } from "../support/world.js";

const { addressesOf } = await source("src/bridge/provider/addresses.ts");
const ADA = ["ada@example.com"];

/** A provider over HTTPS with only a discovery document and a token endpoint, and a proxy that leads to it alone. */
async function behindProxy(t) {
  const asked = [];
  const provider = await listen(
    t,
    ({ url }, response) => {
      asked.push(url);
      const endpoints = { authorization_endpoint: `${issuer}/auth`, token_endpoint: `${issuer}/token` };
      response.writeHead(url === "/token" ? 400 : 200).end(JSON.stringify({ issuer, ...endpoints }));
    },
    "sso.example.localhost",
  );
  const issuer = provider.origin;
  const { server, port } = await listen(t);
  const tunnels = [];
  server.on("connect", ({ url, headers }, socket) => {
    socket.on("error", () => {});
    if (headers["proxy-authorization"] !== `Basic ${btoa("me:p@ss")}`) return socket.end("HTTP/1.1 403 No\r\n\r\n");
    tunnels.push(url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(connect(provider.port, "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  const bridge = { issuer, clientId: "b", sessionCookie: "sid" };
  const config = { configURL: `${issuer}/fedcm.json`, brand: { name: "Example" }, clients: [], bridge };
  const env = (password = "p%40ss") => ({ ...TLS.nodeEnv, HTTPS_PROXY: `http://me:${password}@127.0.0.1:${port}` });
  return { issuer, config, env, asked, tunnels };
}

test("serve takes HTTPS_PROXY, unless NO_PROXY names the provider", async (t) => {
  const { issuer, config, env, asked, tunnels } = await behindProxy(t);
  await startServe(t, config, { env: { ...env(), NO_PROXY: "other.example, example.localhost" } });
  assert.deepEqual(tunnels, []);
  assert.deepEqual(asked.splice(0), ["/.well-known/openid-configuration", "/token"]);
  await startServe(t, config, { env: env() });
  assert.deepEqual([...new Set(tunnels)], [new URL(issuer).host]);
  assert.deepEqual(asked, ["/.well-known/openid-configuration", "/token"]);
});

test("init and the doctor take it too", async (t) => {
  const { issuer, env, tunnels } = await behindProxy(t);
  const cli = (...args) => run(process.execPath, [CLI, ...args, "--client-id", "b"], { env: env() });
  const { code, stderr } = await cli(
    "init",
    "--issuer",
    issuer,
    "--token-check",
    "userinfo",
    "--site",
    "a=https://a.example",
    "--out",
    await scratch(t),
  );
  assert.equal(code, 0, stderr);
  assert.notEqual(tunnels.splice(0).length, 0);
  await cli("doctor", `${issuer}/fedcm.json`, "--origin", "https://a.example");
  assert.notEqual(tunnels.length, 0);
});

test("a proxy that refuses is named, with both variables and without its password", async (t) => {
  const { config, env } = await behindProxy(t);
  const { output } = await startServe(t, config, { env: env("mistyped") });
  await becomes(output, /cannot be reached \(Proxy response \(403\).*HTTPS_PROXY.*NO_PROXY/);
  assert.doesNotMatch(output(), /mistyped/);
});

test("plain HTTP takes no proxy, and a proxy that is no web URL is named without its password", async (t) => {
  const { config, env, tunnels } = await behindProxy(t);
  const setUp = await startBridge(t);
  await serveInstead(t, setUp, { env: { HTTPS_PROXY: "socks5://unused", HTTP_PROXY: env().HTTPS_PROXY } });
  assert.deepEqual([await shown(await setUp.logIn()), tunnels], [ADA, []]);

  const secrets = { FEDCM_BRIDGE_CLIENT_SECRET: "s", FEDCM_BRIDGE_COOKIE_KEYS: KEY };
  const args = [CLI, "serve", "--config", await writeConfig(await scratch(t), config)];
  const { code, stderr } = await run(process.execPath, args, {
    env: { ...secrets, HTTPS_PROXY: "socks5://me:hidden@a" },
  });
  assert.deepEqual([code, /HTTPS_PROXY is not an http:/.test(stderr), stderr.includes("hidden")], [2, true, false]);
});

test("an internalUrl with a path stands for the issuer, and one without keeps every path", () => {
  for (const [issuerPath, internalPath, publicPath, expected] of [
    ["/auth/realms/a", "", "/auth/realms/a/token", "/auth/realms/a/token"],
    ["/auth/realms/a", "/realms/a", "/auth/realms/a/token?x=1", "/realms/a/token?x=1"],
    ["/auth/realms/a", "/realms/a", "/authors", "/authors"],
    ["/realms/a", "/kc/realms/a", "/realms/a/token", "/kc/realms/a/token"],
    ["/realms/a", "/kc", "/realms/a/token", "/kc/realms/a/token"],
    ["/sso/application/o/app/", "/application/o/app", "/sso/application/o/token/", "/application/o/token/"],
    ["/sso", "/oidc", "/sso/token", "/oidc/token"],
    ["", "/oidc", "/token", "/oidc/token"],
  ]) {
    const addresses = addressesOf({
      issuer: `https://id.example${issuerPath}`,
      internalUrl: `http://idp${internalPath}`,
    });
    assert.equal(addresses.internal(`https://id.example${publicPath}`).href, `http://idp${expected}`);
    assert.equal(addresses.internal(`http://idp${expected}`).href, `http://idp${expected}`);
    if (publicPath !== "/authors")
      assert.equal(addresses.public(`http://idp${expected}`), `https://id.example${publicPath}`);
  }
});

for (const [fault, answer, cause] of [
  ["drops the connection", (response) => response.destroy(), /cannot be reached \(other side closed\)/],
  ["stops in mid-answer", (response) => response.write("{"), /took over 3 seconds/],
  ["answers with too much", (response) => response.end("x".repeat(300_000)), /over 262144 bytes/],
  ["redirects", (response) => response.writeHead(302, { Location: "/me" }).end(), /answers 302/],
  ["answers with a page", (response) => response.end("<html>"), /answer is not valid OpenID Connect/],
]) {
  test(`when the provider ${fault}, serve's button is generic, its log says why, and the name comes back`, async (t) => {
    const setUp = await startBridge(t, { bridge: { tokenCheck: "introspection" } });
    const { output } = await serveInstead(t, setUp);
    const agent = await setUp.logIn();
    setUp.world.intercept = (path, response) => path.endsWith("/introspection") && (answer(response), true);
    assert.deepEqual(await shown(agent), []);
    await becomes(output, cause);
    setUp.world.intercept = undefined;
    assert.deepEqual(await shown(agent), ADA);
  });
}

test("a check by userinfo reads a signed answer, and goes by its subject", async (t) => {
  const setUp = await startBridge(t);
  const agent = await setUp.logIn();
  const part = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  setUp.world.intercept = (path, response) =>
    path === "/me" &&
    !!response.writeHead(200, { "Content-Type": "application/jwt" }).end(`${part({})}.${part({ sub: "ada" })}.x`);
  assert.deepEqual(await shown(agent), ADA);
  answerAt(setUp.world, /^\/me$/, 200, { sub: "grace" });
  assert.deepEqual(await shown(agent), []);
});
