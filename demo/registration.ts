/** What the provider and the site have agreed on. */
export interface Registration {
  provider: string;
  site: string;
  clientId: string;
  clientSecret: string;
}
