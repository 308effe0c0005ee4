// Removes each check in mutations.js from a copy of the sources, and fails unless its tests notice.
// Arguments narrow the run to those test files, as in `npm run test:mutations -- server/popup`.
import assert from "node:assert/strict";
import { readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { copySources, ROOT, run } from "../test/support/cli.js";
import { MUTATIONS } from "./mutations.js";

const cleanUps = [];
const cwd = await copySources({ after: (cleanUp) => cleanUps.push(cleanUp) });
await symlink(join(ROOT, "node_modules"), join(cwd, "node_modules"));

async function passes(file, pattern) {
  const built = await run(process.execPath, ["node_modules/vite/bin/vite.js", "build"], { cwd });
  assert.equal(built.code, 0, built.stderr);
  const args = ["--test", `--test-name-pattern=${pattern || "."}`, `test/${file}.test.js`];
  return (await run(process.execPath, args, { cwd })).code === 0;
}

for (const [source, text] of MUTATIONS.flatMap(([, , ...edits]) => edits)) {
  const count = (await readFile(join(cwd, "src", source), "utf8")).split(text).length - 1;
  if (count !== 1) throw new Error(`${source} holds this ${count} times, and must hold it once: ${text}`);
}

const chosen = process.argv.slice(2);
const counts = { noticed: 0, SURVIVED: 0 };
try {
  for (const [file, pattern, ...edits] of MUTATIONS.filter(([name]) => !chosen.length || chosen.includes(name))) {
    assert.ok(await passes(file, pattern), `${file} fails with nothing removed`);
    for (const [source, text, replacement] of edits) {
      const path = join(cwd, "src", source);
      const original = await readFile(path, "utf8");
      await writeFile(
        path,
        original.replace(text, () => replacement),
      );
      const outcome = (await passes(file, pattern)) ? "SURVIVED" : "noticed";
      await writeFile(path, original);
      counts[outcome]++;
      console.log(`${outcome.padEnd(9)}${source}: ${text.trim().split("\n")[0]}`);
    }
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
console.log(`${counts.noticed} noticed, ${counts.SURVIVED} survived`);
process.exitCode = counts.SURVIVED ? 1 : 0;
