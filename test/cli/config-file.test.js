import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "jsonc-parser";
import { ROOT, scratch, writeConfig } from "../support/cli.js";
import { source } from "../support/source.js";

const { readConfigFile } = await source("src/cli/config-file.ts");

const text = await readFile(join(ROOT, "test/fixtures/config-v1.jsonc"), "utf8");
const clean = parse(text);
const LATER_DEFAULTS = { topLevelNonce: false, personalizeWithCookies: false };
const LATER_KEYS = ["locales", "bridge", ...Object.keys(LATER_DEFAULTS)];
const read = async (t, content) => readConfigFile(await writeConfig(await scratch(t), content));

for (const [name, content] of Object.entries({
  "clean JSON": clean,
  "comments and trailing commas": text,
  "a byte-order mark": `\ufeff${text}`,
  CRLF: text.replaceAll("\n", "\r\n"),
  "UTF-16LE": Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "origins spelt otherwise": text.replace('["https://shop.example"]', '["HTTPS://SHOP.example:443/"]'),
})) {
  test(`a format 1 file opens whole: ${name}`, async (t) =>
    assert.deepEqual(await read(t, content), { ...clean, ...LATER_DEFAULTS }));
}

for (const [name, content, message] of [
  ["a legacy code page", Buffer.from(text, "latin1"), /line 8, column 26 is not UTF-8\. Save the file as UTF-8/],
  ["UTF-16 and no mark", Buffer.from(text, "utf16le"), /line 1, column 2 is not UTF-8\. Save the file as UTF-8/],
  ["a missing comma", text.replace('"version": 1,', '"version": 1'), /line 5, column 3 is not JSON: comma expected/],
  [
    "curly quotes",
    text.replace('"version"', "“version”"),
    /line 4, column 3 is not JSON: invalid symbol at "“version”"/,
  ],
  [
    "a repeated key",
    text.replace('"popup": true', '"popup": true, "popup": false'),
    /line 12, column 18 repeats "popup"/,
  ],
  ["nothing", "", /line 1, column 1 is not JSON/],
  ["a list", "[]", /the config must be an object/],
]) {
  test(`a file with ${name} gets a message with the place`, (t) => assert.rejects(read(t, content), message));
}

test("the JSON Schema takes that file, has its keys and no others, and refuses mistakes", async () => {
  const schema = JSON.parse(await readFile(join(ROOT, "dist/config.schema.json"), "utf8"));
  const valid = new Ajv().compile(schema);
  assert.deepEqual(Object.keys(schema.properties).sort(), [...Object.keys(clean), ...LATER_KEYS].sort());
  assert.equal(valid(clean), true);
  assert.equal(valid({ configURL: clean.configURL, brand: { name: "A" }, clients: [] }), true);
  for (const changes of [
    { popUp: true },
    { brand: {} },
    { clients: [{ id: "a", origins: ["https://a.example/path"] }] },
  ]) {
    assert.equal(valid({ ...clean, ...changes }), false);
  }
});
