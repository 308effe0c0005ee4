import assert from "node:assert/strict";
import { test } from "node:test";
import { ESLint } from "eslint";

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
