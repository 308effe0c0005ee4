import type Provider from "oidc-provider";
import type { Client, FindAccount, KoaContextWithOIDC } from "oidc-provider";
import type { ClosingPage, Ending } from "../../server/index.js";
import type { Query } from "../shared/query.js";
import type { DerivedConfig, Site } from "../shared/settings.js";

export type Context = KoaContextWithOIDC;
export type Middleware = Parameters<Provider["use"]>[0];
export type Session = InstanceType<Provider["Session"]>;
export type Grant = InstanceType<Provider["Grant"]>;

/** The client in whose name the login page is shown. */
export const LOGIN_CLIENT = "fedcm-button-login";

/** What the provider says of itself at /.well-known/openid-configuration. Its configuration is private. */
export interface Discovery {
  scopes_supported: string[];
  response_types_supported: string[];
  token_endpoint_auth_methods_supported: string[];
  id_token_signing_alg_values_supported: string[];
  [name: string]: unknown;
}

/** How an authorization request ended, or at which prompt it waits. Empty for any other request. */
export interface Verdict {
  accepted?: boolean;
  error?: string;
  prompt?: string;
}

/** What every part of the integration works with. */
export interface Integration {
  provider: Provider;
  config: DerivedConfig;
  discovery: Discovery;
  loginClient: Client;
  takesDialogConsent: boolean;
  closingPage: ClosingPage;
  findAccount: FindAccount;
  findSite(id: string): Promise<Site<Client> | undefined>;
  verdict(ctx: Context): Verdict;
}

export type RouteName = "authorization" | "token" | "userinfo" | "end_session_confirm";

/** Both versions have these, and the published types lack them. */
export interface Routing {
  urlFor(name: RouteName): string;
  pathFor(name: RouteName, options: { mountPath: string }): string;
  cookieName(type: "session" | "interaction"): string;
}

export const routing = (provider: Provider): Routing => provider as unknown as Routing;

/** Below the provider's mount point. */
export const routePath = (provider: Provider, name: RouteName): string =>
  routing(provider).pathFor(name, { mountPath: "" });

/** Version 9 is a Koa app, and version 8 has one. */
export const isKoaApp = (provider: Provider): boolean => "createContext" in provider;

export const authorizationUrl = (provider: Provider, query: Query): string =>
  `${routing(provider).urlFor("authorization")}?${new URLSearchParams(query)}`;

/** Puts the closing page in the place of whatever the provider has answered. */
export function showEnding({ closingPage }: Integration, ctx: Context, ending: Ending): void {
  const { headers, body } = closingPage(ending, ctx.get("Accept-Language"));
  ctx.remove("Location");
  ctx.status = 200;
  ctx.body = body;
  ctx.set(headers);
}
