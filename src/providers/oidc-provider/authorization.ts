// Asks the provider's authorization endpoint.
import type Provider from "oidc-provider";
import type { Query } from "../shared/query.js";
import { cookieHeaderFor } from "./cookies.js";
import { askProvider } from "./internal-request.js";
import { routePath, type Context, type Integration, type Session, type Verdict } from "./integration.js";

export function watchVerdicts(provider: Provider): Integration["verdict"] {
  const verdicts = new WeakMap<Context, Verdict>();
  provider.on("authorization.success", (ctx) => verdicts.set(ctx, { accepted: true }));
  provider.on("authorization.error", (ctx, { error }) => verdicts.set(ctx, { error }));
  provider.on("server_error", (ctx) => verdicts.set(ctx, { error: "server_error" }));
  provider.on("interaction.started", (ctx, { name }) => verdicts.set(ctx, { prompt: name }));
  return (ctx) => verdicts.get(ctx) ?? {};
}

/** Whether the answer is still the provider's redirect to the site. Middleware may have put another in its place. */
export function reachesSite({ status, response, oidc }: Context): boolean {
  const location = String(response.get("Location") ?? "");
  const isRedirect = status >= 300 && status < 400 && URL.canParse(location);
  const target = ({ origin, pathname }: URL): string => origin + pathname;
  return isRedirect && target(new URL(location)) === target(new URL(String(oidc.params!.redirect_uri)));
}

function errorOf(integration: Integration, ctx: Context, query: Query): string | undefined {
  const { accepted, error } = integration.verdict(ctx);
  if (error) return error;
  if (!accepted || !reachesSite(ctx)) return "interaction_required";
  // The provider takes acr_values for a wish, which only its login page would hear of.
  if (query.acr_values && !query.acr_values.split(" ").includes(ctx.oidc.session!.acr!)) return "login_required";
  return undefined;
}

/** Resolves with the provider's context of the request, and an error unless the site may have its answer. */
export async function authorizeAs(
  integration: Integration,
  visitor: Context,
  session: Session,
  query: Query,
): Promise<{ ctx: Context; error: string | undefined }> {
  const path = `${routePath(integration.provider, "authorization")}?${new URLSearchParams(query)}`;
  const headers = { cookie: cookieHeaderFor(integration, visitor, session) };
  const ctx = await askProvider(integration.provider, path, { visitor, headers });
  return { ctx, error: errorOf(integration, ctx, query) };
}
