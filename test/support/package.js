// The package as users get it, installed outside the checkout.
import assert from "node:assert/strict";
import { mkdir, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { build } from "vite";
import { ROOT, run, scratch } from "./cli.js";

// npm passes its own settings down to scripts, and a user's shell has none of them.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_TEST)/.test(name)),
);

export async function must(cwd, file, ...args) {
  const { code, stdout, stderr } = await run(file, args, { cwd, env });
  assert.equal(code, 0, `${file} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** A new app with the package from `source`, and with the checkout's copies of `libraries`. */
export async function install(t, source, libraries = []) {
  const app = await scratch(t);
  await writeFile(join(app, "package.json"), '{ "type": "module" }');
  await must(app, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source);
  for (const name of libraries) {
    const link = join(app, "node_modules", name);
    await mkdir(dirname(link), { recursive: true });
    await symlink(join(ROOT, "node_modules", name), link);
  }
  return app;
}

/** Writes `source` to the app as `name`, and returns it bundled and minified. */
export async function bundle(app, name, source) {
  await writeFile(join(app, name), source);
  const rolldownOptions = { input: join(app, name), preserveEntrySignatures: "strict", output: { format: "es" } };
  const define = { "process.env.NODE_ENV": '"development"' };
  const { output } = await build({
    root: app,
    configFile: false,
    logLevel: "error",
    define,
    build: { write: false, modulePreload: false, rolldownOptions },
  });
  return output[0].code;
}
