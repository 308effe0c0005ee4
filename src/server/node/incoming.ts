import type { Incoming } from "../http/exchange.js";
import { bodyStream, readBody, type NodeBody } from "./body.js";

/** The parts of Node's IncomingMessage that are used. */
export interface NodeRequest extends NodeBody {
  method?: string | undefined;
  url?: string | undefined;
  socket: object;
  complete: boolean;
  /** Added by Express and Connect. */
  originalUrl?: string;
  /** Added by their body parsers. */
  body?: unknown;
}

/** Each framework keeps these in a place of its own. */
export interface FrameworkRequest {
  /** The path and query, before any mount point was taken off. */
  url: string;
  /** What a body parser has left. */
  parsed: unknown;
  context: unknown;
}

export class NodeIncoming implements Incoming {
  readonly method: string;
  readonly path: string;
  readonly search: string;
  readonly context: unknown;
  readonly #message: NodeRequest;
  readonly #parsed: unknown;
  #request: Request | undefined;

  constructor(message: NodeRequest, { url, parsed, context }: FrameworkRequest) {
    const mark = url.indexOf("?");
    this.#message = message;
    this.#parsed = parsed;
    this.context = context;
    this.method = message.method ?? "GET";
    this.path = mark < 0 ? url : url.slice(0, mark);
    this.search = mark < 0 ? "" : url.slice(mark);
  }

  /** Whether some of the body has yet to arrive. */
  get isUnfinished(): boolean {
    return this.method === "POST" && !this.#message.complete;
  }

  header(name: string): string | undefined {
    return this.#message.headers[name] as string | undefined;
  }

  brotli(bytes: Uint8Array): Promise<Uint8Array> {
    // Not an import, so that the server entry still bundles for edge runtimes.
    const { brotliCompress } = process.getBuiltinModule("node:zlib");
    return new Promise((resolve, reject) =>
      brotliCompress(bytes, (error, out) => (error ? reject(error) : resolve(out))),
    );
  }

  text(limit: number): Promise<string | undefined> {
    return readBody(this.#message, this.#parsed, limit);
  }

  request(): Request {
    return (this.#request ??= this.#createRequest({ method: this.method }));
  }

  /** For a handler that is not this package's. */
  requestWithBody(): Request {
    const hasBody = this.method !== "GET" && this.method !== "HEAD";
    const init = {
      method: this.method,
      body: hasBody ? bodyStream(this.#message, this.#parsed) : null,
      duplex: "half",
    };
    return this.#createRequest(init);
  }

  #createRequest(init: RequestInit): Request {
    const request = new Request(this.#url(), init);
    for (const [name, value] of Object.entries(this.#message.headers)) {
      // HTTP/2's pseudo-headers start with a colon.
      if (!name.startsWith(":") && value !== undefined) request.headers.append(name, String(value));
    }
    return request;
  }

  #url(): string {
    const scheme = "encrypted" in this.#message.socket ? "https" : "http";
    const sent = this.header("host") ?? this.header(":authority") ?? "";
    // The Host header is the sender's to choose, and must not be able to change the path.
    const host = /^[\w.:[\]-]+$/.test(sent) && URL.canParse(`http://${sent}`) ? sent : "localhost";
    return `${scheme}://${host}${this.path.startsWith("/") ? this.path : "/"}${this.search}`;
  }
}
