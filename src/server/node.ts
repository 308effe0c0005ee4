// The adapter for node:http, Express and Connect. It imports nothing from Node, so the entry still bundles for edge runtimes.
import { textReply, type Incoming, type Reply } from "./http/exchange.js";
import { dispatchers, type Handler } from "./http/handler.js";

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
}

/** The parts of Node's ServerResponse that are used. */
export interface NodeResponse {
  writeHead(status: number, headers: string[]): unknown;
  end(body?: string | Uint8Array): unknown;
}

export type NodeHandler = (request: NodeRequest, response: NodeResponse, next?: (error?: unknown) => void) => void;

/** What Express and Connect add. */
interface Middleware {
  originalUrl?: string;
  body?: unknown;
}

/** Undefined before Node 20.16, which then gets gzip. */
function nodeBrotli(): Incoming["brotli"] {
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib");
  if (!zlib) return undefined;
  return (bytes) =>
    new Promise((resolve, reject) =>
      zlib.brotliCompress(bytes, (error, out) => (error ? reject(error) : resolve(out))),
    );
}

/** The body as a parser such as express.urlencoded() left it. */
function parsedBody({ body }: Middleware): string {
  if (body instanceof Uint8Array) return new TextDecoder().decode(body);
  return typeof body === "string" ? body : String(new URLSearchParams((body ?? {}) as Record<string, string>));
}

class NodeIncoming implements Incoming {
  readonly method: string;
  readonly path: string;
  readonly search: string;
  #request: Request | undefined;

  constructor(
    readonly message: NodeRequest & Middleware,
    readonly brotli: Incoming["brotli"],
  ) {
    const url = message.originalUrl ?? message.url ?? "/";
    const mark = url.indexOf("?");
    this.method = message.method ?? "GET";
    this.path = mark < 0 ? url : url.slice(0, mark);
    this.search = mark < 0 ? "" : url.slice(mark);
  }

  header(name: string): string | undefined {
    return this.message.headers[name] as string | undefined;
  }

  async text(limit: number): Promise<string | undefined> {
    const { message } = this;
    if (message.readableEnded) {
      const text = parsedBody(message);
      return text.length > limit ? undefined : text;
    }
    return new Promise((resolve, reject) => {
      const chunks: Uint8Array[] = [];
      let size = 0;
      message.on("data", (chunk: Uint8Array) => {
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
    return (this.#request ??= this.toRequest(null));
  }

  toRequest(body: BodyInit | null): Request {
    const { headers, socket } = this.message;
    const scheme = "encrypted" in socket ? "https" : "http";
    const host = this.header("host") ?? this.header(":authority") ?? "";
    // A Host header is the sender's to choose, and must not be able to change the path.
    const origin = `${scheme}://${/^[\w.:[\]-]+$/.test(host) && URL.canParse(`http://${host}`) ? host : "localhost"}`;
    const init = { method: this.method, body, duplex: "half" };
    const request = new Request(origin + (this.path.startsWith("/") ? this.path : "/") + this.search, init);
    for (const name in headers) if (name[0] !== ":") request.headers.append(name, String(headers[name]));
    return request;
  }
}

/** A body that is read only if a handler asks for it, so that it is still there for the next middleware. */
function lazyBody({ message, method }: NodeIncoming): BodyInit | null {
  if (method === "GET" || method === "HEAD") return null;
  if (message.readableEnded) {
    const json = String(message.headers["content-type"]).includes("json");
    return json ? JSON.stringify(message.body) : parsedBody(message);
  }
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const chunk = await (chunks ??= message[Symbol.asyncIterator]()).next();
    if (chunk.done) controller.close();
    else controller.enqueue(chunk.value);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

function send(response: NodeResponse, message: NodeRequest, { status, headers, body = "" }: Reply): void {
  const list: string[] = [];
  for (const name in headers) list.push(name, headers[name]!);
  if (status !== 304) list.push("Content-Length", String(Buffer.byteLength(body)));
  // Node would otherwise read the rest of a refused body, to reuse the connection.
  if (status >= 400 && message.method === "POST" && !message.complete) list.push("Connection", "close");
  response.writeHead(status, list);
  response.end(body);
}

async function sendResponse(response: NodeResponse, answer: Response): Promise<void> {
  const body = new Uint8Array(await answer.arrayBuffer());
  const cookies = answer.headers.getSetCookie();
  const list = [...answer.headers].filter(([name]) => name !== "set-cookie").flat();
  // One name with all its values: once middleware has set a header, Node keeps only the last of a repeated name.
  response.writeHead(answer.status, cookies.length ? [...list, "set-cookie", cookies as unknown as string] : list);
  response.end(body);
}

/** Tries each handler in turn. If none answers, it calls `next`, or else sends a 404. */
export function toNodeHandler(...handlers: Handler[]): NodeHandler {
  if (handlers.some((handler) => typeof handler !== "function")) {
    throw new TypeError("toNodeHandler takes handlers, each as an argument of its own.");
  }
  const brotli = nodeBrotli();

  async function answer(message: NodeRequest, response: NodeResponse): Promise<boolean> {
    const incoming = new NodeIncoming(message, brotli);
    for (const handler of handlers) {
      const dispatch = dispatchers.get(handler);
      if (dispatch) {
        const reply = dispatch(incoming);
        if (!reply) continue;
        send(response, message, reply instanceof Promise ? await reply : reply);
        return true;
      }
      // A Request cannot have these methods.
      if (/^(CONNECT|TRACE)$/.test(incoming.method)) continue;
      const foreign = await handler(incoming.toRequest(lazyBody(incoming)));
      if (!foreign) continue;
      await sendResponse(response, foreign);
      return true;
    }
    return false;
  }

  return (message, response, next) => {
    answer(message, response).then(
      (answered) => answered || (next ? next() : send(response, message, textReply(404, "Not found."))),
      (error: unknown) => {
        if (next) return next(error);
        console.error("fedcm-button:", error);
        send(response, message, textReply(500, "Internal error."));
      },
    );
  };
}
