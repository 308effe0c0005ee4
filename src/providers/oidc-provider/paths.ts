// The path that the browser asked for, which a mount point or a proxy may have shortened.
import type { Context, Middleware, Integration } from "./integration.js";

/** Express keeps it on Node's request, and Koa on its context. */
const publicUrl = (ctx: Context): string => (ctx.req as { originalUrl?: string }).originalUrl ?? ctx.originalUrl;

export const publicPath = (ctx: Context): string => publicUrl(ctx).split("?")[0]!;

/** Behind a proxy that takes the issuer's path off, this puts it back on the button's own requests. */
export function restorePrefix({ provider, config }: Integration): Middleware {
  const prefix = new URL(provider.issuer).pathname.replace(/\/$/, "");
  const configPath = new URL(config.configURL).pathname;
  const isOurs = (path: string): boolean => path === configPath || path.startsWith(`${config.basePath}/`);
  return (koa, next) => {
    const ctx = koa as Context;
    const path = publicPath(ctx);
    if (!isOurs(path) && isOurs(prefix + path)) Object.assign(ctx.req, { originalUrl: prefix + publicUrl(ctx) });
    return next();
  };
}
