import type { ErrorHook, Visit } from "../server/index.js";
import { Notice, reportError } from "../server/internal.js";

const QUIET_MS = 3_600_000;

/** An HTTP request. Building a `Request` is slow, so it is done only for `onError`. */
export type Http = Visit & { request(): Request };

/** A problem, and what it has led to. */
export interface Warning {
  effect: string;
  problem: Error;
  /** For a problem that every visitor would meet again. A topic is written at most once an hour. */
  topic?: string | undefined;
}

/** Gives the operator one line at a time, through `onError` or on the console. */
export class Log {
  readonly #onError: ErrorHook | undefined;
  readonly #quietUntil = new Map<string, number>();

  constructor(onError: ErrorHook | undefined) {
    this.#onError = onError;
  }

  write(message: string, source: Pick<Http, "request">): void {
    reportError(this.#onError, new Notice(message), { request: () => source.request() });
  }

  warn({ effect, problem, topic }: Warning, source: Pick<Http, "request">): void {
    if (topic && Date.now() < (this.#quietUntil.get(topic) ?? 0)) return;
    if (topic) this.#quietUntil.set(topic, Date.now() + QUIET_MS);
    this.write(`${effect}: ${problem.message}`, source);
  }

  /** The problem is over, so its return is news. */
  resolve(topic: string): void {
    this.#quietUntil.delete(topic);
  }
}
