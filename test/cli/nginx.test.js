import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import * as hooks from "node:test";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { createButtonHandler, toNodeHandler } from "fedcm-button/server";
import { clickToClose, useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { build, CLI, scratch, writeConfig } from "../support/cli.js";
import { HOSTILE, sampleConfig } from "../support/config.js";
import { samples } from "../support/docs.js";
import { NEEDS_NGINX, startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { listen, startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

async function serveBuild(t, port, config, rest) {
  const folder = await scratch(t);
  const { code, stderr } = await build(folder, config, 'o"u t;');
  assert.equal(code, 0, stderr);
  const out = `${folder}/o\\"u t;`;
  await startNginx(t, port, `root "${out}"; include "${out}/fedcm-button.nginx.conf"; ${rest}`);
}

/** An answer without what differs between any two servers. The path is sent exactly as given. */
async function get(port, path, encoding = "") {
  const [response] = await once(
    request({ host: "127.0.0.1", port, path, headers: { "Accept-Encoding": encoding } }).end(),
    "response",
  );
  const own = /^(server|date|connection|keep-alive|etag|last-modified|accept-ranges|content-length)$/;
  const decode = { br: brotliDecompressSync, gzip: gunzipSync }[response.headers["content-encoding"]] ?? Buffer.from;
  const headers = Object.fromEntries(Object.entries(response.headers).filter(([name]) => !own.test(name)));
  return { status: response.statusCode, headers, body: decode(await buffer(response)).toString() };
}

test("nginx gives the same status, headers and body as the handler", NEEDS_NGINX, async (t) => {
  const config = sampleConfig({ brand: { name: HOSTILE }, originTrialTokens: ["AAAA", "BB=="] });
  config.clients.push({ id: HOSTILE, origins: ["https://odd.example"], initiateLoginUri: "https://odd.example/$a;'b" });
  for (const client of [config.clients[0], config.clients[2]]) client.attach = { app: "gitea", text: HOSTILE };
  const port = await freePort();
  // Settings that a provider's server block may well have, and that must not reach the button.
  await serveBuild(
    t,
    port,
    config,
    "gzip on; gzip_types *; expires 1y; charset latin1; add_header X-Frame-Options DENY; location ~ \\.(js|json|html)$ {}",
  );
  const handler = await listen(t, toNodeHandler(createButtonHandler(config)));

  const queries = [
    "shop",
    "blog&locale=pt-pt",
    "shop&locale=fr-CA",
    encodeURIComponent(HOSTILE),
    "nobody",
    "SHOP",
    "shop&client_id=blog",
    "",
  ]
    .map((id) => `client_id=${id}`)
    .concat(`a=b&${new URLSearchParams({ client_id: HOSTILE })}`, "CLIENT_ID=blog&client_id=shop", "xclient_id=shop");
  const pinnedPath = new URL(JSON.parse((await get(port, "/button/embed.json")).body).url).pathname;
  for (const encoding of ["gzip, deflate, br", "gzip, br;q=0", ""]) {
    for (const path of [
      "/button/embed.js",
      "/button/login.js",
      pinnedPath,
      ...queries.flatMap((query) => [`/button/frame?${query}`, `/button/attach.js?${query}`]),
    ]) {
      assert.deepEqual(await get(port, path, encoding), await get(handler.port, path, encoding), path);
    }
  }
  for (const path of [
    "/button/embed.json",
    "/button/labels/ja.json",
    "/button/labels/another.json",
    ...queries.map((query) => `/button/client?${query}`),
  ]) {
    assert.deepEqual(await get(port, path), await get(handler.port, path), path);
  }

  // The frame reads client%5Fid as client_id, so this must not go out with blog's frame-ancestors.
  for (const path of [
    "frame?client%5Fid=shop&client_id=blog",
    "frame.html?client_id=shop",
    "frame.de.html",
    "embed.js.br",
  ]) {
    assert.equal((await get(port, `/button/${path}`)).status, 404, path);
  }
});

/** A world whose provider's origin is a port for nginx, with the Node server behind it. */
async function behindNginx(t, changes) {
  const port = await freePort();
  const provider = `http://localhost:${port}`;
  const world = await startWorld(t, {
    configURL: `${provider}/fedcm.json`,
    loginUrl: `${provider}/login`,
    brand: { name: "Example" },
    ...changes,
  });
  world.provider = provider;
  return { port, world, visitor: await start.visitor(t, world) };
}

test("the whole journey works through nginx and the static build", NEEDS_NGINX, async (t) => {
  const { port, world, visitor } = await behindNginx(t);
  await visitor.watch();
  await serveBuild(t, port, world.config, `location / { proxy_pass http://127.0.0.1:${world.providerServer.port}; }`);
  await visitor.openButton();
  await visitor.sees("Sign in with Example");
  await visitor.click();
  await clickToClose(await visitor.popup(), "#ada");
  await visitor.choose();
  await visitor.sees("Sign in as Ada ada@example.com");
  await visitor.open(world.iframe("&locale=zh_TW"));
  await visitor.sees(/^以 Ada 的身分登入/);
  await visitor.atProvider("/logout");
  await visitor.openButton();
  await visitor.seesInTheEnd("Sign in with Example");
  assert.deepEqual({ scripts: world.asked("/embed.js"), frames: world.asked("/frame") }, { scripts: [], frames: [] });
});

for (const host of ["static build", "sidecar"]) {
  test(`the cookie path works with the ${host}`, NEEDS_NGINX, async (t) => {
    const { port, world, visitor } = await behindNginx(t, { personalizeWithCookies: true });
    // One site, so that the frame has the provider's cookie.
    const site = world.site.replace("127.0.0.1", "localhost");
    world.config.clients[0].origins = [site];
    world.accounts[0].approved_clients = ["shop"];
    world.mount();
    const toProvider = `location / { proxy_pass http://127.0.0.1:${world.providerServer.port}; }`;
    if (host === "static build") await serveBuild(t, port, world.config, toProvider);
    else {
      const sidecarPort = await freePort();
      const sidecar = spawn(process.execPath, [
        CLI,
        "serve",
        "--config",
        await writeConfig(await scratch(t), world.config),
        "--port",
        sidecarPort,
      ]);
      t.after(() => sidecar.kill());
      await once(sidecar.stdout, "data");
      await startNginx(
        t,
        port,
        samples("nginx", "docs/own-server.md")
          .find((lines) => lines.includes("5190"))
          .replace("5190", sidecarPort) + toProvider,
      );
    }
    await visitor.page.addInitScript(WITHOUT_FEDCM);
    await visitor.logIn();
    await visitor.open(world.button(), {}, site);
    await visitor.sees("Sign in as Ada ada@example.com");
    assert.deepEqual([world.asked("/frame").length, world.asked("/user-info").length], [0, 1]);
  });
}

for (const via of ["fedcm", "popup"]) {
  test(`two replicas complete a sign-in by ${via}, with the first stopped midway`, NEEDS_NGINX, async (t) => {
    const { port, world, visitor } = await behindNginx(t);
    const second = await startWorld(t, world.config);
    const upstream = `upstream replicas { server 127.0.0.1:${world.providerServer.port}; server 127.0.0.1:${second.providerServer.port} backup; }`;
    await startNginx(t, port, "location / { proxy_pass http://replicas; }", upstream);
    await visitor.logIn();
    await visitor.openButton(via === "popup" ? 'ux-mode="popup"' : "");
    await visitor.click();
    const popup = via === "popup" && (await visitor.popup());
    if (popup) await popup.locator("[value=ada]").waitFor();
    else visitor.dialogs.push(await visitor.dialog());
    assert.equal(second.requests.length, 0);

    world.providerServer.stop();
    await (popup ? clickToClose(popup, "[value=ada]") : visitor.choose());
    assert.deepEqual(await visitor.event(), { type: "credential", token: "ada@shop", via, isAutoSelected: false });
    assert.deepEqual([world.issued.length, second.issued.length], [0, 1]);
  });
}
