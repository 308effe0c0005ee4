import type { OAuthOptions, SchemaClient, Scope } from "@better-auth/oauth-provider";
import type { AuthContext, GenericEndpointContext } from "better-auth";
import type { ClosingPage } from "../../server/index.js";
import type { DerivedConfig, Site } from "../shared/settings.js";

export type OAuthClient = SchemaClient<Scope[]>;

/** What every part of the integration works with. */
export interface Integration {
  config: DerivedConfig;
  /** The options of `oauthProvider()`, with its defaults filled in. */
  oauth: OAuthOptions<Scope[]>;
  takesDialogConsent: boolean;
  closingPage: ClosingPage;
  /** For work that the provider's own routes wait for. On an untested version, its failure is reported and passed over. */
  besideProvider<Result>(work: Promise<Result>): Promise<Result | undefined>;
  findSite(id: string, auth: AuthContext): Promise<Site<OAuthClient> | undefined>;
}

/** A visitor's request, and the context that the library has made for it. */
export interface Caller {
  auth: AuthContext;
  request: Request;
}

/** For the library's functions that take an endpoint's context, and read only this of it. */
export const asEndpoint = (auth: AuthContext): GenericEndpointContext => ({ context: auth }) as GenericEndpointContext;

export const continueUrl = ({ basePath, configURL }: DerivedConfig): URL => new URL(`${basePath}/continue`, configURL);

/** What the client's registration holds beyond the library's columns. Some databases return it as text. */
export const metadataOf = ({ metadata }: OAuthClient): Record<string, unknown> =>
  (typeof metadata === "string" ? (JSON.parse(metadata) as Record<string, unknown> | null) : metadata) ?? {};

export const isAhead = (time: Date | string): boolean => new Date(time).getTime() > Date.now();
