import { LIMITS } from "../limits.js";
import { BodyUsedError, textReply, type Incoming, type Reply, type Route } from "./exchange.js";
import { readText } from "./read-text.js";

/** Answers its own paths. Undefined means "not my path". `context` is passed on to the provider's callbacks. */
export type Handler<Context = unknown> = (request: Request, context?: Context) => Promise<Response | undefined>;

/** Hears of the provider's own faults. The site and the visitor are told none of the detail. */
export type ErrorHook<Context = unknown> = (error: unknown, details: { request: Request; context: Context }) => unknown;

/** A fault whose message says all that an operator needs, so it is logged without a stack trace. */
export class Notice extends Error {}

export type Report = (error: unknown, incoming: Incoming) => void;
export type Dispatch = (incoming: Incoming) => Reply | Promise<Reply> | undefined;

/** The routes behind each handler, for the Node adapters. */
export const dispatchers = new WeakMap<Handler<never>, Dispatch>();

/** The handlers behind each that `joinHandlers` has made, for the same. */
export const members = new WeakMap<Handler<never>, Handler<never>[]>();

/** One handler that tries each in turn. Unlike a function of your own around them, it costs the Node adapters nothing. */
export function joinHandlers<Context>(...handlers: Handler<Context>[]): Handler<Context> {
  const joined: Handler<Context> = async (request, context) => {
    for (const handler of handlers) {
      const response = await handler(request, context);
      if (response) return response;
    }
    return undefined;
  };
  members.set(joined, handlers);
  return joined;
}

/** The one way in which the server reports a fault: to `onError`, or else to the console. */
export function reportError<Context>(
  onError: ErrorHook<Context> | undefined,
  error: unknown,
  source: { request(): Request; context?: unknown },
): void {
  const log = (...more: unknown[]): void =>
    console.error("fedcm-button:", error instanceof Notice ? error.message : error, ...more);
  if (!onError) return log();
  const tell = async (): Promise<unknown> =>
    onError(error, { request: source.request(), context: source.context as Context });
  // A hook that fails must take neither the answer nor the report with it.
  tell().catch((failure: unknown) => log("\nonError failed too:", failure));
}

export const reporter =
  <Context>(hooks: { onError?: ErrorHook<Context> | undefined }): Report =>
  (error, incoming) =>
    reportError(hooks.onError?.bind(hooks), error, incoming);

/** Deno throws, or asks at the terminal, when a program without permission reads the environment. */
export const mayReadEnvironment = typeof process !== "undefined" && !("Deno" in globalThis);

/** Next.js drops a route handler's Content-Encoding. A router inside it may pass on a plain Request in place of Next's. */
const isInNext = (request: Request): boolean =>
  "nextUrl" in request || (mayReadEnvironment && !!process.env.NEXT_RUNTIME);

export function createHandler(findRoute: (path: string) => Route | undefined): Handler {
  const dispatch: Dispatch = (incoming) => {
    const route = findRoute(incoming.path);
    if (!route) return undefined;
    if (incoming.path.length + incoming.search.length > LIMITS.urlLength) {
      return textReply(414, `The URL is longer than ${LIMITS.urlLength} characters.`);
    }
    if (!route.methods.includes(incoming.method)) {
      return textReply(405, `Use ${route.methods.join(" or ")}.`, { Allow: route.methods.join(", ") });
    }
    return route.reply(incoming);
  };

  const handler: Handler = async (request, context) => {
    const { pathname, search } = new URL(request.url);
    const reply = await dispatch({
      method: request.method,
      path: pathname,
      search,
      context,
      header: (name) => request.headers.get(name) ?? undefined,
      async text(limit) {
        if (request.bodyUsed) throw new BodyUsedError("Call the handler first, or have the middleware read a clone.");
        return readText(request.body, limit);
      },
      request: () => request,
      compressesItself: isInNext(request),
    });
    if (!reply) return undefined;
    // `encodeBody` stops Cloudflare Workers from compressing a compressed body. Other runtimes ignore it.
    const init = { status: reply.status, headers: reply.headers, encodeBody: "manual" };
    const response = new Response(request.method === "HEAD" ? null : (reply.body as BodyInit | undefined), init);
    for (const line of reply.cookies ?? []) response.headers.append("Set-Cookie", line);
    return response;
  };
  dispatchers.set(handler, dispatch);
  return handler;
}
