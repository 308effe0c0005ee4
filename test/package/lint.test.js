import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { ESLint } from "eslint";
import { copySources, run } from "../support/cli.js";

const rulesBroken = async (filePath, code) =>
  (await new ESLint().lintText(code, { filePath }))[0].messages.map(({ ruleId }) => ruleId);

test("the linter refuses an import circle, even one of types alone", async () => {
  const code = 'export type { FedcmButton } from "./element.js";';
  assert.deepEqual(await rulesBroken("src/embed/host.ts", code), ["local/no-import-circles"]);
});

test("the linter keeps the ready-made providers to what the server exports", async () => {
  const code = 'export { LIMITS } from "../../server/limits.js";';
  assert.deepEqual(await rulesBroken("src/providers/shared/fields.ts", code), ["no-restricted-imports"]);
});

test("the check fails once a mutation no longer matches its source", async (t) => {
  const cwd = await copySources(t);
  const check = () => run(process.execPath, ["scripts/check-mutations.js"], { cwd });
  assert.equal((await check()).code, 0);
  await writeFile(join(cwd, "src/server/http/read-text.ts"), "");
  const { code, stderr } = await check();
  assert.equal(code, 1);
  assert.match(stderr, /read-text\.ts holds this 0 times.*size > limit/);
});
