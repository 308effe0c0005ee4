// The libraries are imported whole, so that a version without one of the exports gets as far as the check at start-up.
import * as oauthProvider from "@better-auth/oauth-provider";
import type { AuthContext, BetterAuthPlugin } from "better-auth";
import { createButtonHandler, createClosingPage, createFedcmHandler, isLoopback } from "../../server/index.js";
import type { ErrorHook, Handler } from "../../server/index.js";
import { deriveConfig, optedIn, siteOf, takesDialogConsent, type ProviderSettings } from "../shared/settings.js";
import { createAdapter } from "./adapter.js";
import { followChoice } from "./choice.js";
import { continueRoute } from "./continuation.js";
import { questionIn } from "./front-door.js";
import { placeHooks } from "./hooks.js";
import { asEndpoint, metadataOf, type OAuthClient, type Parts } from "./parts.js";
import { followSession } from "./session.js";
import { checkSetUp, exemptFromRateLimit, versionError } from "./set-up.js";

export interface FedcmButtonOptions extends ProviderSettings<OAuthClient> {
  /** The app's login page, which loads `login.js` after a login. By default the `loginPage` of `oauthProvider()`. */
  loginUrl?: string | undefined;
  /** By default it logs. */
  onError?: ErrorHook;
}

function createParts(
  start: AuthContext,
  { clients, consent, ...settings }: Omit<FedcmButtonOptions, "onError">,
): Parts {
  const oauth = checkSetUp(start);
  const lookUp = optedIn(clients);
  const issuer = oauthProvider.getIssuer(asEndpoint(start), oauth);
  const loginUrl = new URL(settings.loginUrl ?? oauth.loginPage, start.baseURL).href;
  const config = { ...deriveConfig({ issuer, ...settings }, start.baseURL, "baseURL"), loginUrl };
  return {
    oauth,
    config,
    takesDialogConsent: takesDialogConsent(consent),
    closingPage: createClosingPage({ ...config, clients: () => undefined }),
    async findSite(id, auth) {
      const client = await lookUp(id, oauthProvider.getOAuthProviderApi(asEndpoint(auth), oauth).getClient);
      if (!client || client.disabled) return undefined;
      // The library lets only a native client come back to loopback, so in development a site has to be one.
      if (client.applicationType === "native" && !isLoopback(new URL(auth.baseURL).hostname)) return undefined;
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
  /** The library makes a context for each request, and gives `onResponse` only that. */
  const requests = new WeakMap<AuthContext, Request>();

  function serve(parts: Parts): Pick<BetterAuthPlugin, "onRequest" | "onResponse"> {
    const config = { ...parts.config, clients: parts.findSite };
    const handlers: Handler<AuthContext>[] = [
      createButtonHandler<AuthContext>(config, { onError }),
      createFedcmHandler(config, { ...createAdapter(parts), onError }),
      (request, auth) => continueRoute(parts, { auth: auth!, request }),
      (request, auth) => followChoice(parts, { auth: auth!, request }),
    ];
    return {
      // This runs before the library's origin check, which would refuse a site's POST. The handlers make their own.
      async onRequest(request, auth) {
        if (questionIn(auth)) return undefined;
        requests.set(auth, request);
        for (const handler of handlers) {
          const response = await handler(request, auth);
          if (!response) continue;
          await followSession(parts, { auth, request }, response);
          return { response };
        }
        return undefined;
      },

      async onResponse(response, auth) {
        const request = requests.get(auth);
        // The headers of `Response.redirect()` or of a fetched answer cannot be changed.
        if (request && isMutable(response.headers)) await followSession(parts, { auth, request }, response);
      },
    };
  }

  return {
    id: "fedcm-button",

    init(auth) {
      // An upgrade of the library must not take the ordinary login down. Its logger may be silenced.
      const unsupported = versionError(auth);
      if (unsupported) return void console.error(unsupported.message);

      const parts = createParts(auth, options);
      // A plugin that is added here comes last, so each other one has its say first, whatever their order.
      const last = { id: "fedcm-button-routes", ...serve(parts), hooks: placeHooks(parts, auth.options.plugins!) };
      return { context: { rateLimit: exemptFromRateLimit(auth, parts.config) }, options: { plugins: [last] } };
    },
  };
}
