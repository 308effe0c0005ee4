import { execFile } from "node:child_process";
import { chmod, cp, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const CLI = join(ROOT, "dist/cli.js");

export const run = (file, args, options) =>
  new Promise((resolve) =>
    execFile(file, args, { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );

export const cli = (...args) => run(process.execPath, [CLI, ...args]);

/** A folder that goes with the test. nginx's workers can read it. */
export async function scratch(t) {
  const folder = await mkdtemp(join(tmpdir(), "fedcm-button-"));
  await chmod(folder, 0o755);
  t.after(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A copy of the sources, in which a build does not disturb the checkout's `dist`. */
export async function copySources(t) {
  const folder = await scratch(t);
  const filter = (path) => !/^(\.git|dist)$|\bnode_modules$|\.apps$/.test(relative(ROOT, path));
  await cp(ROOT, folder, { recursive: true, filter });
  return folder;
}

/** Writes an object as JSON, and text or bytes as they are. */
export async function writeConfig(folder, config) {
  const path = join(folder, "config.json");
  await writeFile(path, typeof config === "string" || Buffer.isBuffer(config) ? config : JSON.stringify(config));
  return path;
}

export const build = async (folder, config, out = "out") =>
  cli("build", "--config", await writeConfig(folder, config), "--out", join(folder, out));

/** Every file below a folder, by path. */
export async function snapshot(folder) {
  const entries = (await readdir(folder, { recursive: true, withFileTypes: true })).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(
    await Promise.all(paths.map(async (path) => [relative(folder, path), await readFile(path, "latin1")])),
  );
}
