// Says when to reload: at SIGHUP, when a file has changed, and some time after a reload has failed.
import { stat } from "node:fs/promises";

/** Polling follows links, as Kubernetes swaps them, and works on every kind of mount. Change events do neither. */
const POLL_MS = 500;
/** The provider may have been the cause, as when it does not know a new secret yet. The pause doubles. */
const RETRY_MS = { first: 1000, longest: 60_000 };

async function versionOf(paths: string[]): Promise<string> {
  const versions = paths.map((path) =>
    stat(path).then(
      (file) => (file.isFile() ? [file.dev, file.ino, file.size, file.mtimeMs, file.ctimeMs].join() : "no file"),
      () => "missing",
    ),
  );
  return (await Promise.all(versions)).join(" ");
}

export class Reloader {
  readonly #paths: string[];
  /** The files as they were when they were last read. */
  #read: Promise<string>;
  #isAsked = false;
  #wake = (): void => {};

  /** Make it before the files are first read, so that no change is missed and no SIGHUP ends the process. */
  constructor(paths: string[]) {
    this.#paths = paths;
    this.#read = versionOf(paths);
    process.on("SIGHUP", () => {
      this.#isAsked = true;
      this.#wake();
    });
  }

  /** Calls `reload` for as long as the process runs, one call at a time. It resolves with whether it has worked. */
  async run(reload: (why: { isRetry: boolean }) => Promise<boolean>): Promise<never> {
    let retry = { at: Infinity, pauseMs: 0 };
    for (let seen = await this.#read; ;) {
      if (!this.#isAsked) await this.#rest();
      const before = seen;
      seen = await versionOf(this.#paths);
      // A file that has changed since the last look may be half written.
      if (!this.#isAsked && seen !== before) continue;
      const isRetry = !this.#isAsked && seen === (await this.#read);
      if (isRetry && performance.now() < retry.at) continue;

      this.#isAsked = false;
      this.#read = Promise.resolve(seen);
      const pauseMs = isRetry ? Math.min(2 * retry.pauseMs, RETRY_MS.longest) : RETRY_MS.first;
      retry = { at: (await reload({ isRetry })) ? Infinity : performance.now() + pauseMs, pauseMs };
    }
  }

  #rest(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
      setTimeout(resolve, POLL_MS).unref();
    });
  }
}
