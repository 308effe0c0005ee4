import { brotliCompressSync, gzipSync } from "node:zlib";
import { createButtonHandler } from "fedcm-button/server";
import { PROVIDER, sampleConfig } from "../test/support/config.js";

export async function bytes() {
  const handler = createButtonHandler(sampleConfig());
  const rows = {};
  for (const path of ["embed.js", "frame?client_id=shop"]) {
    const body = Buffer.from(await (await handler(new Request(`${PROVIDER}/button/${path}`))).arrayBuffer());
    rows[path] = { plain: body.length, gzip: gzipSync(body).length, brotli: brotliCompressSync(body).length };
  }
  console.table(rows);
}
