// Every request of the bridge's own goes through here: it waits for its turn, honours Retry-After, and is counted.
import * as cockatiel from "cockatiel";
import { EnvHttpProxyAgent, getGlobalDispatcher, request, type Dispatcher } from "undici";
import { mayReadEnvironment } from "../../server/internal.js";
import { NO_OBSERVER, type Endpoint, type Observer, type RequestResult, type SkipReason } from "../observer.js";
import { NotAsked, Problem, SetUpError } from "../problems.js";
import { addressesOf, type Addresses, type AddressSettings } from "./addresses.js";

/**
 * Each lane has its own queue and breaker. So a flood of made-up cookies, which all take "newSession", holds up neither
 * a known visitor's confirmation nor a login in the popup.
 */
export const TIMEOUT_MS = { confirmation: 3000, newSession: 10_000, login: 10_000 };
export type Lane = keyof typeof TIMEOUT_MS;

const QUEUE = { running: 64, waiting: 4000, maxWaitMs: 15_000 };
const FAILURES_IN_AN_OUTAGE = 3;
const OUTAGE_PAUSE = { initialDelay: 1000, maxDelay: 60_000, generator: cockatiel.noJitterGenerator };
/** The first is for a 429 that has no Retry-After. */
const RETRY_AFTER_MS = { byDefault: 15_000, longest: 3_600_000 };
const MAX_ANSWER_BYTES = 262_144;

const OPEN_TO_ANYONE: Endpoint[] = ["end_session", "discovery", "authorization", "session_check"];

const OVERLOADED = new NotAsked("overloaded", "more requests are waiting than the provider answers in time");
const BACKING_OFF = new NotAsked("unreachable", "the last requests to the provider failed");

export interface Message {
  method?: string | undefined;
  /** By lower-case name. */
  headers?: Record<string, string> | undefined;
  form?: URLSearchParams | undefined;
}

export interface Answer {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

let proxyAgent: Dispatcher | undefined;

/** Plain HTTP never takes a proxy: it is for internal addresses, and would show the proxy the secret and the cookies. */
function dispatcherFor({ protocol }: URL): Dispatcher {
  const proxy = protocol === "https:" && mayReadEnvironment && (process.env.https_proxy || process.env.HTTPS_PROXY);
  if (!proxy) return getGlobalDispatcher();
  // The value is not shown, as it may hold a password.
  if (!/^https?:\/\//i.test(proxy) || !URL.canParse(proxy))
    throw new SetUpError("HTTPS_PROXY is not an http: or https: URL. Write one such as http://proxy.example:3128.");
  return (proxyAgent ??= new EnvHttpProxyAgent({ httpProxy: "", httpsProxy: proxy }));
}

/** For the log. A Java server may put the session's id in a redirect's path, after a semicolon. */
export const nameOf = ({ origin, pathname }: URL): string => origin + pathname.split(";")[0];

/** Starts a request that follows no redirect, and resolves when its headers have come. */
type Start = (options: {
  dispatcher: Dispatcher;
  signal: AbortSignal;
}) => Promise<Omit<Answer, "body"> & { body: AsyncIterable<Uint8Array> | null }>;

/** Rejects with a Problem if no whole answer comes within the bounds. */
export async function receiveWithin(url: URL, timeoutMs: number, maxBytes: number, start: Start): Promise<Answer> {
  const dispatcher = dispatcherFor(url);
  async function receive({ signal }: { signal: AbortSignal }): Promise<Answer> {
    const { status, headers, body } = await start({ dispatcher, signal });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body ?? []) {
      if ((size += chunk.length) > maxBytes)
        throw new Problem("bad_answer", `${nameOf(url)} answers with over ${maxBytes} bytes`);
      chunks.push(chunk);
    }
    return { status, headers, body: Buffer.concat(chunks) };
  }
  // undici heeds the signal only once it has a connection, and this does not wait for that.
  const deadline = cockatiel.timeout(timeoutMs, {
    strategy: cockatiel.TimeoutStrategy.Aggressive,
    abortOnReturn: false,
  });
  let hasTimedOut = false;
  deadline.onTimeout(() => (hasTimedOut = true));
  return deadline.execute(receive).catch((error: NodeJS.ErrnoException) => {
    if (error instanceof Problem) throw error;
    if (hasTimedOut) throw new Problem("timeout", `${nameOf(url)} took over ${timeoutMs / 1000} seconds`);
    const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
    if (/CERT|SIGNATURE|ISSUER/.test(`${code}`))
      throw new Problem("certificate", `${nameOf(url)} has a certificate that Node does not trust (${code})`);
    throw new Problem(
      "unreachable",
      `${nameOf(url)} cannot be reached (${/^E[A-Z_]+$/.test(`${code}`) ? code : message})`,
    );
  });
}

export function send(url: URL, { method = "GET", headers, form }: Message, timeoutMs: number): Promise<Answer> {
  const own = { "user-agent": "fedcm-button", ...(form && { "content-type": "application/x-www-form-urlencoded" }) };
  return receiveWithin(url, timeoutMs, MAX_ANSWER_BYTES, async (options) => {
    const answer = await request(url, {
      method,
      headers: { ...own, ...headers },
      body: form?.toString() ?? null,
      ...options,
    });
    return { status: answer.statusCode, headers: answer.headers, body: answer.body };
  });
}

export const headersOf = ({ headers }: Answer): Headers =>
  new Headers(
    Object.entries(headers).flatMap(([name, all = []]) => [all].flat().map((one) => [name, one])) as [string, string][],
  );

/** The bytes, if they are a JSON object or list. */
export function readJson(bytes: Buffer): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(bytes));
    return value instanceof Object ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

