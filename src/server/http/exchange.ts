// Routes are written against these two small types. Going through a Response costs Node as much as the routes do, so
// the adapters in ../node fill them directly, and other runtimes go through handler.ts.

export interface Incoming {
  method: string;
  path: string;
  /** The query with its `?`, or empty. */
  search: string;
  /** The handler's second argument, which is only passed on. */
  context: unknown;
  /** A header by its lower-case name. */
  header(name: string): string | undefined;
  /** The body's text, or undefined as soon as it passes `limit` bytes. */
  text(limit: number): Promise<string | undefined>;
  /** The request to give to the provider's adapter. */
  request(): Request;
  /** Present where the runtime has brotli, which web standards do not promise. */
  brotli?(bytes: Uint8Array): Promise<Uint8Array>;
  /** The framework compresses every answer itself, also one that is compressed already. */
  compressesItself?: boolean;
}

/** Middleware has read the body and left no copy. */
export class BodyUsedError extends Error {
  constructor(fix: string) {
    super(`The request's body was already read, and no copy was left. ${fix}`);
  }
}

/** For each request they are merged with `Object.assign`, which on Node 20 is several times as fast as spreading. */
export type HeaderMap = Record<string, string>;

export interface Reply {
  status: number;
  headers: HeaderMap;
  /** Headers that have no harmless value. If earlier middleware has set them, they are taken off. */
  without?: readonly string[];
  /** Set-Cookie lines. They go beside those of earlier middleware. */
  cookies?: string[] | undefined;
  body?: string | Uint8Array;
}

export interface Route {
  methods: readonly string[];
  reply(incoming: Incoming): Reply | Promise<Reply>;
}

export const READ = ["GET", "HEAD"] as const;

export const CONTENT_TYPE = {
  html: "text/html; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  json: "application/json; charset=utf-8",
  text: "text/plain; charset=utf-8",
} as const;

export const PRIVATE: HeaderMap = { "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff" };

/** Replaces the `same-origin` of security middleware, under which browsers block what a site's page asks for. */
export const CROSS_ORIGIN: HeaderMap = { "Cross-Origin-Resource-Policy": "cross-origin" };

export const CORS_HEADERS = ["Access-Control-Allow-Origin", "Access-Control-Allow-Credentials"];

const JSON_HEADERS: HeaderMap = { "Content-Type": CONTENT_TYPE.json, ...PRIVATE, ...CROSS_ORIGIN };

/** Other origins can read it only if `headers` say so, whatever CORS middleware has set. */
export const jsonReply = (status: number, value: unknown, headers?: HeaderMap): Reply => ({
  status,
  headers: headers ? Object.assign({}, JSON_HEADERS, headers) : JSON_HEADERS,
  without: CORS_HEADERS,
  body: JSON.stringify(value),
});

export const textReply = (status: number, text: string, headers?: HeaderMap): Reply => ({
  status,
  headers: { "Content-Type": CONTENT_TYPE.text, ...PRIVATE, ...headers },
  body: `${text}\n`,
});
