// Every request of the bridge's own goes through here: it waits for its turn, honours a pause, and is counted.
import { NO_OBSERVER, type Endpoint, type Observer, type RequestResult } from "../observer.js";
import { NotAsked, Problem } from "../problems.js";
import { addressesOf, type Addresses, type AddressSettings } from "./addresses.js";
import type { Backoff } from "./backoff.js";
import { RequestedPause } from "./pause.js";
import { proxyFor } from "./proxy.js";
import { Queue } from "./queue.js";
import { headersOf, messageOf, NoAnswer, type Message, type Received, type Send } from "./message.js";
import { sendByDefault } from "./send.js";

/** A page view waits for the token check. A visitor who is logging in can wait for a slow provider. */
export const TIMEOUT_MS = { pageView: 3000, login: 10_000 };

/** Each has a queue of its own, so that a crowd of page views holds up no login. */
export type Lane = keyof typeof TIMEOUT_MS;

const MAX_ANSWER_BYTES = 262_144;

/** The statuses with which OAuth itself says no. */
export const OAUTH_REFUSALS = [400, 401, 403];

const OVERLOADED = new NotAsked("overloaded", "more requests are waiting than the provider answers in time");
export const BACKING_OFF = new NotAsked("unreachable", "the last requests to the provider failed");

export interface Question extends Message {
  endpoint: Endpoint;
  lane: Lane;
  /** With it, no request is made while it is paused. */
  backoff?: Backoff | undefined;
}

/** A 200, or one of OAuth's own refusals, which the caller reads. */
export interface Answer extends Received {
  body: Buffer;
}

/** What the program around the bridge may choose. */
export interface Outside {
  send?: Send | undefined;
  observer?: Observer | undefined;
}

const nameOf = ({ origin, pathname }: URL): string => origin + pathname;

function networkProblem(target: URL, { message: reason, isTimeout }: NoAnswer, timeoutMs: number): Problem {
  const proxy = proxyFor(target);
  const name = nameOf(target) + (proxy ? `, through the proxy ${proxy.host},` : "");
  if (/CERT|SIGNATURE|ISSUER/.test(reason))
    return new Problem("certificate", `${name} has a certificate that Node does not trust (${reason})`);
  const what = isTimeout ? `took over ${timeoutMs / 1000} seconds` : `cannot be reached (${reason})`;
  return new Problem("unreachable", `${name} ${what}`);
}

/** Retry-After is a number of seconds or a date. */
function retryAfterMs({ headers }: Received): number | undefined {
  const text = String(headers["retry-after"]);
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return ms > 0 ? ms : undefined;
}

function answerProblem(target: URL, received: Received): Problem | undefined {
  const { status, body } = received;
  if (status === 200 || OAUTH_REFUSALS.includes(status))
    return body
      ? undefined
      : new Problem("bad_answer", `${nameOf(target)} answers with over ${MAX_ANSWER_BYTES} bytes`);
  const code = status === 429 ? "rate_limited" : status >= 500 ? "unreachable" : "bad_answer";
  return new Problem(code, `${nameOf(target)} answers ${status}`, { status, retryAfterMs: retryAfterMs(received) });
}

/** The authorization endpoint answers with a redirect. */
function resultOf({ status }: Received, endpoint: Endpoint): RequestResult {
  if (status === 200 || (endpoint === "authorization" && status < 400)) return "success";
  if (status === 429) return "rate_limited";
  return OAUTH_REFUSALS.includes(status) ? "refused" : "error";
}

/** Only userinfo is asked in a visitor's name. */
const visitorOf = ({ endpoint, headers }: Question): string | undefined =>
  endpoint === "userinfo" ? headers?.authorization : undefined;

export class Transport {
  readonly addresses: Addresses;
  readonly #send: Send;
  readonly #observer: Observer;
  readonly #pause = new RequestedPause();
  readonly #queues: Record<Lane, Queue> = { pageView: new Queue(), login: new Queue() };

  constructor(settings: AddressSettings, { send = sendByDefault, observer = NO_OBSERVER }: Outside = {}) {
    this.addresses = addressesOf(settings);
    this.#send = send;
    this.#observer = observer;
  }

  /** Throws a NotAsked while the provider has asked for a pause. */
  requireNoPause(visitor?: string): void {
    const problem = this.#pause.problemFor(visitor);
    if (problem) this.#skip("retry_after", problem);
  }

  /** Rejects with a Problem. */
  async ask(url: string, question: Question): Promise<Answer> {
    const queue = this.#queues[question.lane];
    this.#requireWelcome(question);
    if (!(await queue.enter())) this.#skip("overload", OVERLOADED);
    let wasAnswered = false;
    try {
      // A pause may have begun during the wait.
      this.#requireWelcome(question);
      const target = this.addresses.internal(url);
      const received = await this.#exchange(target, question);
      wasAnswered = true;
      const problem = answerProblem(target, received);
      if (!problem) return received as Answer;
      this.#pause.note(problem, visitorOf(question));
      throw problem;
    } finally {
      queue.leave({ wasAnswered });
    }
  }

  /** `ask`, for a library that wants a `fetch` during a login. */
  async fetch(endpoint: Endpoint, url: string, init?: RequestInit): Promise<Response> {
    const answer = await this.ask(url, { ...messageOf(init), endpoint, lane: "login" });
    return new Response(answer.body.toString(), { status: answer.status, headers: headersOf(answer) });
  }

  #requireWelcome(question: Question): void {
    this.requireNoPause(visitorOf(question));
    if (question.backoff?.isPaused) this.#skip("outage", BACKING_OFF);
  }

  #skip(reason: Parameters<Observer["skippedRequest"]>[0], problem: NotAsked): never {
    this.#observer.skippedRequest(reason);
    throw problem;
  }

  async #exchange(target: URL, { endpoint, lane, method, headers, form }: Question): Promise<Received> {
    const message = { method, form, headers: Object.assign({}, headers, this.addresses.forwardedHeaders) };
    const timeoutMs = TIMEOUT_MS[lane];
    const startedAt = performance.now();
    const count = (result: RequestResult): void =>
      this.#observer.providerRequest(endpoint, result, (performance.now() - startedAt) / 1000);
    try {
      const received = await this.#send(target, message, { timeoutMs, maxBytes: MAX_ANSWER_BYTES });
      count(resultOf(received, endpoint));
      return received;
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      count(error.isTimeout ? "timeout" : "error");
      throw networkProblem(target, error, timeoutMs);
    }
  }
}
