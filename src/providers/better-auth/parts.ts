import type { OAuthOptions, SchemaClient, Scope } from "@better-auth/oauth-provider";
import type { AuthContext, GenericEndpointContext } from "better-auth";
import type { DerivedConfig, Site } from "../shared/settings.js";

export type OAuthClient = SchemaClient<Scope[]>;

/** What every part of the integration works with. */
export interface Parts {
  config: DerivedConfig;
  /** The options of `oauthProvider()`, with its defaults filled in. */
  oauth: OAuthOptions<Scope[]>;
  findSite(id: string, auth: AuthContext): Promise<Site<OAuthClient> | undefined>;
}

/** For the library's functions that take an endpoint's context, and read only this of it. */
export const asEndpoint = (auth: AuthContext): GenericEndpointContext => ({ context: auth }) as GenericEndpointContext;

export const continueUrl = ({ basePath, configURL }: DerivedConfig): URL => new URL(`${basePath}/continue`, configURL);

/** What the client's registration holds beyond the library's columns. Some databases return it as text. */
export const metadataOf = ({ metadata }: OAuthClient): Record<string, unknown> =>
  (typeof metadata === "string" ? (JSON.parse(metadata) as Record<string, unknown> | null) : metadata) ?? {};
