// The libraries are imported whole, so that a version without one of the exports gets as far as the check at start-up.
import * as oauthProvider from "@better-auth/oauth-provider";
import type { AuthContext, BetterAuthPlugin } from "better-auth";
import { createButtonHandler, createClosingPage, createFedcmHandler, isLoopback } from "../../server/index.js";
import type { ErrorHook, Handler } from "../../server/index.js";
import {
  deriveConfig,
  optedIn,
  reporterWithoutRequest,
  siteOf,
  takesDialogConsent,
  type ProviderSettings,
} from "../shared/settings.js";
import { createAdapter } from "./adapter.js";
import { followChoice } from "./choice.js";
import { continueRoute } from "./continuation.js";
import { internalRequestOf } from "./internal-request.js";
import { placeHooks } from "./hooks.js";
import { asEndpoint, metadataOf, type OAuthClient, type Integration } from "./integration.js";
import { leaveStatusToScript } from "./login-page.js";
import { followSession } from "./session.js";
import { checkSetUp, checkVersions, exemptFromRateLimit } from "./set-up.js";

export interface FedcmButtonOptions extends ProviderSettings<OAuthClient> {
  /** The app's login page, which loads `login.js` after a login. By default the `loginPage` of `oauthProvider()`. */
  loginUrl?: string | undefined;
  /** By default it logs. */
  onError?: ErrorHook;
}

function createIntegration(
  start: AuthContext,
  { clients, consent, onError, ...settings }: FedcmButtonOptions,
  isTested: boolean,
): Integration {
  const oauth = checkSetUp(start);
  const lookUp = optedIn(clients);
  const issuer = oauthProvider.getIssuer(asEndpoint(start), oauth);
  const loginUrl = new URL(settings.loginUrl ?? oauth.loginPage, start.baseURL).href;
  const config = { ...deriveConfig({ issuer, ...settings }, start.baseURL, "baseURL"), loginUrl };
  const report = reporterWithoutRequest(onError, config.configURL);
  return {
    oauth,
    config,
    takesDialogConsent: takesDialogConsent(consent),
    closingPage: createClosingPage({ ...config, clients: () => undefined }),
    besideProvider: (work) => (isTested ? work : work.catch((error: unknown) => void report(error))),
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

  function serve(integration: Integration): Pick<BetterAuthPlugin, "onRequest" | "onResponse"> {
    const config = { ...integration.config, clients: integration.findSite };
    const handlers: Handler<AuthContext>[] = [
      createButtonHandler<AuthContext>(config, { onError }),
      createFedcmHandler(config, { ...createAdapter(integration), onError }),
      (request, auth) => continueRoute(integration, { auth: auth!, request }),
      (request, auth) => integration.besideProvider(followChoice(integration, { auth: auth!, request })),
    ];
    return {
      // This runs before the library's origin check, which would refuse a site's POST. The handlers make their own.
      async onRequest(request, auth) {
        if (internalRequestOf(auth)) return undefined;
        requests.set(auth, request);
        for (const handler of handlers) {
          const response = await handler(request, auth);
          if (!response) continue;
          await followSession(integration, { auth, request }, response);
          return { response };
        }
        return undefined;
      },

      async onResponse(response, auth) {
        const request = requests.get(auth);
        // The headers of `Response.redirect()` or of a fetched answer cannot be changed.
        if (!request || !isMutable(response.headers)) return;
        const followed = followSession(integration, { auth, request }, response);
        await integration.besideProvider(followed.then(() => leaveStatusToScript(request.headers, response.headers)));
      },
    };
  }

  return {
    id: "fedcm-button",

    init(auth) {
      // An upgrade of the library must not take the site's own login down. Its logger may be silenced.
      const versions = checkVersions(auth);
      if (versions.is === "unsupported") return void console.error(versions.message);
      if (versions.is === "untested") console.warn(versions.message);

      const integration = createIntegration(auth, { ...options, onError }, versions.is === "tested");
      // A plugin that is added here comes last, so each other one has its say first, whatever their order.
      const last = {
        id: "fedcm-button-routes",
        ...serve(integration),
        hooks: placeHooks(integration, auth.options.plugins!),
      };
      return { context: { rateLimit: exemptFromRateLimit(auth, integration.config) }, options: { plugins: [last] } };
    },
  };
}
