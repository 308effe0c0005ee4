import type { Incoming } from "../http/exchange.js";
import { requestFactory, type CreateRequest, type RequestSource } from "./lazy-request.js";

/** The parts of Node's IncomingMessage that are used. */
export interface NodeRequest extends AsyncIterable<Uint8Array> {
  method?: string | undefined;
  url?: string | undefined;
  headers: Record<string, string | string[] | undefined>;
  socket: object;
  complete: boolean;
  readableEnded: boolean;
  on(event: "data", listener: (chunk: Uint8Array) => void): unknown;
  on(event: "end" | "error", listener: (error?: Error) => void): unknown;
  pause(): unknown;
  /** Added by Express and Connect. */
  originalUrl?: string;
  /** Added by a body parser. */
  body?: unknown;
}

/** The body as a parser such as express.urlencoded() left it. */
function parsedBody({ body, headers }: NodeRequest): string {
  if (typeof body === "string") return body;
  if (body instanceof Uint8Array) return new TextDecoder().decode(body);
  if (String(headers["content-type"]).includes("json")) return JSON.stringify(body) ?? "";
  return String(new URLSearchParams((body ?? {}) as Record<string, string>));
}

let createRequest: CreateRequest | undefined;

export class NodeIncoming implements Incoming, RequestSource {
  readonly method: string;
  readonly path: string;
  readonly search: string;
  readonly #message: NodeRequest;
  #request: Request | undefined;

  constructor(message: NodeRequest) {
    const url = message.originalUrl ?? message.url ?? "/";
    const mark = url.indexOf("?");
    this.#message = message;
    this.method = message.method ?? "GET";
    this.path = mark < 0 ? url : url.slice(0, mark);
    this.search = mark < 0 ? "" : url.slice(mark);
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
    const message = this.#message;
    return new Promise((resolve, reject) => {
      if (message.readableEnded) {
        const text = parsedBody(message);
        return resolve(text.length > limit ? undefined : text);
      }
      const chunks: Uint8Array[] = [];
      let size = 0;
      message.on("data", (chunk) => {
        size += chunk.length;
        if (size <= limit) return void chunks.push(chunk);
        message.pause();
        resolve(undefined);
      });
      message.on("end", () => resolve(Buffer.concat(chunks).toString()));
      message.on("error", reject);
    });
  }

  request(): Request {
    createRequest ??= requestFactory();
    return (this.#request ??= createRequest(this));
  }

  /** For a handler that is not this package's. The body is read only on demand, so the next middleware still has it. */
  requestWithBody(): Request {
    const init = { method: this.method, headers: this.headers(), body: this.#body(), duplex: "half" };
    return new Request(this.url(), init);
  }

  url(): string {
    const scheme = "encrypted" in this.#message.socket ? "https" : "http";
    const sent = this.header("host") ?? this.header(":authority") ?? "";
    // The Host header is the sender's to choose, and must not be able to change the path.
    const host = /^[\w.:[\]-]+$/.test(sent) && URL.canParse(`http://${sent}`) ? sent : "localhost";
    return `${scheme}://${host}${this.path.startsWith("/") ? this.path : "/"}${this.search}`;
  }

  headers(into: Headers = new Headers()): Headers {
    const sent = this.#message.headers;
    for (const name in sent) if (name[0] !== ":") into.append(name, String(sent[name]));
    return into;
  }

  #body(): BodyInit | null {
    const message = this.#message;
    if (this.method === "GET" || this.method === "HEAD") return null;
    if (message.readableEnded) return parsedBody(message);
    let chunks: AsyncIterator<Uint8Array> | undefined;
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const chunk = await (chunks ??= message[Symbol.asyncIterator]()).next();
      if (chunk.done) controller.close();
      else controller.enqueue(chunk.value);
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }
}
