import type Provider from "oidc-provider";
import type { Client, FindAccount, KoaContextWithOIDC as Context } from "oidc-provider";
import { createButtonHandler, createFedcmHandler, toKoaMiddleware, toNodeHandler } from "../../server/index.js";
import type { ErrorHook, NodeHandler } from "../../server/index.js";
import { deriveConfig, optedIn, setUpError, siteOf, type ProviderSettings, type Site } from "../shared/settings.js";
import { createAdapter } from "./adapter.js";
import { watchVerdicts } from "./authorization.js";
import { followGrants } from "./consent.js";
import { finishContinuation } from "./continuation.js";
import { appOf } from "./internal-request.js";
import { loginRoute, loginUrlOf } from "./login.js";
import { followSession } from "./session.js";
import { assertSupported, discover } from "./set-up.js";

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
}

/** Serves the button and FedCM from an oidc-provider, over its own sessions, clients, grants and keys. */
export async function mountFedcmButton(provider: Provider, options: FedcmButtonOptions): Promise<MountedButton> {
  assertSupported(provider);
  const { clients, findAccount, onError, ...settings } = options ?? {};
  const lookUp = optedIn(clients);
  if (typeof findAccount !== "function")
    throw setUpError("findAccount is missing. Pass the one that the provider has.");
  if ("loginUrl" in settings)
    throw setUpError("loginUrl cannot be set: the provider's own interactions log in. Remove it.");

  async function findSite(id: string): Promise<Site<Client> | undefined> {
    const client = await lookUp(id, (wanted) => provider.Client.find(wanted));
    if (!client || client.applicationType === "native" || client === login.client) return undefined;
    const { clientId, redirectUris = [], initiateLoginUri, policyUri, tosUri } = client;
    return siteOf(client, {
      id: clientId,
      redirectUris,
      initiateLoginUri,
      privacyPolicyUrl: policyUri,
      termsOfServiceUrl: tosUri,
    });
  }

  // A session holds one account, so another can only take its place.
  const derived = deriveConfig(
    { issuer: provider.issuer, useOtherAccount: false, ...settings },
    provider.issuer,
    "The issuer",
  );
  const config = { ...derived, loginUrl: loginUrlOf(derived), clients: findSite };
  const button = createButtonHandler<Context>(config, { onError });
  const discovery = await discover(provider);
  const parts = { provider, config, discovery, findAccount, findSite, verdict: watchVerdicts(provider) };
  const fedcm = createFedcmHandler(config, { ...createAdapter(parts), onError });
  const login = loginRoute(parts);

  provider.use(followSession(parts));
  provider.use(toKoaMiddleware<Context>(button, fedcm) as Parameters<Provider["use"]>[0]);
  provider.use(login.middleware);
  // Outermost, so that all the provider's other middleware has had its say.
  appOf(provider).middleware.unshift(finishContinuation(parts));
  followGrants(provider);

  const isWellKnown = ({ url }: Request): boolean => new URL(url).pathname === "/.well-known/web-identity";
  const wellKnown = toNodeHandler(async (request) => (isWellKnown(request) ? fedcm(request) : undefined));
  return { configURL: config.configURL, wellKnown };
}
