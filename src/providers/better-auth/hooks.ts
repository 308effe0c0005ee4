// Our hooks, and their place among the other plugins', whatever order those are listed in.
import type { BetterAuthPlugin, GenericEndpointContext, HookEndpointContext } from "better-auth";
import * as library from "better-auth/api";
import { divert } from "./continuation.js";
import { internalRequestOf } from "./internal-request.js";
import type { Integration } from "./integration.js";
import { followLoginPage, leaveStatusToScript } from "./login-page.js";
import { followChange } from "./session.js";

const always = (handle: (ctx: GenericEndpointContext & HookEndpointContext) => Promise<unknown>) => ({
  matcher: () => true,
  handler: library.createAuthMiddleware(handle as (ctx: unknown) => Promise<unknown>),
});

async function followEndpoint(
  integration: Integration,
  ctx: GenericEndpointContext & HookEndpointContext,
): Promise<void> {
  const { context, headers } = ctx;
  if (!context.responseHeaders) return;
  if (!internalRequestOf(context)) followLoginPage(integration, ctx, context.responseHeaders);
  await followChange(integration, context, headers, context.responseHeaders);
  leaveStatusToScript(headers, context.responseHeaders);
}

/** Returns the hooks for the last plugin. */
export function placeHooks(integration: Integration, plugins: BetterAuthPlugin[]): BetterAuthPlugin["hooks"] {
  const before = [always(async (ctx) => internalRequestOf(ctx.context)?.answer?.(ctx))];
  const after = [
    // A hook reaches calls of `auth.api` too, which `onResponse` does not.
    always((ctx) => integration.besideProvider(followEndpoint(integration, ctx))),
    always(async (ctx) => {
      const { responseHeaders, returned } = ctx.context;
      const location = divert(integration, responseHeaders?.get("Location"));
      if (location) throw ctx.redirect(location);
      const url = divert(integration, (returned as { url?: unknown } | undefined)?.url);
      return url ? { ...(returned as object), url } : undefined;
    }),
  ];

  // nextCookies() and its kin copy an answer's cookies to their framework, so the FedCM cookie must be set by then.
  const copiesCookies = (plugin: BetterAuthPlugin | undefined): boolean => /-cookies\b/.test(plugin?.id ?? "");
  const withHooks = plugins.filter(({ hooks }) => hooks?.after?.length);
  for (const plugin of withHooks.filter(copiesCookies)) plugin.hooks!.after!.unshift(...after);
  // Those warn of any hook that comes after theirs.
  return { before, after: copiesCookies(withHooks.at(-1)) ? [] : after };
}
