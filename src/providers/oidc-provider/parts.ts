import type Provider from "oidc-provider";
import type { Client, FindAccount, KoaContextWithOIDC } from "oidc-provider";
import type { DerivedConfig, Site } from "../shared/settings.js";

export type Context = KoaContextWithOIDC;
export type Middleware = Parameters<Provider["use"]>[0];
export type Session = InstanceType<Provider["Session"]>;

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

/** How an authorization request ended. Undefined while it waits for an interaction. */
export type Verdict = (ctx: Context) => "accepted" | { error: string } | undefined;

/** What every part of the integration works with. */
export interface Parts {
  provider: Provider;
  config: DerivedConfig;
  discovery: Discovery;
  findAccount: FindAccount;
  findSite(id: string): Promise<Site<Client> | undefined>;
  verdict: Verdict;
}

/** Both versions have these, and the published types lack them. */
export interface Routing {
  urlFor(name: "authorization"): string;
  pathFor(name: "authorization", options: { mountPath: string }): string;
  cookieName(type: "session"): string;
}

export const routing = (provider: Provider): Routing => provider as unknown as Routing;

/** Version 9 is a Koa app, and version 8 has one. */
export const isKoaApp = (provider: Provider): boolean => "createContext" in provider;

export const authorizationUrl = (provider: Provider, query: Record<string, string>): string =>
  `${routing(provider).urlFor("authorization")}?${new URLSearchParams(query)}`;

/** The path as the browser sent it, before any mount point was taken off. */
export const publicPath = (ctx: Context): string =>
  ((ctx.req as { originalUrl?: string }).originalUrl ?? ctx.originalUrl).split("?")[0]!;

/** Puts a page in the place of whatever the provider has answered. */
export function showPage(ctx: Context, headers: Record<string, string>, body: string): void {
  ctx.remove("Location");
  ctx.status = 200;
  ctx.body = body;
  ctx.set(headers);
}
