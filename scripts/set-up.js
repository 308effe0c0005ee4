// Makes a fresh clone ready: dependencies, the build and, with --browsers, the programs that the tests drive.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { findChrome, findFirefox, findNginx, isRoot } from "./browsers.js";

const run = (command) =>
  execSync(command, { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
}
run("npm run --silent build");

if (process.argv.includes("--browsers")) {
  const programs = { chromium: findChrome, "firefox-esr": findFirefox, nginx: findNginx };
  const missing = async () => {
    const found = await Promise.all(Object.values(programs).map((find) => find()));
    return Object.keys(programs).filter((_, index) => !found[index]);
  };

  const wanted = await missing();
  if (wanted.length && isRoot && existsSync("/etc/debian_version")) {
    run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends fonts-liberation ${wanted.join(" ")}`);
  } else if (wanted.includes("chromium")) {
    run("npx playwright-core install --no-shell chromium");
  }

  // Off CI, the tests that need Firefox or nginx report themselves as skipped. Chromium's never do.
  const absent = await missing();
  if (absent.includes("chromium") || (absent.length && process.env.CI)) {
    console.error(`Install ${absent.join(" and ")}, or set CHROME_PATH, FIREFOX_PATH or NGINX_PATH.`);
    process.exit(1);
  }
  if (absent.length) console.warn(`Not found: ${absent.join(", ")}. The tests that need them will be skipped.`);
}
