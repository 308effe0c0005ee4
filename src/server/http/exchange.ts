// Routes are written against these two small types. Building a Request and a Response costs Node several times what
// the routes do, so the Node adapter fills them directly, and other runtimes go through handler.ts.

export interface Incoming {
  method: string;
  path: string;
  /** The query with its `?`, or empty. */
  search: string;
  /** A header by its lower-case name. */
  header(name: string): string | undefined;
  /** The body's text, or undefined as soon as it passes `limit` bytes. */
  text(limit: number): Promise<string | undefined>;
  /** The request to give to the provider's adapter. */
  request(): Request;
  /** Present where the runtime has brotli, which web standards do not promise. */
  brotli?(bytes: Uint8Array): Promise<Uint8Array>;
}

export type HeaderMap = Record<string, string>;

export interface Reply {
  status: number;
  headers: HeaderMap;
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

const PRIVATE_JSON: HeaderMap = { "Content-Type": CONTENT_TYPE.json, ...PRIVATE };

export const jsonTextReply = (status: number, body: string, headers?: HeaderMap): Reply => ({
  status,
  headers: headers ? Object.assign({}, PRIVATE_JSON, headers) : PRIVATE_JSON,
  body,
});

export const jsonReply = (status: number, value: unknown, headers?: HeaderMap): Reply =>
  jsonTextReply(status, JSON.stringify(value), headers);

export const textReply = (status: number, text: string, headers?: HeaderMap): Reply => ({
  status,
  headers: { "Content-Type": CONTENT_TYPE.text, ...PRIVATE, ...headers },
  body: `${text}\n`,
});

export const clientIdOf = (incoming: Incoming): string | null => new URLSearchParams(incoming.search).get("client_id");
