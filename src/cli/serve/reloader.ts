// Says when to reload: at SIGHUP, when a file has changed, and some time after a reload has failed.
import { watchFile } from "node:fs";

/** Polling follows links, as Kubernetes swaps them, and works on every kind of mount. Change events do neither. */
const POLL_MS = 250;
/** A file that is still changing may be half written. */
const SETTLE_MS = 2 * POLL_MS;
/** The provider may have been the cause, as when it does not know a new secret yet. The pause doubles. */
const RETRY_MS = { first: 1000, longest: 60_000 };

/** Resolves with whether it has worked. */
type Reload = (why: { isRetry: boolean }) => Promise<boolean>;

/**
 * Call it before the files are first read, so that no change is missed and no SIGHUP ends the process. The reloads run
 * one at a time, once the function that it returns has been given `reload`.
 */
export function watchForReloads(paths: string[]): (reload: Reload) => void {
  let start!: (reload: Reload) => void;
  const started = new Promise<Reload>((resolve) => (start = resolve));
  let queue: Promise<unknown> = started;
  let timer: NodeJS.Timeout | undefined;

  function schedule(delayMs: number, isRetry = false): void {
    async function run(): Promise<void> {
      const hasWorked = await (await started)({ isRetry });
      const isLatest = timer === own;
      if (!hasWorked && isLatest) schedule(isRetry ? Math.min(2 * delayMs, RETRY_MS.longest) : RETRY_MS.first, true);
    }
    clearTimeout(timer);
    const own = (timer = setTimeout(() => (queue = queue.then(run)), delayMs).unref());
  }

  process.on("SIGHUP", () => schedule(0));
  for (const path of paths) {
    watchFile(path, { interval: POLL_MS, persistent: false }, (now, before) => {
      // A pipe can be read only once.
      if (now.isFile() || before.isFile()) schedule(SETTLE_MS);
    });
  }
  return start;
}
