// A request to the provider from inside its process. It passes all of the provider's middleware, and uses no network.
import { IncomingMessage, ServerResponse, type IncomingHttpHeaders } from "node:http";
import { Socket } from "node:net";
import type Provider from "oidc-provider";
import { NOT_PASSED_ON } from "../shared/requests.js";
import { isKoaApp, type Context, type Middleware } from "./integration.js";

type App = Provider["app"];

const contexts = new WeakMap<IncomingMessage, Context | undefined>();

export const isInternal = (ctx: Context): boolean => contexts.has(ctx.req);

export const appOf = (provider: Provider): App => (isKoaApp(provider) ? (provider as unknown as App) : provider.app);

/** Adds middleware that sees each answer after all other middleware has had its say. */
export function useOutermost(provider: Provider, middleware: Middleware): void {
  appOf(provider).middleware.unshift(middleware);
}

/** Lets the sender of an internal request read how it went. */
export const noteContext: Middleware = (koa, next) => {
  const ctx = koa as Context;
  if (isInternal(ctx)) contexts.set(ctx.req, ctx);
  return next();
};

export interface InternalRequest {
  /** The request on whose behalf this one is made. The provider sees its address and its headers, less the cookies. */
  visitor?: Context;
  headers?: IncomingHttpHeaders;
  /** Makes it a POST. */
  form?: Record<string, string>;
}

/** `path` is below the provider's mount point. */
export async function askProvider(provider: Provider, path: string, internal: InternalRequest = {}): Promise<Context> {
  const { visitor, headers, form } = internal;
  const { protocol, host, pathname } = new URL(provider.issuer);
  const body = String(new URLSearchParams(form));
  const socket = Object.defineProperties(new Socket(), {
    encrypted: { value: protocol === "https:" },
    remoteAddress: { value: visitor?.req.socket.remoteAddress },
  });
  const request = Object.assign(new IncomingMessage(socket), {
    method: form ? "POST" : "GET",
    url: path,
    originalUrl: pathname.replace(/\/$/, "") + path,
    complete: true,
    headers: {
      ...Object.fromEntries(Object.entries(visitor?.headers ?? {}).filter(([name]) => !NOT_PASSED_ON.test(name))),
      ...(form && { "content-type": "application/x-www-form-urlencoded", "content-length": String(body.length) }),
      ...headers,
      host,
      "x-forwarded-host": host,
      "x-forwarded-proto": protocol.slice(0, -1),
    },
  });
  if (form) request.push(body);
  request.push(null);
  contexts.set(request, undefined);
  await provider.callback()(request, new ServerResponse(request));
  socket.destroy();
  return contexts.get(request)!;
}
