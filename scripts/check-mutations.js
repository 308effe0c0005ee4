// Fails if a mutation no longer matches its source exactly once, or names a test file that is gone.
import { existsSync, readFileSync } from "node:fs";
import { MUTATIONS } from "./mutations.js";

function problemOf([source, text]) {
  const count = existsSync(`src/${source}`) ? readFileSync(`src/${source}`, "utf8").split(text).length - 1 : 0;
  return count === 1 ? [] : `src/${source} holds this ${count} times, and must hold it once: ${text}`;
}

const problems = MUTATIONS.flatMap(([file, , ...edits]) => [
  ...(existsSync(`test/${file}.test.js`) ? [] : [`test/${file}.test.js does not exist.`]),
  ...edits.flatMap(problemOf),
]);
for (const problem of problems) console.error(`scripts/mutations.js: ${problem}`);
process.exitCode = problems.length ? 1 : 0;
