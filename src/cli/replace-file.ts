import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Those of a run that was killed. A run that is still under way then fails, and so cannot undo this one. */
function removeOtherDrafts(prefix: string, own: string): void {
  const paths = fs.readdirSync(dirname(prefix)).map((name) => join(dirname(prefix), name));
  for (const path of paths) if (path.startsWith(prefix) && path !== own) fs.rmSync(path, { force: true });
}

/**
 * Replaces a file that still holds `expected`, and otherwise throws. A running bridge sees the old file or the new one,
 * and never a part. A link and the mode stay, and so does the owner if this user may set it.
 */
export function replaceFile(path: string, expected: Buffer, text: string): void {
  const target = fs.realpathSync(path);
  const { mode, uid, gid } = fs.statSync(target);
  const draftPrefix = join(dirname(target), `.${basename(target)}.fedcm-button-draft-`);
  const draft = draftPrefix + process.pid;
  // With a listener, a signal cannot end the process between these synchronous calls.
  const holdSignal = (): void => {};
  for (const signal of SIGNALS) process.on(signal, holdSignal);
  try {
    fs.rmSync(draft, { force: true });
    fs.writeFileSync(draft, text, { flag: "wx", mode, flush: true });
    fs.chmodSync(draft, mode);
    try {
      fs.chownSync(draft, -1, gid);
      fs.chownSync(draft, uid, -1);
    } catch {
      // Only root can give a file away.
    }
    removeOtherDrafts(draftPrefix, draft);
    if (!fs.readFileSync(path).equals(expected)) throw new Error("It was edited meanwhile. Run the command again.");
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw new Error(`${path} was not changed. ${(error as Error).message}`, { cause: error });
  } finally {
    for (const signal of SIGNALS) process.off(signal, holdSignal);
  }
}
