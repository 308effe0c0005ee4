// The provider's URLs as browsers have them, and as the bridge reaches them at `internalUrl`.

export interface AddressSettings {
  issuer: string;
  internalUrl?: string | undefined;
}

/** Keycloak's issuers end so, below the path of the server itself. */
const REALM = /\/realms\/[^/]+$/;

const pathOf = (url: string): string => new URL(url).pathname.replace(/\/$/, "");
const isUnder = (path: string, prefix: string): boolean => `${path}/`.startsWith(`${prefix}/`);

/**
 * An `internalUrl` with a path is the issuer as the bridge reaches it, or for Keycloak the server above its realms.
 * What the two paths end in is the same on both sides of the proxy, and what comes before that is the proxy's doing.
 */
function prefixesOf(issuer: string, internalUrl: string): { outer: string; inner: string } {
  const [issuerPath, path] = [pathOf(issuer), pathOf(internalUrl)];
  if (!path) return { outer: "", inner: "" };
  const realm = REALM.test(path) ? "" : (REALM.exec(issuerPath)?.[0] ?? "");
  const [outer, inner] = [issuerPath.split("/"), (path + realm).split("/")];
  while (outer.at(-1) && outer.at(-1) === inner.at(-1)) for (const segments of [outer, inner]) segments.pop();
  return { outer: outer.join("/"), inner: inner.join("/") };
}

export interface Addresses {
  /** Where a request for one of the provider's URLs really goes. */
  internal(url: string): URL;
  /** A provider that is asked at its internal address may name that address. Browsers need the public one. */
  public(url: string): string;
  /** What the provider's proxy would have told it. Some providers build their issuer from this. */
  forwardedHeaders: Record<string, string>;
}

export function addressesOf({ issuer, internalUrl }: AddressSettings): Addresses {
  if (!internalUrl) return { internal: (url) => new URL(url), public: (url) => url, forwardedHeaders: {} };
  const [outside, inside] = [new URL(issuer), new URL(internalUrl)];
  const { outer, inner } = prefixesOf(issuer, internalUrl);
  const isInternal = ({ origin }: URL): boolean => origin === inside.origin && origin !== outside.origin;
  const moved = ({ pathname, search }: URL, from: string, to: string): string =>
    (isUnder(pathname, from) ? to + pathname.slice(from.length) : pathname) + search;
  return {
    internal(text) {
      const url = new URL(text);
      return isInternal(url) ? url : new URL(inside.origin + moved(url, outer, inner));
    },
    public(text) {
      const url = new URL(text);
      return isInternal(url) ? outside.origin + moved(url, inner, outer) : text;
    },
    forwardedHeaders: {
      "x-forwarded-host": outside.host,
      "x-forwarded-proto": outside.protocol.slice(0, -1),
      "x-forwarded-port": outside.port || (outside.protocol === "https:" ? "443" : "80"),
      ...(outer && !inner && { "x-forwarded-prefix": outer }),
    },
  };
}
