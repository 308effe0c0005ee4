import type { ErrorHook, Visit } from "../server/index.js";
import { Notice, reportError } from "../server/internal.js";

/** How many lines a warning may take, and in how long: by its topic, or without one by its effect. */
const ALLOWANCE = { topic: { lines: 1, ms: 3_600_000 }, effect: { lines: 10, ms: 60_000 } };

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
  readonly #written = new Map<string, { lines: number; until: number }>();

  constructor(onError: ErrorHook | undefined) {
    this.#onError = onError;
  }

  write(message: string, source: Pick<Http, "request">): void {
    reportError(this.#onError, new Notice(message), { request: () => source.request() });
  }

  warn({ effect, problem, topic }: Warning, source: Pick<Http, "request">): void {
    // Anyone can make logins fail, so no warning may fill the log.
    const [key, { lines, ms }] = topic ? [topic, ALLOWANCE.topic] : [effect, ALLOWANCE.effect];
    let written = this.#written.get(key);
    if (!written || Date.now() >= written.until)
      this.#written.set(key, (written = { lines: 0, until: Date.now() + ms }));
    if (++written.lines > lines) return;
    this.write(`${effect}: ${problem.message}`, source);
  }

  /** The problem is over, so its return is news. */
  resolve(topic: string): void {
    this.#written.delete(topic);
  }
}
