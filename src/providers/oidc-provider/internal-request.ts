// A GET to the provider from inside its process. It passes all of the provider's middleware, and uses no network.
import { IncomingMessage, ServerResponse, type IncomingHttpHeaders } from "node:http";
import { Socket } from "node:net";
import type Provider from "oidc-provider";
import { isKoaApp, type Context } from "./parts.js";

type App = Provider["app"];

const contexts = new WeakMap<IncomingMessage, Context | undefined>();

export const isInternal = (ctx: Context): boolean => contexts.has(ctx.req);

/** Middleware calls this, so that the sender of an internal request can read how it went. */
export function noteContext(ctx: Context): void {
  if (isInternal(ctx)) contexts.set(ctx.req, ctx);
}

export const appOf = (provider: Provider): App => (isKoaApp(provider) ? (provider as unknown as App) : provider.app);

/** `path` is below the provider's mount point. `visitor` is the request on whose behalf this one is made. */
export async function askProvider(
  provider: Provider,
  path: string,
  headers: IncomingHttpHeaders = {},
  visitor?: IncomingMessage,
): Promise<Context | undefined> {
  const { protocol, host, pathname } = new URL(provider.issuer);
  const socket = Object.defineProperties(new Socket(), {
    encrypted: { value: protocol === "https:" },
    remoteAddress: { value: visitor?.socket.remoteAddress },
  });
  const request = Object.assign(new IncomingMessage(socket), {
    method: "GET",
    url: path,
    originalUrl: pathname.replace(/\/$/, "") + path,
    headers: { ...headers, host, "x-forwarded-host": host, "x-forwarded-proto": protocol.slice(0, -1) },
  });
  request.push(null);
  contexts.set(request, undefined);
  await provider.callback()(request, new ServerResponse(request));
  socket.destroy();
  return contexts.get(request);
}
