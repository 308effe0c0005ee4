// The adapter for node:http, Express and Connect. This folder is all that knows about Node.
import { textReply, type Reply } from "../http/exchange.js";
import { dispatchers, type Handler } from "../http/handler.js";
import { NodeIncoming, type NodeRequest } from "./incoming.js";

/** The parts of Node's ServerResponse that are used. */
export interface NodeResponse {
  writeHead(status: number, headers: string[]): unknown;
  end(body?: string | Uint8Array): unknown;
}

export type NodeHandler = (request: NodeRequest, response: NodeResponse, next?: (error?: unknown) => void) => void;

/**
 * Resolves once the event loop has read every request that is waiting. Under load, working out all the answers and then
 * writing them all is much faster than switching between the two.
 */
const endOfTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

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

  async function answer(message: NodeRequest, response: NodeResponse): Promise<boolean> {
    const incoming = new NodeIncoming(message);
    for (const handler of handlers) {
      const dispatch = dispatchers.get(handler);
      if (dispatch) {
        const pending = dispatch(incoming);
        if (!pending) continue;
        const reply = await pending;
        await endOfTurn();
        send(response, message, reply);
        return true;
      }
      // A Request cannot have these methods.
      if (/^(CONNECT|TRACE)$/.test(incoming.method)) continue;
      const foreign = await handler(incoming.requestWithBody());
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
