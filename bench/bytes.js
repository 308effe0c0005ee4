import { brotliCompressSync, gzipSync } from "node:zlib";
import { buttonOrBridge } from "../test/support/button.js";
import { PROVIDER, SITE } from "../test/support/config.js";

const BRIDGE = { personalizeWithCookies: true, bridge: { issuer: PROVIDER, clientId: "b", sessionCookie: "sid" } };

export async function bytes(t) {
  const rows = {};
  for (const [name, path, changes] of [
    ["embed.js", "embed.js"],
    ['embed.js with locales: ["en"]', "embed.js", { locales: ["en"] }],
    ["a bridge's embed.js", "embed.js", BRIDGE],
    ['a bridge\'s with locales: ["en"]', "embed.js", { ...BRIDGE, locales: ["en"] }],
    [
      "attach.js",
      "attach.js?client_id=shop",
      { clients: [{ id: "shop", origins: [SITE], attach: { app: "gitea", attributes: { "other-account": true } } }] },
    ],
    ["the frame", "frame?client_id=shop"],
    ["the labels of other-account", "labels/another.json"],
  ]) {
    const ask = await buttonOrBridge(t, changes);
    const body = Buffer.from(await (await ask(path)).arrayBuffer());
    rows[name] = { plain: body.length, gzip: gzipSync(body).length, brotli: brotliCompressSync(body).length };
  }
  console.table(rows);
}
