import { brotliCompressSync, gzipSync } from "node:zlib";
import { createButtonHandler } from "fedcm-button/server";
import { PROVIDER, sampleConfig, SITE } from "../test/support/config.js";

export async function bytes() {
  const rows = {};
  for (const [name, path, changes] of [
    ["embed.js", "embed.js"],
    ['embed.js with locales: ["en"]', "embed.js", { locales: ["en"] }],
    ["attach.js", "attach.js?client_id=shop", { clients: [{ id: "shop", origins: [SITE], attach: { app: "gitea" } }] }],
    ["the frame", "frame?client_id=shop"],
  ]) {
    const handler = createButtonHandler(sampleConfig(changes));
    const body = Buffer.from(await (await handler(new Request(`${PROVIDER}/button/${path}`))).arrayBuffer());
    rows[name] = { plain: body.length, gzip: gzipSync(body).length, brotli: brotliCompressSync(body).length };
  }
  console.table(rows);
}
