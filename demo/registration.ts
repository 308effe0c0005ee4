/** What the provider and the site have agreed on. */
export interface Registration {
  provider: string;
  site: string;
  /** The same site under the provider's host name, where it is first-party. */
  ownSite: string;
  clientId: string;
  clientSecret: string;
}

export const BRIDGE = { basePath: "/bridge", clientId: "fedcm-button" };
