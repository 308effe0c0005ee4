import { getDomain } from "tldts";
import { isLoopback } from "../server/internal.js";

export const registrableDomain = (hostname: string): string =>
  getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;

/** Whether two URLs are one site to a browser, whatever their subdomains and ports. */
export const isSameSite = (a: URL, b: URL): boolean =>
  a.protocol === b.protocol && registrableDomain(a.hostname) === registrableDomain(b.hostname);

/** Where browsers look for the well-known file: the registrable domain with no port, except on loopback. */
export const wellKnownOrigin = ({ hostname, origin, protocol }: URL): string =>
  isLoopback(hostname) ? origin : `${protocol}//${registrableDomain(hostname)}`;
