import type { ErrorHook } from "../server/index.js";
import { Notice, reportError } from "../server/internal.js";

const QUIET_MS = 3_600_000;

/** Gives the operator one line at a time, through `onError` or on the console. */
export class Log {
  readonly #onError: ErrorHook | undefined;
  readonly #quietUntil = new Map<string, number>();

  constructor(onError: ErrorHook | undefined) {
    this.#onError = onError;
  }

  write(message: string, request: () => Request): void {
    reportError(this.#onError, new Notice(message), { request });
  }

  /** For a problem that every visitor would meet again. It writes a topic at most once an hour. */
  writeSeldom(topic: string, message: string, request: () => Request): void {
    if (Date.now() < (this.#quietUntil.get(topic) ?? 0)) return;
    this.#quietUntil.set(topic, Date.now() + QUIET_MS);
    this.write(message, request);
  }

  /** The problem is over, so its return is news. */
  resolve(topic: string): void {
    this.#quietUntil.delete(topic);
  }
}
