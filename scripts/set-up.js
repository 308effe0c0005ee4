// Makes a fresh clone ready: dependencies, the build, and the programs named as arguments.
// --runtimes adds workerd, Bun and Deno, and --interop the frameworks of the interop tests.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import {
  findChrome,
  findFirefox,
  findGlewlwyd,
  findNginx,
  findPythonModule,
  findWebKitDriver,
  findWrk,
  findXvfb,
  isRoot,
} from "./programs.js";

const run = (command) =>
  execSync(command, { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const isStale = (folder) =>
  modified(`${folder}/node_modules/.package-lock.json`) < modified(`${folder}/package-lock.json`);
const { values, positionals: programs } = parseArgs({
  options: { runtimes: { type: "boolean" }, interop: { type: "boolean" } },
  allowPositionals: true,
});

if (isStale(".")) run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
// Their install scripts put each binary in place.
for (const folder of Object.keys(values).map((name) => `test/${name}`)) {
  if (isStale(folder)) run(`npm ci --prefix ${folder} --include=dev --no-audit --no-fund`);
}
run("npm run --silent build");

/** By Debian's package names. */
const FINDERS = {
  chromium: findChrome,
  "firefox-esr": findFirefox,
  nginx: findNginx,
  "webkit2gtk-driver": findWebKitDriver,
  xvfb: findXvfb,
  wrk: findWrk,
  glewlwyd: findGlewlwyd,
  "python3-django-oauth-toolkit": () => findPythonModule("oauth2_provider"),
  "python3-django-allauth": () => findPythonModule("allauth"),
};

if (programs.length) {
  const missing = async () => {
    const found = await Promise.all(programs.map((name) => FINDERS[name]()));
    return programs.filter((_, index) => !found[index]);
  };

  const wanted = await missing();
  if (wanted.length && isRoot && existsSync("/etc/debian_version")) {
    run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends fonts-liberation ${wanted.join(" ")}`);
  } else if (wanted.includes("chromium")) {
    run("npx playwright-core install --no-shell chromium");
  }

  // Off CI, the tests that need Firefox, WebKitGTK or nginx report themselves as skipped. Chromium's never do.
  const absent = await missing();
  if (absent.includes("chromium") || (absent.length && process.env.CI)) {
    console.error(`Install ${absent.join(" and ")}, or set the variables that docs/architecture.md names.`);
    process.exit(1);
  }
  if (absent.length) console.warn(`Not found: ${absent.join(", ")}. What needs them will be skipped.`);
}
