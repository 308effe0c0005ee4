// What the adapters for Node's frameworks share. This folder is all that knows about Node.
import type { Reply } from "../http/exchange.js";
import { dispatchers, members, type Handler } from "../http/handler.js";
import type { NodeIncoming } from "./incoming.js";

export function assertHandlers(adapter: string, handlers: unknown[]): void {
  if (handlers.some((handler) => typeof handler !== "function")) {
    throw new TypeError(`${adapter} takes handlers, each as an argument of its own.`);
  }
}

async function askForeign(handler: Handler<never>, incoming: NodeIncoming): Promise<Reply | undefined> {
  // A Request cannot have these methods.
  if (/^(CONNECT|TRACE)$/.test(incoming.method)) return undefined;
  const response = await handler(incoming.requestWithBody(), incoming.context as never);
  if (!response) return undefined;
  return {
    status: response.status,
    headers: Object.fromEntries(
      [...response.headers].filter(([name]) => !/^(set-cookie|transfer-encoding)$/.test(name)),
    ),
    cookies: response.headers.getSetCookie(),
    body: new Uint8Array(await response.arrayBuffer()),
  };
}

/** The answer of the first handler that has one. */
export async function findAnswer(handlers: Handler<never>[], incoming: NodeIncoming): Promise<Reply | undefined> {
  for (const handler of handlers) {
    const dispatch = dispatchers.get(handler);
    const joined = members.get(handler);
    const answer = await (dispatch
      ? dispatch(incoming)
      : joined
        ? findAnswer(joined, incoming)
        : askForeign(handler, incoming));
    if (!answer) continue;
    // Node would otherwise read the rest of a refused body, to reuse the connection.
    const close = answer.status >= 400 && incoming.isUnfinished;
    return close ? { ...answer, headers: { ...answer.headers, Connection: "close" } } : answer;
  }
  return undefined;
}

/** Koa and Fastify send a Buffer as it is, and might take any other object for JSON. */
export const asBuffer = (body: string | Uint8Array = ""): Uint8Array =>
  typeof body === "string" ? Buffer.from(body) : Buffer.from(body.buffer, body.byteOffset, body.length);
