// The adapter for node:http, Express and Connect.
import { textReply, type HeaderMap, type Reply } from "../http/exchange.js";
import type { Handler } from "../http/handler.js";
import { assertHandlers, findAnswer } from "./answer.js";
import { NodeIncoming, type NodeRequest } from "./incoming.js";

/** The parts of Node's ServerResponse that are used. */
export interface NodeResponse {
  appendHeader(name: string, value: string): unknown;
  hasHeader?(name: string): boolean;
  removeHeader(name: string): unknown;
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body?: string | Uint8Array): unknown;
}

export type NodeHandler<Context = unknown> = (
  request: NodeRequest & Context,
  response: NodeResponse,
  next?: (error?: unknown) => void,
) => void;

function send(response: NodeResponse, { status, headers, without = [], cookies = [], body = "" }: Reply): void {
  for (const name of without) response.removeHeader(name);
  // Lower case, as in another handler's Response, so that there is never a second.
  const own: HeaderMap = status === 204 || status === 304 ? {} : { "content-length": String(Buffer.byteLength(body)) };
  // Once one header has been set by itself, Node sets every other that way too, which is slower.
  if (cookies.length === 1 && response.hasHeader?.("Set-Cookie") === false) own["Set-Cookie"] = cookies[0]!;
  else for (const cookie of cookies) response.appendHeader("Set-Cookie", cookie);
  // An object, because middleware that wraps writeHead often knows no other form.
  response.writeHead(status, Object.assign(own, headers));
  response.end(body);
}

/** Tries each handler in turn, with Node's request as the context. If none answers, it calls `next`, or else sends a 404. */
export function toNodeHandler<Context>(...handlers: Handler<Context>[]): NodeHandler<Context> {
  assertHandlers("toNodeHandler", handlers);

  async function respond(request: NodeRequest, response: NodeResponse): Promise<boolean> {
    const url = request.originalUrl ?? request.url ?? "/";
    const answer = await findAnswer(
      handlers,
      new NodeIncoming(request, { url, parsed: request.body, context: request }),
    );
    if (answer) send(response, answer);
    return !!answer;
  }

  return (request, response, next) => {
    respond(request, response).then(
      (answered) => answered || (next ? next() : send(response, textReply(404, "Not found."))),
      (error: unknown) => {
        if (next) return next(error);
        console.error("fedcm-button:", error);
        send(response, textReply(500, "Internal error."));
      },
    );
  };
}
