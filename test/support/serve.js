import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { eventually } from "./wait.js";

/** Starts a server that stops with the test, and waits until `url` answers. Returns a reader of its output. */
export async function serve(t, url, [file, ...args], { patienceMs = 60_000, ...options } = {}) {
  const child = spawn(file, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  t.after(() => child.kill());
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  child.on("error", (error) => (output += error));
  await eventually(() => child.exitCode ?? fetch(url), patienceMs).catch(() =>
    assert.fail(`No answer from ${file}:\n${output}`),
  );
  assert.equal(child.exitCode, null, `${file} has ended:\n${output}`);
  return () => output;
}
