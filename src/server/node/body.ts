// A Node request's body, from its stream or, once middleware has read that, from the copy that a parser left.
import { BodyUsedError } from "../http/exchange.js";

export interface NodeBody extends AsyncIterable<Uint8Array> {
  headers: Record<string, string | string[] | undefined>;
  readableEnded: boolean;
  readableDidRead?: boolean;
  destroyed?: boolean;
  on(event: "data", listener: (chunk: Uint8Array) => void): unknown;
  on(event: "end" | "error", listener: (error?: Error) => void): unknown;
  pause(): unknown;
  resume(): unknown;
}

const wasRead = (message: NodeBody): boolean => message.readableEnded || !!message.readableDidRead;

function asText({ headers }: NodeBody, parsed: unknown): string {
  if (typeof parsed === "string") return parsed;
  if (parsed instanceof Uint8Array) return new TextDecoder().decode(parsed);
  if (parsed instanceof URLSearchParams) return String(parsed);
  if (String(headers["content-type"]).includes("json")) return JSON.stringify(parsed) ?? "";
  // Parsers make a list of a repeated field.
  const fields = Object.entries(parsed ?? {}).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  return String(new URLSearchParams(fields.filter(([, value]) => typeof value !== "object") as string[][]));
}

function copyOf(message: NodeBody, parsed: unknown): string {
  const text = asText(message, parsed);
  const wasSent = Number(message.headers["content-length"]) > 0 || "transfer-encoding" in message.headers;
  if (text || !wasSent) return text;
  throw new BodyUsedError(
    "Mount the handlers before the middleware that reads it, or put the parsed form on request.body. " +
      "In Koa use toKoaMiddleware, and in Fastify toFastifyHook.",
  );
}

/** The body's text, or undefined as soon as it passes `limit` bytes. */
export async function readBody(message: NodeBody, parsed: unknown, limit: number): Promise<string | undefined> {
  if (wasRead(message)) {
    const text = copyOf(message, parsed);
    return text.length > limit ? undefined : text;
  }
  if (message.destroyed) throw new Error("The connection has closed.");
  return new Promise((resolve, reject) => {
    const chunks: Uint8Array[] = [];
    let size = 0;
    message.on("data", (chunk) => {
      size += chunk.length;
      // After setEncoding(), chunks are text.
      if (size <= limit) return void chunks.push(Buffer.from(chunk));
      message.pause();
      resolve(undefined);
    });
    message.on("end", () => resolve(Buffer.concat(chunks).toString()));
    message.on("error", reject);
    message.resume();
  });
}

/** Reads only on demand, so that the next middleware still has the body of a request that nobody here answers. */
export function bodyStream(message: NodeBody, parsed: unknown): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (!chunks && wasRead(message)) {
      controller.enqueue(new TextEncoder().encode(copyOf(message, parsed)));
      return controller.close();
    }
    const chunk = await (chunks ??= message[Symbol.asyncIterator]()).next();
    if (chunk.done) controller.close();
    else controller.enqueue(Buffer.from(chunk.value));
  }
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}
