// An app in a real `next build` and `next start`, with the package as a user would have it.
import { cp, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { ROOT, run } from "../support/cli.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";

const HERE = join(ROOT, "test/interop");
const NEXT = join(HERE, "node_modules/next/dist/bin/next");

/** `name` is a folder beside this file. Each of `samples` starts with a comment that names its file. */
export async function startNext(t, name, origin, variables, samples = []) {
  const cwd = join(HERE, ".apps", name);
  await rm(cwd, { recursive: true, force: true });
  await cp(join(HERE, name), cwd, { recursive: true });
  for (const part of ["dist", "package.json"])
    await cp(join(ROOT, part), join(cwd, "node_modules/fedcm-button", part), { recursive: true });
  for (const sample of samples) {
    const path = join(cwd, /^\/\/ (\S+)/.exec(sample)[1]);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, sample);
  }

  const options = { cwd, env: { ...env, ...variables, NEXT_TELEMETRY_DISABLED: "1" } };
  const built = await run(process.execPath, [NEXT, "build"], options);
  if (built.code) throw new Error(built.stdout + built.stderr);
  const command = [process.execPath, NEXT, "start", "--hostname", "127.0.0.1", "--port", new URL(origin).port];
  return serve(t, `${origin}/favicon.ico`.replace("localhost", "127.0.0.1"), command, options);
}
