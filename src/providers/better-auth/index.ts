// The libraries are imported whole, so that a version without one of the exports gets as far as the check at start-up.
import * as oauthProvider from "@better-auth/oauth-provider";
import type { AuthContext, BetterAuthPlugin, GenericEndpointContext, HookEndpointContext } from "better-auth";
import * as library from "better-auth/api";
import { createButtonHandler, createFedcmHandler, type ErrorHook, type Handler } from "../../server/index.js";
import { deriveConfig, isLoopback, optedIn, siteOf, type ProviderSettings } from "../shared/settings.js";
import { createAdapter } from "./adapter.js";
import { continueRoute, divert } from "./continuation.js";
import { asEndpoint, metadataOf, type OAuthClient, type Parts } from "./parts.js";
import { followSession, isVisit } from "./session.js";
import { checkSetUp, exemptFromRateLimit } from "./set-up.js";

export interface FedcmButtonOptions extends ProviderSettings<OAuthClient> {
  /** The app's login page, which loads `login.js` after a login. By default the `loginPage` of `oauthProvider()`. */
  loginUrl?: string | undefined;
  /** By default it logs. */
  onError?: ErrorHook;
}

function createParts(start: AuthContext, { clients, ...settings }: Omit<FedcmButtonOptions, "onError">): Parts {
  const oauth = checkSetUp(start);
  const lookUp = optedIn(clients);
  const issuer = oauthProvider.getIssuer(asEndpoint(start), oauth);
  const config = deriveConfig({ issuer, ...settings }, start.baseURL, "baseURL");
  return {
    oauth,
    config: { ...config, loginUrl: new URL(settings.loginUrl ?? oauth.loginPage, start.baseURL).href },
    async findSite(id, auth) {
      const client = await lookUp(id, oauthProvider.getOAuthProviderApi(asEndpoint(auth), oauth).getClient);
      if (!client || client.disabled) return undefined;
      // The library lets only a native client come back to loopback, so in development a site has to be one.
      if (client.applicationType === "native" && !isLoopback(new URL(auth.baseURL))) return undefined;
      return siteOf(client, {
        id: client.clientId,
        redirectUris: client.redirectUris ?? [],
        initiateLoginUri: metadataOf(client).initiate_login_uri,
        privacyPolicyUrl: client.policy,
        termsOfServiceUrl: client.tos,
      });
    },
  };
}

const always = (handle: (ctx: GenericEndpointContext & HookEndpointContext) => Promise<unknown>) => ({
  matcher: () => true,
  handler: library.createAuthMiddleware(handle as (ctx: unknown) => Promise<unknown>),
});

function isMutable(headers: Headers): boolean {
  try {
    headers.delete("X-Fedcm-Button");
    return true;
  } catch {
    return false;
  }
}

/** A better-auth plugin that serves the button and FedCM, over the provider's own sessions, clients, consent and keys. */
export function fedcmButton({ onError, ...options }: FedcmButtonOptions): BetterAuthPlugin & { id: "fedcm-button" } {
  let parts: Parts;
  let handlers: Handler<AuthContext>[];
  /** The library makes a context for each request, and gives `onResponse` only that. */
  const requests = new WeakMap<AuthContext, Request>();

  // A hook reaches calls of `auth.api` too, which `onResponse` does not.
  const followHook = always(async ({ context, headers }) => {
    if (context.responseHeaders) await followSession(parts, context, headers, context.responseHeaders);
  });
  const divertHook = always(async (ctx) => {
    const { responseHeaders, returned } = ctx.context;
    const location = divert(parts, responseHeaders?.get("Location"));
    if (location) throw ctx.redirect(location);
    const url = divert(parts, (returned as { url?: unknown } | undefined)?.url);
    return url ? { ...(returned as object), url } : undefined;
  });

  return {
    id: "fedcm-button",

    init(auth) {
      parts = createParts(auth, options);
      const config = { ...parts.config, clients: parts.findSite };
      handlers = [
        createButtonHandler<AuthContext>(config, { onError }),
        createFedcmHandler(config, { ...createAdapter(parts), onError }),
        (request, context) => continueRoute(parts, context!, request),
      ];
      // These two change the session in hooks of their own. If those run after ours, ours must run once more.
      const ids = auth.options.plugins!.map(({ id }) => id);
      const isEarly = ["two-factor", "multi-session"].some((id) => ids.indexOf(id) > ids.indexOf("fedcm-button"));
      return {
        context: { rateLimit: exemptFromRateLimit(auth, parts.config) },
        options: { plugins: isEarly ? [{ id: "fedcm-button-session", hooks: { after: [followHook] } }] : [] },
      };
    },

    // This runs before the library's origin check, which would refuse a site's POST. The handlers make their own.
    async onRequest(request, auth) {
      requests.set(auth, request);
      for (const handler of handlers) {
        const response = await handler(request, auth);
        if (!response) continue;
        await followSession(parts, auth, request.headers, response.headers, isVisit(request));
        return { response };
      }
      return undefined;
    },

    async onResponse({ headers }, auth) {
      const request = requests.get(auth);
      // The headers of `Response.redirect()` or of a fetched answer cannot be changed.
      if (request && isMutable(headers)) await followSession(parts, auth, request.headers, headers, isVisit(request));
    },

    hooks: { after: [followHook, divertHook] },
  };
}
