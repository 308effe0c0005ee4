import type { Handler } from "../http/handler.js";
import { asBuffer, assertHandlers, findAnswer } from "./answer.js";
import { NodeIncoming, type NodeRequest } from "./incoming.js";

/** The parts of Fastify's request and reply that are used. */
export interface FastifyRequest {
  raw: NodeRequest;
  originalUrl: string;
  body: unknown;
}

export interface FastifyReply {
  raw: { removeHeader(name: string): unknown };
  code(status: number): unknown;
  header(name: string, value: string): unknown;
  removeHeader(name: string): unknown;
  send(body: unknown): unknown;
}

export type FastifyHook<Context = unknown> = (
  request: FastifyRequest & Context,
  reply: FastifyReply,
) => Promise<unknown>;

/** A `preHandler` hook that tries each handler in turn, with Fastify's request as the context. */
export function toFastifyHook<Context>(...handlers: Handler<Context>[]): FastifyHook<Context> {
  assertHandlers("toFastifyHook", handlers);
  return async (request, reply) => {
    const incoming = new NodeIncoming(request.raw, {
      url: request.originalUrl,
      parsed: request.body,
      context: request,
    });
    const answer = await findAnswer(handlers, incoming);
    if (!answer) return undefined;

    reply.code(answer.status);
    // Plugins set headers on Fastify's reply or on Node's.
    for (const name of answer.without ?? []) for (const target of [reply, reply.raw]) target.removeHeader(name);
    for (const [name, value] of Object.entries(answer.headers)) reply.header(name, value);
    for (const cookie of answer.cookies ?? []) reply.header("Set-Cookie", cookie);
    return reply.send(answer.body === undefined ? undefined : asBuffer(answer.body));
  };
}
