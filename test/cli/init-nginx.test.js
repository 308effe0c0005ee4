// The nginx.conf that init writes, inside the configs that operators have.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { get } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { shown, startBridge } from "../support/bridge.js";
import { cli, scratch } from "../support/cli.js";
import { NEEDS_NGINX, startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { listen } from "../support/world.js";

async function include(t, issuer, ...args) {
  const out = await scratch(t);
  const { code, stderr } = await cli(
    "init",
    "--issuer",
    issuer,
    "--client-id",
    "a",
    "--site",
    "a=https://a.example",
    "--out",
    out,
    "--token-check",
    "userinfo",
    ...args,
  );
  assert.equal(code, 0, stderr);
  return `include ${join(out, "nginx.conf")};`;
}

/** A bridge, and a function that starts nginx before it and resolves with nginx's origin. */
async function bridgeBehindNginx(t, ...args) {
  const setUp = await startBridge(t);
  const routes = await include(t, setUp.origin, "--bridge-url", setUp.origin, ...args);
  async function front(serverLines, httpLines) {
    const port = await freePort();
    await startNginx(t, port, `${serverLines} ${routes}`, httpLines);
    return `http://localhost:${port}`;
  }
  return { setUp, front };
}

const SETTINGS = [
  "proxy_buffer_size 128k; proxy_buffers 4 256k; proxy_busy_buffers_size 256k;",
  "proxy_buffer_size 4k; proxy_buffers 8 4k; proxy_busy_buffers_size 8k; proxy_temp_file_write_size 8k; proxy_max_temp_file_size 8k;",
  "proxy_buffering off; client_header_buffer_size 64k;",
  "proxy_intercept_errors on; error_page 401 404 =200 /oops; location ~ \\.(js|json)$ { return 418; } location ~ /\\. { deny all; }",
  "expires 1y; add_header Content-Security-Policy \"frame-ancestors 'none'\" always; proxy_hide_header Content-Security-Policy;",
  'proxy_cookie_path /button "/; SameSite=Lax"; proxy_redirect ~^http://(.*)$ https://$1;',
  "proxy_cache all; proxy_cache_valid any 1h; proxy_ignore_headers Cache-Control Set-Cookie;",
];

test("the routes load and answer as the bridge does, whatever the server or http block has", NEEDS_NGINX, async (t) => {
  const { setUp, front } = await bridgeBehindNginx(t);
  const [known, cache] = [await setUp.logIn(), `proxy_cache_path ${await scratch(t)}/c keys_zone=all:1m;`];
  async function answers(origin) {
    setUp.fetch = (url, init) => fetch(`${url}`.replace(setUp.origin, origin), init);
    const seen = { known: await shown(known), stranger: await shown(new Agent(setUp)) };
    for (const path of [
      "button/embed.js",
      "button/frame?client_id=shop",
      "button/client",
      "button/fedcm/login",
      ".well-known/web-identity",
    ]) {
      const { status, headers } = await fetch(`${origin}/${path}`, { redirect: "manual" });
      const values = ["cache-control", "content-security-policy", "location", "set-cookie"].map((name) =>
        headers.get(name),
      );
      seen[path] = [status, ...values.map((value) => value?.replace(/\?.*|^(__Host-)?fedcm_bridge_[^;]*/, ""))];
    }
    return seen;
  }
  const direct = await answers(setUp.origin);
  for (const lines of SETTINGS) {
    assert.deepEqual(await answers(await front(lines, cache)), direct, lines);
    if (!lines.includes("location")) assert.deepEqual(await answers(await front("", cache + lines)), direct, lines);
  }
});

test("they take large cookies and a client with 500 origins, also with --no-well-known", NEEDS_NGINX, async (t) => {
  for (const args of [[], ["--no-well-known"]]) {
    const { setUp, front } = await bridgeBehindNginx(t, ...args);
    setUp.config.clients[0].origins = Array.from(
      { length: 500 },
      (_, index) => `https://t${index}.${"a".repeat(15)}.example`,
    );
    await setUp.restart();
    const origin = await front("");
    const headers = { cookie: `a=${"x".repeat(12_000)}` };
    assert.equal((await fetch(`${origin}/button/embed.js`, { headers })).status, 200);
    const [{ statusCode }] = await once(
      get(`${origin}/button/frame?client_id=shop`, { maxHeaderSize: 65_536, agent: false }),
      "response",
    );
    assert.equal(statusCode, 200);
  }
});

test("behind an nginx that has large_client_header_buffers, init leaves its own out", NEEDS_NGINX, async (t) => {
  for (const own of ["", "large_client_header_buffers 8 32k;"]) {
    const port = await freePort();
    const issuer = `http://localhost:${port}`;
    const document = { issuer, authorization_endpoint: `${issuer}/a`, token_endpoint: `${issuer}/t` };
    const provider = await listen(t, (_, response) => response.end(JSON.stringify(document)));
    await startNginx(t, port, `${own} location / { proxy_pass ${provider.origin}; }`);
    const routes = await include(t, issuer);
    assert.equal(/^large_client_header_buffers/m.test(await readFile(/ (.*);/.exec(routes)[1], "utf8")), !own);
    await startNginx(t, await freePort(), own + routes);
  }
});

test(
  "the login status goes to a site's authorization request alone, beside the operator's rules and headers",
  NEEDS_NGINX,
  async (t) => {
    const { origin } = await startBridge(t);
    const routes = await include(t, origin);
    const status = routes.replace("nginx.conf", "nginx-login-status.conf");
    const own = "add_header X-Own kept always;";
    const location = (lines = "") =>
      `location / { ${lines} if ($arg_ui_locales) { return 403; } proxy_pass ${origin}; }`;
    for (const [serverLines, httpLines] of [
      [location(), own + status],
      [own + status + location(), ""],
      [location(own + status), ""],
    ]) {
      const port = await freePort();
      await startNginx(t, port, routes + serverLines, httpLines);
      const seen = [];
      for (const path of [
        "/auth?client_id=shop",
        "/auth?client_id=shop&ui_locales=de",
        "/auth?client_id=bridge&state=fedcm-popup-x",
        "/auth?req=a-later-step",
        "/jwks",
      ]) {
        const { status, headers } = await fetch(`http://localhost:${port}${path}`, { redirect: "manual" });
        seen.push(`${status} ${headers.get("x-own")} ${headers.get("set-login")}`);
      }
      assert.deepEqual(seen, [
        "400 kept logged-in",
        "403 kept logged-in",
        "400 kept null",
        "400 kept null",
        "200 kept null",
      ]);
    }
  },
);
