import type Provider from "oidc-provider";
import type { Client, FindAccount, KoaContextWithOIDC as Context } from "oidc-provider";
import { createButtonHandler, createClosingPage, createFedcmHandler } from "../../server/index.js";
import { toKoaMiddleware, toNodeHandler, type ErrorHook, type NodeHandler } from "../../server/index.js";
import {
  deriveConfig,
  optedIn,
  reporterWithoutRequest,
  setUpError,
  siteOf,
  takesDialogConsent,
} from "../shared/settings.js";
import type { ProviderSettings, Site } from "../shared/settings.js";
import { followCodeFlows } from "./accepted.js";
import { createAdapter } from "./adapter.js";
import { watchVerdicts } from "./authorization.js";
import { Consent } from "./consent.js";
import { finishContinuation } from "./continuation.js";
import { noteContext, useOutermost } from "./internal-request.js";
import { findLoginClient, loginUrlOf } from "./login-client.js";
import { loginRoute } from "./login.js";
import { LOGIN_CLIENT, type Middleware, type Integration } from "./integration.js";
import { restorePrefix } from "./paths.js";
import { followSession } from "./session.js";
import { checkVersion, discover } from "./set-up.js";
import { markUnfinishedLogins } from "./unfinished-login.js";

export interface FedcmButtonOptions extends Omit<ProviderSettings<Client>, "loginUrl"> {
  /** The function that the provider was given. It offers no way to ask for it. */
  findAccount: FindAccount;
  /** By default it logs. */
  onError?: ErrorHook;
}

export interface MountedButton {
  configURL: string;
  /** Serves `/.well-known/web-identity`, for an app that mounts the provider under a path. */
  wellKnown: NodeHandler;
  /** Does what a site's `disconnect()` does, for a page of yours that lists an account's sites. */
  withdrawConsent(accountId: string, clientId: string): Promise<void>;
}

/** Serves the button and FedCM from an oidc-provider, over its own sessions, clients, grants and keys. */
export async function mountFedcmButton(provider: Provider, options: FedcmButtonOptions): Promise<MountedButton> {
  checkVersion(provider);
  const { clients, consent: consentMode, findAccount, onError, ...settings } = options ?? {};
  const lookUp = optedIn(clients);
  if (typeof findAccount !== "function")
    throw setUpError("findAccount is missing. Pass the one that the provider has.");
  if ("loginUrl" in settings)
    throw setUpError("loginUrl cannot be set: the provider's own interactions log in. Remove it.");

  async function findSite(id: string): Promise<Site<Client> | undefined> {
    const client = await lookUp(id, (wanted) => provider.Client.find(wanted));
    if (!client || client.applicationType === "native" || id === LOGIN_CLIENT) return undefined;
    const { clientId, redirectUris = [], initiateLoginUri, policyUri, tosUri } = client;
    return siteOf(client, {
      id: clientId,
      redirectUris,
      initiateLoginUri,
      privacyPolicyUrl: policyUri,
      termsOfServiceUrl: tosUri,
    });
  }

  const derived = deriveConfig({ issuer: provider.issuer, ...settings }, provider.issuer, "The issuer");
  const config = { ...derived, loginUrl: loginUrlOf(derived), clients: findSite };
  const button = createButtonHandler<Context>(config, { onError });
  useOutermost(provider, noteContext);
  const discovery = await discover(provider);
  const integration: Integration = {
    provider,
    config,
    discovery,
    takesDialogConsent: takesDialogConsent(consentMode),
    loginClient: await findLoginClient(provider, config, discovery),
    closingPage: createClosingPage(config),
    findAccount,
    findSite,
    verdict: watchVerdicts(provider),
  };
  const consent = new Consent(provider);
  const fedcm = createFedcmHandler(config, { ...createAdapter(integration, consent), onError });

  useOutermost(provider, finishContinuation(integration, consent));
  provider.use(restorePrefix(integration));
  provider.use(followSession(integration));
  provider.use(toKoaMiddleware<Context>(button, fedcm) as Middleware);
  provider.use(loginRoute(integration));
  provider.use(markUnfinishedLogins(integration));
  provider.use(followCodeFlows(integration, consent));
  provider.use(consent.followLogout);
  consent.followGrants(reporterWithoutRequest(onError, config.configURL));

  const isWellKnown = ({ url }: Request): boolean => new URL(url).pathname === "/.well-known/web-identity";
  const wellKnown = toNodeHandler(async (request) => (isWellKnown(request) ? fedcm(request) : undefined));
  return {
    configURL: config.configURL,
    wellKnown,
    withdrawConsent: (accountId, clientId) => consent.withdraw(accountId, clientId),
  };
}
