// A request to the provider from inside its process. It goes through the library's router, and so past the rate limiter,
// each plugin's onRequest and middlewares, and every hook.
import type { AuthContext, GenericEndpointContext } from "better-auth";
import * as library from "better-auth/api";
import { NOT_PASSED_ON } from "../shared/requests.js";
import type { Caller } from "./integration.js";

export interface InternalRequest {
  /** They go over the visitor's own, whose cookies are left out. */
  headers?: Record<string, string>;
  /** Makes it a POST: of a form, or else of JSON. */
  body?: URLSearchParams | object;
  /** Answers in the endpoint's place, once all that stands before the endpoint has let the request through. */
  answer?: (ctx: GenericEndpointContext) => Promise<object>;
}

/** It is kept on the request's own copy of the context, so no request from outside can pass for an internal one. */
export const internalRequestOf = (auth: object): InternalRequest | undefined =>
  (auth as { fedcmButton?: InternalRequest }).fedcmButton;

/** `path` is below `baseURL`. */
export async function askProvider(
  { auth, request }: Caller,
  path: string,
  internal: InternalRequest = {},
): Promise<Response> {
  const { body } = internal;
  const isJson = body && !(body instanceof URLSearchParams);
  const headers = new Headers([...request.headers].filter(([name]) => !NOT_PASSED_ON.test(name)));
  const own = isJson ? { "Content-Type": "application/json", Origin: new URL(auth.baseURL).origin } : {};
  for (const [name, value] of Object.entries({ ...own, ...internal.headers })) headers.set(name, value);
  const init = {
    method: body ? "POST" : "GET",
    headers,
    body: isJson ? JSON.stringify(body) : (body as URLSearchParams),
  };

  const context = Object.create(Object.getPrototypeOf(auth), Object.getOwnPropertyDescriptors(auth)) as AuthContext;
  Object.assign(context, { fedcmButton: internal });
  try {
    return await library.router(context, auth.options).handler(new Request(auth.baseURL + path, init));
  } catch (error) {
    // A plugin's onRequest may refuse by throwing, and onAPIError.throw makes every refusal do so.
    if (!library.isAPIError(error)) throw error;
    return new Response(null, { status: error.statusCode, headers: error.headers });
  }
}

/** The error that the site is told when the provider answers with this status. */
export function refusalFor({ status }: Response): { error: string } {
  if (status === 429) return { error: "temporarily_unavailable" };
  return { error: status >= 500 ? "server_error" : "access_denied" };
}
