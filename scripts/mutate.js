// Removes each check in mutations.js from a copy of the sources, and fails unless its tests notice.
// A mutant that only crashes proves nothing about the check, so it does not count as noticed.
// Arguments narrow the run to those test files, as in `npm run test:mutations -- server/popup`.
import assert from "node:assert/strict";
import { readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import ts from "typescript";
import { copySources, ROOT, run } from "../test/support/cli.js";
import { MUTATIONS } from "./mutations.js";

/** TypeScript's codes for a name that does not exist. Such a mutant would throw, and the server might hide that in a 500. */
const UNKNOWN_NAME = [2304, 2552];

const cleanUps = [];
const cwd = await copySources({ after: (cleanUp) => cleanUps.push(cleanUp) });
await symlink(join(ROOT, "node_modules"), join(cwd, "node_modules"));

function unknownNames(path) {
  const program = ts.createProgram([path], { noResolve: true, target: ts.ScriptTarget.ESNext, types: [] });
  const found = program.getSemanticDiagnostics(program.getSourceFile(path));
  return found.filter(({ code }) => UNKNOWN_NAME.includes(code)).length;
}

/** Resolves with a word for each test, as failure-reporter.js prints them. */
async function runTests(file, pattern) {
  const built = await run(process.execPath, ["node_modules/vite/bin/vite.js", "build"], { cwd });
  if (built.code) return ["crashed"];
  const flags = ["--test", "--test-reporter=./scripts/failure-reporter.js", `--test-name-pattern=${pattern || "."}`];
  return (await run(process.execPath, [...flags, `test/${file}.test.js`], { cwd })).stdout.match(/\w+/g) ?? ["crashed"];
}

async function tryMutation(file, pattern, [source, text, replacement]) {
  const path = join(cwd, "src", source);
  const [original, unknownBefore] = [await readFile(path, "utf8"), unknownNames(path)];
  await writeFile(
    path,
    original.replace(text, () => replacement),
  );
  const results = unknownNames(path) > unknownBefore ? ["crashed"] : await runTests(file, pattern);
  await writeFile(path, original);
  if (results.includes("failed")) return "noticed";
  return results.includes("crashed") ? "CRASHED" : "SURVIVED";
}

const chosen = process.argv.slice(2);
const counts = { noticed: 0, SURVIVED: 0, CRASHED: 0 };
try {
  for (const [file, pattern, ...edits] of MUTATIONS.filter(([name]) => !chosen.length || chosen.includes(name))) {
    assert.deepEqual([...new Set(await runTests(file, pattern))], ["passed"], `${file} must pass with nothing removed`);
    for (const edit of edits) {
      const outcome = await tryMutation(file, pattern, edit);
      counts[outcome]++;
      console.log(`${outcome.padEnd(9)}${edit[0]}: ${edit[1].trim().split("\n")[0]}`);
    }
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
console.log(`${counts.noticed} noticed, ${counts.SURVIVED} survived, ${counts.CRASHED} crashed`);
process.exitCode = counts.SURVIVED || counts.CRASHED ? 1 : 0;
