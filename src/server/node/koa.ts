import type { Handler } from "../http/handler.js";
import { asBuffer, assertHandlers, findAnswer } from "./answer.js";
import { NodeIncoming, type NodeRequest } from "./incoming.js";

/** The parts of Koa's context that are used. */
export interface KoaContext {
  req: NodeRequest;
  request: object;
  originalUrl: string;
  status: number;
  body: unknown;
  set(name: string, value: string): void;
  append(name: string, value: string): void;
  remove(name: string): void;
}

export type KoaMiddleware<Context = unknown> = (
  ctx: KoaContext & Context,
  next: () => Promise<unknown>,
) => Promise<unknown>;

/** Tries each handler in turn, with `ctx` as the context. If none answers, it calls `next`. */
export function toKoaMiddleware<Context>(...handlers: Handler<Context>[]): KoaMiddleware<Context> {
  assertHandlers("toKoaMiddleware", handlers);
  return async (ctx, next) => {
    // Where Koa runs inside Express, the original URL and the parsed body may be Express's.
    const url = ctx.req.originalUrl ?? ctx.originalUrl;
    const parsed = ctx.req.body ?? (ctx.request as { body?: unknown }).body;
    const answer = await findAnswer(handlers, new NodeIncoming(ctx.req, { url, parsed, context: ctx }));
    if (!answer) return next();

    ctx.status = answer.status;
    ctx.body = asBuffer(answer.body);
    // With a body, Koa sets a content type of its own.
    for (const name of ["Content-Type", ...(answer.without ?? [])]) ctx.remove(name);
    for (const [name, value] of Object.entries(answer.headers)) ctx.set(name, value);
    for (const cookie of answer.cookies ?? []) ctx.append("Set-Cookie", cookie);
    return undefined;
  };
}
