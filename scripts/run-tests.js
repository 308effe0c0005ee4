// Runs every *.test.js. Node 20's runner would also run the helpers, and takes no glob.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const files = readdirSync("test", { recursive: true })
  .filter((name) => name.endsWith(".test.js"))
  .map((name) => join("test", name));
const flags = ["--import=tsx", "--test", "--test-reporter=spec", "--test-timeout=900000", ...process.argv.slice(2)];
process.exit(spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit" }).status ?? 1);
