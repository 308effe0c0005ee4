// Prints the figures in docs/performance.md. `npm run bench -- time` runs one part. Exits 1 if a budget is missed.
import { cpus } from "node:os";
import { bridge } from "./bridge.js";
import { bytes } from "./bytes.js";
import { withCleanUp } from "./figures.js";
import { firstView } from "./first-view.js";
import { importSites } from "./import-sites.js";
import { journeys } from "./journeys.js";
import { pageCost } from "./page-cost.js";
import { serving } from "./serving.js";
import { timeToName } from "./time-to-name.js";

const PARTS = {
  bytes,
  journeys,
  time: timeToName,
  "first-view": firstView,
  page: pageCost,
  serving,
  bridge,
  import: importSites,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name)))
  throw new Error(`The parts are ${Object.keys(PARTS).join(", ")}.`);

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  await withCleanUp(PARTS[name]);
}
