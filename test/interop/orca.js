// The Orca screen reader, on a display and a session bus of its own. Its speech is read from its log.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { findDbus, findOpenbox, findOrca, findXdotool, findXvfb } from "../../scripts/programs.js";
import { present } from "../support/wait.js";

const hasAll = [findOrca, findDbus, findOpenbox, findXdotool, findXvfb].every((find) => find());

/** Options for a test that needs Orca. CI may not skip it. */
export const NEEDS_ORCA = { skip: !hasAll && !process.env.CI && "Orca, D-Bus, Openbox, xdotool or Xvfb is missing" };

/** Orca would write its log only as it exits. */
const UNBUFFERED = "import orca.debug\norca.debug.debugFile.reconfigure(line_buffering=True)\n";

/** Start a headed browser with the result's `env`. Call `stop` once that has closed. */
export async function startOrca() {
  const home = await mkdtemp(join(tmpdir(), "fedcm-button-orca-"));
  const log = join(home, "orca.log");
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    XDG_RUNTIME_DIR: home,
    LANG: "C.UTF-8",
    GSETTINGS_BACKEND: "memory",
    ACCESSIBILITY_ENABLED: "1",
    GNOME_ACCESSIBILITY: "1",
    // No speech server is started, so nothing is heard and nothing is left running.
    SPEECHD_CMD: "/bin/false",
  };
  const children = [];
  function run(program, ...args) {
    children.unshift(spawn(program, args, { env, detached: true, stdio: ["ignore", "pipe", "ignore"] }));
    return children[0].stdout.resume();
  }
  const firstLine = async (output) => String((await once(output, "data"))[0]).trim();
  const readLog = () => readFile(log, "utf8");

  async function stop() {
    for (const child of children.filter(({ exitCode }) => exitCode === null)) {
      // The whole group, which for the bus holds the accessibility services that it has started.
      process.kill(-child.pid, child.spawnfile === findOrca() ? "SIGKILL" : "SIGTERM");
      await once(child, "exit");
    }
    await rm(home, { recursive: true, force: true, maxRetries: 5 });
  }

  try {
    env.DISPLAY = `:${await firstLine(run(findXvfb(), "-displayfd", "1", "-screen", "0", "1280x900x24"))}`;
    env.DBUS_SESSION_BUS_ADDRESS = await firstLine(run(findDbus(), "--session", "--nofork", "--print-address"));
    run(findOpenbox());
    await writeFile(join(home, "orca-customizations.py"), UNBUFFERED);
    run(findOrca(), "--user-prefs", home, "--debug-file", log, "--disable", "braille");
    await present(async () => (await readLog()).includes("SPEECH OUTPUT"));
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    env,
    stop,
    /** Works the real pointer and keys, which Orca watches. */
    xdotool: (...args) => promisify(execFile)(findXdotool(), args.map(String), { env }),
    /** All that Orca has said. */
    said: async () =>
      [...(await readLog()).matchAll(/SPEECH OUTPUT: '(.*?)' ?(?:voice=|\{|$)/gm)].map(([, text]) => text),
  };
}
