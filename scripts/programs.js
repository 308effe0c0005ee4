// Finds the programs that the tests drive.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/opt/homebrew/bin", "/opt/google/chrome"];
const windowsFolders = [process.env.PROGRAMFILES, process.env["PROGRAMFILES(X86)"], process.env.LOCALAPPDATA];

function find(variable, names, places = []) {
  const chosen = process.env[variable];
  if (chosen && !existsSync(chosen)) throw new Error(`${variable} is ${chosen}, which does not exist.`);
  return (
    chosen || [...names.flatMap((name) => folders.map((folder) => join(folder, name))), ...places].find(existsSync)
  );
}

const onWindows = (path) => windowsFolders.filter(Boolean).map((folder) => join(folder, path));

export async function findChrome() {
  const { chromium } = await import("playwright-core");
  return find(
    "CHROME_PATH",
    ["chromium", "google-chrome", "google-chrome-stable", "chromium-browser"],
    [
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      "/Applications/Chromium.app/Contents/MacOS/Chromium",
      ...onWindows("Google/Chrome/Application/chrome.exe"),
      chromium.executablePath(),
    ],
  );
}

export const findFirefox = () =>
  find(
    "FIREFOX_PATH",
    ["firefox-esr", "firefox"],
    ["/Applications/Firefox.app/Contents/MacOS/firefox", ...onWindows("Mozilla Firefox/firefox.exe")],
  );

export const findNginx = () => find("NGINX_PATH", ["nginx"]);

export const findWebKitDriver = () => find("WEBKIT_DRIVER_PATH", ["WebKitWebDriver"]);

export const findXvfb = () => find("XVFB_PATH", ["Xvfb"]);

/** Debian keeps it out of the PATH, in a folder named for the processor. */
export const findMiniBrowser = () =>
  ["x86_64", "aarch64"].map((cpu) => `/usr/lib/${cpu}-linux-gnu/webkit2gtk-4.1/MiniBrowser`).find(existsSync);

export const findOrca = () => find("ORCA_PATH", ["orca"]);
export const findDbus = () => find("DBUS_DAEMON_PATH", ["dbus-daemon"]);
export const findOpenbox = () => find("OPENBOX_PATH", ["openbox"]);
export const findXdotool = () => find("XDOTOOL_PATH", ["xdotool"]);

export const findWrk = () => find("WRK_PATH", ["wrk"]);

export const isRoot = process.getuid?.() === 0;

/** Chromium will not start as root with its sandbox on. */
export const CHROME_FLAGS = ["--disable-background-networking", ...(isRoot ? ["--no-sandbox"] : [])];

/** Debian's own Python, which is the one that sees its packages. */
export const PYTHON = "/usr/bin/python3";
export const findPythonModule = (name) => spawnSync(PYTHON, ["-c", `import ${name}`]).status === 0;
export const findGlewlwyd = () => find("GLEWLWYD_PATH", ["glewlwyd"]);
export const findJava = () => find("JAVA_PATH", ["java"]);
export const findJavac = () => find("JAVAC_PATH", ["javac"]);
export const findMaven = () => find("MAVEN_PATH", ["mvn"]);
export const findGo = () => find("GO_PATH", ["go"], ["/usr/local/go/bin/go"]);
export const findCaddy = () => find("CADDY_PATH", ["caddy"]);
export const findAuthelia = () => find("AUTHELIA_PATH", ["authelia"]);
export const findPocketId = () => find("POCKET_ID_PATH", ["pocket-id"]);

/** Up to 2.45 Dex keeps no session, and Debian's package of that name is another program. */
export function findDex() {
  const file = find("DEX_PATH", ["dex"]);
  const version = file && /^Dex Version: (.+)/.exec(spawnSync(file, ["version"]).stdout)?.[1];
  return version && !/^v?2\.([0-3]?\d|4[0-5])\.\d+$/.test(version) ? file : undefined;
}

/** Where set-up puts the programs that it takes from conda-forge. */
export const CONDA_PREFIX = fileURLToPath(new URL("../node_modules/.cache/conda", import.meta.url));
const fromConda = (variable, name) => find(variable, [name], [join(CONDA_PREFIX, "bin", name)]);

export const findMicromamba = () => find("MICROMAMBA_PATH", ["micromamba"]);
export const findTraefik = () => fromConda("TRAEFIK_PATH", "traefik");
export const findOauth2Proxy = () => fromConda("OAUTH2_PROXY_PATH", "oauth2-proxy");
export const findCompose = () => fromConda("COMPOSE_PATH", "docker-compose");
export const findEtcd = () => fromConda("ETCD_PATH", "etcd");
export const findKubeApiserver = () => fromConda("KUBE_APISERVER_PATH", "kube-apiserver");
export const findKubectl = () => fromConda("KUBECTL_PATH", "kubectl");
export const findGitea = () => fromConda("GITEA_PATH", "gitea");

/** Where set-up puts the programs that it takes from PyPI. */
export const VENV = fileURLToPath(new URL("../node_modules/.cache/venv", import.meta.url));

/** It needs oauthenticator beside it. */
export const findJupyterHub = () => find("JUPYTERHUB_PATH", [], [join(VENV, "bin/jupyterhub")]);
/** It needs authlib beside it, and version 6.1 also needs rich, cachetools and flask-caching 2.3.1. */
export const findSuperset = () => find("SUPERSET_PATH", ["superset"]);
