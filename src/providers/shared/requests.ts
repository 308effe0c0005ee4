// What a visitor's request says about their session, and what of it goes on to the provider.
import type { DerivedConfig } from "./settings.js";

/** A request, in terms that both libraries can give. */
export interface Visit {
  method: string;
  path: string;
  header(name: string): string | null | undefined;
}

/** Whether the browser would have sent a SameSite=Lax cookie, if it had one. In doubt, no. */
export function carriesLaxCookies({ method, path, header }: Visit, { basePath }: DerivedConfig): boolean {
  const site = header("sec-fetch-site");
  // A prefetch may go without cookies.
  if (!site || header("sec-purpose")) return false;
  switch (header("sec-fetch-dest")) {
    case "document":
      return site !== "cross-site" || method === "GET";
    case "webidentity":
      return site === "same-origin" || site === "same-site";
    default:
      // A frame on another site, such as ours, asks its own origin without them. Chrome marks such requests.
      return site === "same-origin" && !path.startsWith(`${basePath}/`) && !header("sec-fetch-storage-access");
  }
}

export const isPage = ({ header }: Visit): boolean => (header("sec-fetch-dest") || "document") === "document";

/** The button's requests that read the session. Their answers renew its cookies. */
export const usesSession = ({ path }: Visit, { basePath }: DerivedConfig): boolean =>
  ["/fedcm/accounts", "/fedcm/assertion", "/popup"].some((route) => path === basePath + route);

/** These belong to the visitor's own request, and not to one that is made for them. */
export const NOT_PASSED_ON = /^(:|content-|transfer-encoding$|if-|origin$|authorization$|cookie$|sec-fetch-)/;
