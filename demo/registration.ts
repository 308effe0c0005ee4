/** One of the demo's sites. Its page, login and callback are under `path`. */
export interface Site {
  clientId: string;
  origin: string;
  path: string;
}

/** What the provider and the sites have agreed on. */
export interface Registration {
  provider: string;
  /** The playground uses the provider's own FedCM endpoints, and the others use the bridge. */
  sites: Record<"playground" | "firstView" | "otherDomain" | "noClick", Site>;
  clientSecret: string;
}

export const BRIDGE = { basePath: "/bridge", clientId: "fedcm-button" };

/** One server has every site. Under the provider's host name, a site shares the provider's domain. */
export const sitesAt = (origin: string): Registration["sites"] => ({
  playground: { clientId: "shop", origin, path: "" },
  firstView: { clientId: "news", origin: origin.replace("127.0.0.1", "localhost"), path: "/first-view" },
  otherDomain: { clientId: "blog", origin, path: "/other-domain" },
  noClick: { clientId: "wiki", origin: origin.replace("127.0.0.1", "localhost"), path: "/no-click" },
});

/** The way back to a site's page. The playground's puts the tab's settings into the URL. */
export const wayBack = ({ origin, path }: Site): string => origin + (path || "/back");
