import { LIMITS } from "../limits.js";
import { textReply, type Incoming, type Reply, type Route } from "./exchange.js";
import { readText } from "./read-text.js";

/** Answers its own paths. Undefined means "not my path". */
export type Handler = (request: Request) => Promise<Response | undefined>;

/** Hears of the provider's own faults. The site and the visitor are told none of the detail. */
export type ErrorHook = (error: unknown, context: { request: Request }) => unknown;

export type Report = (error: unknown, incoming: Incoming) => void;
export type Dispatch = (incoming: Incoming) => Reply | Promise<Reply> | undefined;

/** The routes behind each handler, for the Node adapter. */
export const dispatchers = new WeakMap<Handler, Dispatch>();

export function reporter(hooks: { onError?: ErrorHook | undefined }): Report {
  const log = (error: unknown): void => console.error("fedcm-button:", error);
  return (error, incoming) => {
    // A hook that fails must not take the answer with it.
    (async () => (hooks.onError ? hooks.onError(error, { request: incoming.request() }) : log(error)))().catch(log);
  };
}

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

  const handler: Handler = async (request) => {
    const { pathname, search } = new URL(request.url);
    const reply = await dispatch({
      method: request.method,
      path: pathname,
      search,
      header: (name) => request.headers.get(name) ?? undefined,
      text: (limit) => readText(request.body, limit),
      request: () => request,
    });
    if (!reply) return undefined;
    // `encodeBody` stops Cloudflare Workers from compressing a compressed body. Other runtimes ignore it.
    const init = { status: reply.status, headers: reply.headers, encodeBody: "manual" };
    return new Response(request.method === "HEAD" ? null : (reply.body as BodyInit | undefined), init);
  };
  dispatchers.set(handler, dispatch);
  return handler;
}
