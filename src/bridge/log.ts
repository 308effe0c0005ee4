import type { ErrorHook, Visit } from "../server/index.js";
import { Notice, reportError } from "../server/internal.js";
import { Allowance } from "./allowance.js";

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
  /** How many lines a warning may take, and in how long: by its topic, or without one by its effect. */
  readonly #linesOfTopic = new Allowance(1, 3_600_000);
  readonly #linesOfEffect = new Allowance(10, 60_000);

  constructor(onError: ErrorHook | undefined) {
    this.#onError = onError;
  }

  write(message: string, source: Pick<Http, "request">): void {
    reportError(this.#onError, new Notice(message), { request: () => source.request() });
  }

  warn({ effect, problem, topic }: Warning, source: Pick<Http, "request">): void {
    // Anyone can make logins fail, so no warning may fill the log.
    const [lines, key] = topic ? [this.#linesOfTopic, topic] : [this.#linesOfEffect, effect];
    if (lines.isSpent(key)) return;
    lines.spend(key);
    this.write(`${effect}: ${problem.message}`, source);
  }

  /** The problem is over, so its return is news. */
  resolve(topic: string): void {
    this.#linesOfTopic.renew(topic);
  }
}
