// Makes a fresh clone ready: dependencies, the build, and the programs named as arguments.
// --runtimes adds workerd, Bun and Deno, and --interop the frameworks of the interop tests.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import * as locate from "./programs.js";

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
const DEBIAN = {
  chromium: locate.findChrome,
  "firefox-esr": locate.findFirefox,
  nginx: locate.findNginx,
  caddy: locate.findCaddy,
  "webkit2gtk-driver": locate.findWebKitDriver,
  xvfb: locate.findXvfb,
  orca: locate.findOrca,
  dbus: locate.findDbus,
  openbox: locate.findOpenbox,
  xdotool: locate.findXdotool,
  wrk: locate.findWrk,
  glewlwyd: locate.findGlewlwyd,
  "default-jdk-headless": locate.findJavac,
  maven: locate.findMaven,
  "python3-venv": () => locate.findPythonModule("ensurepip"),
  "python3-django-oauth-toolkit": () => locate.findPythonModule("oauth2_provider"),
  "python3-django-allauth": () => locate.findPythonModule("allauth"),
};
/** Debian lacks these, so they go by conda-forge's names. */
const CONDA = {
  traefik: locate.findTraefik,
  "oauth2-proxy": locate.findOauth2Proxy,
  "docker-compose": locate.findCompose,
  etcd: locate.findEtcd,
  "kubernetes-server": locate.findKubeApiserver,
  "kubernetes-client": locate.findKubectl,
  gitea: locate.findGitea,
};
const PYPI = { jupyterhub: locate.findJupyterHub };
/** Set-up does not install these. Debian 12's Go is too old for Hydra. */
const OTHER = { go: locate.findGo };

if (programs.length) {
  const missing = async () => {
    const found = await Promise.all(programs.map((name) => ({ ...DEBIAN, ...CONDA, ...PYPI, ...OTHER })[name]()));
    return programs.filter((_, index) => !found[index]);
  };

  const wanted = await missing();
  const [fromDebian, fromConda] = [DEBIAN, CONDA].map((source) => wanted.filter((name) => name in source).join(" "));
  if (fromDebian && locate.isRoot && existsSync("/etc/debian_version")) {
    run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends fonts-liberation ${fromDebian}`);
  } else if (wanted.includes("chromium")) {
    run("npx playwright-core install --no-shell chromium");
  }
  if (fromConda && locate.findMicromamba()) {
    const verb = existsSync(locate.CONDA_PREFIX) ? "install" : "create";
    run(`"${locate.findMicromamba()}" ${verb} -q -y -p "${locate.CONDA_PREFIX}" -c conda-forge ${fromConda}`);
  }
  if (wanted.includes("jupyterhub") && locate.findPythonModule("ensurepip")) {
    run(`${locate.PYTHON} -m venv "${locate.VENV}"`);
    run(`"${locate.VENV}/bin/pip" install -q --disable-pip-version-check "jupyterhub==6.1.*" "oauthenticator==17.*"`);
  }

  // Off CI, the tests that need another program report themselves as skipped. Chromium's never do.
  const absent = await missing();
  if (absent.includes("chromium") || (absent.length && process.env.CI)) {
    console.error(`Install ${absent.join(" and ")}, or set the variables that scripts/programs.js names.`);
    process.exit(1);
  }
  if (absent.length) console.warn(`Not found: ${absent.join(", ")}. What needs them will be skipped.`);
}
