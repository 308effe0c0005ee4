// Runs the checks, the component tests and every *.test.js. With --quick, of those only the ones that need no browser.
// With --interop, only every *.interop.js.
// Node 20's runner would also run the helpers, and takes no glob.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";

const [quick, interop] = ["--quick", "--interop"].map((flag) => process.argv.includes(flag));

const isQuick = (file) => !/support\/(chromium|firefox|webkit)\.js/.test(readFileSync(file, "utf8"));
const files = readdirSync("test", { recursive: true })
  .filter((name) => name.endsWith(interop ? ".interop.js" : ".test.js") && !name.includes("node_modules"))
  .map((name) => join("test", name))
  .filter((file) => !quick || isQuick(file));

async function passes(command, ...args) {
  const [code] = await once(
    spawn(command, args, { stdio: "inherit", shell: command === "npm" && process.platform === "win32" }),
    "exit",
  );
  return code === 0;
}

// Node would leave one core free.
const concurrency = interop ? 1 : availableParallelism();
const flags = [
  "--test",
  `--test-reporter=${quick ? "dot" : "spec"}`,
  "--test-timeout=1500000",
  `--test-concurrency=${concurrency}`,
];
const nodeTests = () => passes(process.execPath, ...flags, ...files);
const [check, components] = ["check", "test:components"].map((name) => () => passes("npm", "run", "--silent", name));

async function runAll() {
  if (interop) return [await nodeTests()];
  return [...(await Promise.all([check(), components()])), await nodeTests()];
}
const results = await runAll();
process.exitCode = results.every(Boolean) ? 0 : 1;
