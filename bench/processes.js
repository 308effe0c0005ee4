// The servers that the bridge's benchmark measures, each as a process of its own.
import { spawn } from "node:child_process";
import { readFile } from "node:fs/promises";
import { KEY, SECRET } from "../test/support/bridge.js";
import { CLI, scratch, writeConfig } from "../test/support/cli.js";
import { freePort } from "../test/support/ports.js";
import { eventually } from "../test/support/wait.js";
import { round } from "./figures.js";

/** Each server has the first core to itself, and wrk has the second. */
export const onCore = (core) => ["taskset", "-c", `${core}`];

/** `VmRSS` is what a process holds now, and `VmHWM` the most that it has held. */
export const memoryMb = async (pid, field = "VmRSS") =>
  round(new RegExp(`${field}:\\s+(\\d+)`).exec(await readFile(`/proc/${pid}/status`, "utf8"))[1] / 1024);

export async function cpuMs(pid) {
  const fields = (await readFile(`/proc/${pid}/stat`, "utf8")).split(") ")[1].split(" ");
  return 10 * (Number(fields[11]) + Number(fields[12]));
}

export async function startProcess(t, port, command, { env, isPinned = true } = {}) {
  const [file, ...args] = [...(isPinned ? onCore(0) : []), ...command];
  const child = spawn(file, args, { env: { ...process.env, ...env }, stdio: "ignore" });
  t.after(() => child.kill());
  const origin = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${origin}/ping`));
  return { origin, pid: child.pid };
}

export async function startServe(t, config, { args = [], ...options } = {}) {
  const port = await freePort();
  const command = [process.execPath, CLI, "serve", "--config", await writeConfig(await scratch(t), config)];
  const env = { FEDCM_BRIDGE_CLIENT_SECRET: SECRET, FEDCM_BRIDGE_COOKIE_KEYS: KEY };
  return startProcess(t, port, [...command, "--port", port, ...args], { env, ...options });
}