/** Retry-After is a number of seconds or a date. */
function requestedPauseMs({ status, headers }: Answer): number {
  const text = String(headers["retry-after"]);
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return ms > 0 ? Math.min(ms, RETRY_AFTER_MS.longest) : status === 429 ? RETRY_AFTER_MS.byDefault : 0;
}

function resultOf({ status }: Answer): RequestResult {
  if (status === 429) return "rate_limited";
  return status >= 500 ? "error" : status >= 400 ? "refused" : "success";
}

/** The provider is in no state to answer anybody. */
export const isOutage = (error: unknown): boolean =>
  error instanceof Problem && (error.code === "unreachable" || error.code === "timeout" || (error.status ?? 0) >= 500);

function createLane(): { queue: cockatiel.BulkheadPolicy; breaker: cockatiel.CircuitBreakerPolicy } {
  const breaker = cockatiel.circuitBreaker(cockatiel.handleWhen(isOutage), {
    breaker: new cockatiel.ConsecutiveBreaker(FAILURES_IN_AN_OUTAGE),
    halfOpenAfter: new cockatiel.ExponentialBackoff(OUTAGE_PAUSE),
  });
  return { queue: cockatiel.bulkhead(QUEUE.running, QUEUE.waiting), breaker };
}

export interface Question extends Message {
  endpoint: Endpoint;
  lane: Lane;
}

export class Transport {
  readonly addresses: Addresses;
  readonly #observer: Observer;
  readonly #lanes = { confirmation: createLane(), newSession: createLane(), login: createLane() };
  /** The pauses that the provider has asked for. */
  readonly #pauses = new Map<Lane | "all", { until: number; problem: NotAsked }>();

  constructor(settings: AddressSettings, observer = NO_OBSERVER) {
    this.addresses = addressesOf(settings);
    this.#observer = observer;
  }

  /** Throws a NotAsked while the provider has asked for a pause. */
  requireNoPause(lane: Lane): void {
    for (const pause of [this.#pauses.get("all"), this.#pauses.get(lane)])
      if (pause && Date.now() < pause.until) this.skip("retry_after", pause.problem);
  }

  /** Counts a request that the provider is spared, and throws. */
  skip(reason: SkipReason, problem: NotAsked): never {
    this.#observer.skippedRequest(reason);
    throw problem;
  }

  /** Resolves with any answer but a 429 or a 5xx, and otherwise rejects with a Problem. */
  async ask(url: string, question: Question): Promise<Answer> {
    const { queue, breaker } = this.#lanes[question.lane];
    const deadline = performance.now() + QUEUE.maxWaitMs;
    try {
      // The breaker is inside the queue, so that those who wait for a hung provider give up with the first who time out.
      return await queue.execute(() => {
        this.requireNoPause(question.lane);
        if (performance.now() > deadline) this.skip("overload", OVERLOADED);
        return breaker.execute(() => this.#exchange(this.addresses.internal(url), question));
      });
    } catch (error) {
      if (cockatiel.isBulkheadRejectedError(error)) this.skip("overload", OVERLOADED);
      if (cockatiel.isBrokenCircuitError(error)) this.skip("outage", BACKING_OFF);
      throw error;
    }
  }

  /** `ask`, for a library that wants a `fetch`. Its only bodies are forms. */
  async fetch(url: string, init: RequestInit, question: Question): Promise<Response> {
    const headers = Object.fromEntries(new Headers(init.headers));
    const answer = await this.ask(url, {
      ...question,
      method: init.method,
      headers,
      form: init.body as URLSearchParams | undefined,
    });
    return new Response(answer.body.toString() || null, { status: answer.status, headers: headersOf(answer) });
  }

  async #exchange(url: URL, { endpoint, lane, method, headers, form }: Question): Promise<Answer> {
    const startedAt = performance.now();
    const count = (result: RequestResult): void =>
      this.#observer.providerRequest(endpoint, result, (performance.now() - startedAt) / 1000);
    const message = { method, form, headers: { ...headers, ...this.addresses.forwardedHeaders } };
    const answer = await send(url, message, TIMEOUT_MS[lane]).catch((problem: Problem) => {
      count(problem.code === "timeout" ? "timeout" : "error");
      throw problem;
    });
    count(resultOf(answer));
    const { status } = answer;
    if (status !== 429 && status < 500) return answer;

    const problem = new Problem(
      status === 429 ? "rate_limited" : "unreachable",
      `${nameOf(url)} answers ${status}`,
      status,
    );
    // Anyone can cause a request to these endpoints, so a limit that those meet must not take known visitors' names.
    const scope = lane !== "confirmation" && OPEN_TO_ANYONE.includes(endpoint) ? lane : "all";
    const until = Date.now() + requestedPauseMs(answer);
    if (until > Math.max(Date.now(), this.#pauses.get(scope)?.until ?? 0)) {
      const paused = new NotAsked(problem.code, `${problem.what}, so the bridge is pausing its requests`);
      this.#pauses.set(scope, { until, problem: paused });
    }
    throw problem;
  }
}
