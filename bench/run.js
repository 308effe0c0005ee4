// Prints the figures in docs/performance.md. `npm run bench -- time` runs one part. Exits 1 if a budget is missed.
import { cpus } from "node:os";
import { bridge } from "./bridge.js";
import { bytes } from "./bytes.js";
import { pageCost } from "./page-cost.js";
import { serving } from "./serving.js";
import { timeToName } from "./time-to-name.js";

const PARTS = { bytes, time: timeToName, page: pageCost, serving, bridge };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name)))
  throw new Error(`The parts are ${Object.keys(PARTS).join(", ")}.`);

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  const cleanUps = [];
  console.log(`\n${name}`);
  try {
    await PARTS[name]({ after: (cleanUp) => cleanUps.unshift(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
