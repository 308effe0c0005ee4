// What a visitor's request says about their session, and what of it goes on to the provider.
import type { Visit } from "../../server/index.js";
import type { DerivedConfig } from "./settings.js";

/** The button's requests that read the session. Their answers renew its cookies. */
export const usesSession = ({ path }: Visit, { basePath }: DerivedConfig): boolean =>
  ["/fedcm/accounts", "/fedcm/assertion", "/popup"].some((route) => path === basePath + route);

/** These belong to the visitor's own request, and not to one that is made for them. */
export const NOT_PASSED_ON = /^(:|content-|transfer-encoding$|if-|origin$|authorization$|cookie$|sec-fetch-)/;
