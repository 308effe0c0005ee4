// One HTTP request, which follows no redirect, and whose answer is bounded in time and size.
import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { HttpsProxyAgent } from "https-proxy-agent";
import { proxyFor } from "./proxy.js";

export interface Message {
  method?: string | undefined;
  /** By lower-case name. */
  headers?: Record<string, string> | undefined;
  form?: URLSearchParams | undefined;
}

export interface Bounds {
  timeoutMs: number;
  maxBytes: number;
}

export interface Received {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string | string[] | undefined>;
  /** Left out if it is over `maxBytes`. */
  body: Buffer | undefined;
}

export type Send = (url: URL, message: Message, bounds: Bounds) => Promise<Received>;

/** There was no answer. The message is a short reason, such as `ECONNREFUSED`. */
export class NoAnswer extends Error {
  constructor(
    reason: string,
    readonly isTimeout = false,
  ) {
    super(reason);
  }
}

const timedOut = ({ timeoutMs }: Bounds): NoAnswer => new NoAnswer(`timed out after ${timeoutMs / 1000} s`, true);

/** An idle connection is closed before most servers would close it, so that no request meets one that is closing. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };
const DIRECT = { http: new HttpAgent(KEEP_ALIVE), https: new HttpsAgent(KEEP_ALIVE) };
const tunnels = new Map<string, HttpAgent>();

function agentFor(url: URL): HttpAgent {
  const proxy = proxyFor(url);
  if (!proxy) return url.protocol === "https:" ? DIRECT.https : DIRECT.http;
  if (!tunnels.has(proxy.href)) tunnels.set(proxy.href, new HttpsProxyAgent(proxy, KEEP_ALIVE));
  return tunnels.get(proxy.href)!;
}

async function readBody(chunks: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer | undefined> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > maxBytes) return undefined;
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

/** It costs a fraction of the processor time and memory of `fetch`, which on Node 20 also knows no proxy. */
export const sendByNode: Send = (url, { method, headers, form }, bounds) =>
  new Promise((resolve, reject) => {
    const own = { "user-agent": "fedcm-button", ...(form && { "content-type": "application/x-www-form-urlencoded" }) };
    const options = { method, headers: Object.assign(own, headers), agent: agentFor(url) };
    const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, options);
    const timer = setTimeout(() => fail(timedOut(bounds)), bounds.timeoutMs);
    function fail(error: NodeJS.ErrnoException): void {
      clearTimeout(timer);
      reject(error instanceof NoAnswer ? error : new NoAnswer(error.code ?? "a network error"));
      request.destroy();
    }
    request.on("error", fail);
    // The agent would pass the proxy's refusal off as the provider's answer.
    request.on("proxyConnect", ({ statusCode }: IncomingMessage) => {
      if (statusCode !== 200) fail(new NoAnswer(`the proxy answers ${statusCode}`));
    });
    request.on("response", (response) => {
      readBody(response, bounds.maxBytes).then((body) => {
        clearTimeout(timer);
        resolve({ status: response.statusCode!, headers: response.headers, body });
      }, fail);
    });
    request.end(form?.toString());
  });

const sendByFetch: Send = async (url, { method = "GET", headers = {}, form = null }, bounds) => {
  try {
    const signal = AbortSignal.timeout(bounds.timeoutMs);
    const response = await fetch(url, { method, headers, body: form, redirect: "manual", signal });
    return {
      status: response.status,
      headers: { ...Object.fromEntries(response.headers), "set-cookie": response.headers.getSetCookie() },
      body: await readBody((response.body ?? []) as AsyncIterable<Uint8Array>, bounds.maxBytes),
    };
  } catch (caught) {
    const { name, cause } = caught as Error & { cause?: NodeJS.ErrnoException };
    throw name === "TimeoutError" ? timedOut(bounds) : new NoAnswer(cause?.code ?? cause?.message ?? "a network error");
  }
};

/** For a bridge in someone else's program, which may have set `fetch` up with its own certificates or tracing. */
export const sendByDefault: Send = (url, message, bounds) =>
  (proxyFor(url) ? sendByNode : sendByFetch)(url, message, bounds);

/** What a caller of `fetch` has asked for. Its only bodies are forms. */
export const messageOf = ({ method, headers, body }: RequestInit = {}): Message => ({
  method,
  headers: Object.fromEntries(new Headers(headers)),
  form: body ? new URLSearchParams(body as URLSearchParams) : undefined,
});

export const headersOf = ({ headers }: Received): Headers =>
  new Headers(
    Object.entries(headers).flatMap(([name, value = []]) =>
      [value].flat().map((each): [string, string] => [name, each]),
    ),
  );
