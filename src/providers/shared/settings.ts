// What both ready-made providers take, and how a registered client becomes a site.
import type { Client, Config } from "../../server/index.js";

/** The config's keys, less those that the provider already knows. */
export type ProviderSettings<Registered> = Partial<Omit<Config, "brand" | "clients">> & {
  brand: Config["brand"];
  /** The ids of the provider's clients that may use the button, or a function that says whether one has opted in. */
  clients: string[] | ((client: Registered) => boolean | Promise<boolean>);
};

export const setUpError = (message: string): TypeError => new TypeError(`fedcm-button: ${message}`);

export const isLoopback = ({ hostname }: URL): boolean => /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/** The URL if browsers allow FedCM there: HTTPS, or HTTP on loopback, with a plain host. */
function secureUrl(text: unknown): URL | undefined {
  if (typeof text !== "string" || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  const isPlain = /^([\w-]+(\.[\w-]+)*|\[[\da-f:]+\])$/.test(url.hostname) && !url.username && !url.password;
  return isPlain && (url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url))) ? url : undefined;
}

export type DerivedConfig = Omit<Config, "clients"> & { basePath: string };

/** Puts the button below `root`, which is the value of the provider's setting `rootName`. */
export function deriveConfig(
  settings: Omit<ProviderSettings<never>, "clients">,
  root: string,
  rootName: string,
): DerivedConfig {
  const url = secureUrl(root);
  if (!url) {
    throw setUpError(
      `${rootName} is ${JSON.stringify(root)}, and browsers allow FedCM over plain HTTP only on loopback. ` +
        "Give the public https:// URL, also behind a TLS proxy.",
    );
  }
  const path = url.pathname.replace(/\/$/, "");
  return {
    ...settings,
    configURL: settings.configURL ?? `${url.origin}${path}/fedcm.json`,
    basePath: (settings.basePath ?? `${path}/button`).trim().replace(/\/$/, ""),
    popup: settings.popup ?? true,
  };
}

type Found<Registered> = Registered | null | undefined;

/** Returns a look-up that finds only the clients that have opted in. */
export function optedIn<Registered>(
  clients: ProviderSettings<Registered>["clients"] | undefined,
): (
  id: string,
  find: (id: string) => Found<Registered> | Promise<Found<Registered>>,
) => Promise<Registered | undefined> {
  if (typeof clients === "function") {
    return async (id, find) => {
      const client = await find(id);
      return client && (await clients(client)) ? client : undefined;
    };
  }
  if (!Array.isArray(clients) || clients.some((id) => typeof id !== "string")) {
    throw setUpError(
      "clients must be a list of the provider's client ids, or a function that takes one of its clients.",
    );
  }
  return async (id, find) => (clients.includes(id) && (await find(id))) || undefined;
}

export interface Registration {
  id: string;
  redirectUris: readonly string[];
  initiateLoginUri: unknown;
  privacyPolicyUrl: unknown;
  termsOfServiceUrl: unknown;
}

export interface Site<Registered> extends Client {
  registered: Registered;
  /** Those that give an origin. */
  redirectUris: string[];
}

/** A client with no web redirect URI is no site. A link that browsers would not take is left out. */
export function siteOf<Registered>(registered: Registered, given: Registration): Site<Registered> | undefined {
  const redirectUris = given.redirectUris.filter(secureUrl);
  if (!redirectUris.length) return undefined;
  return {
    id: given.id,
    origins: [...new Set(redirectUris.map((uri) => new URL(uri).origin))],
    initiateLoginUri: secureUrl(given.initiateLoginUri)?.href,
    privacyPolicyUrl: secureUrl(given.privacyPolicyUrl)?.href,
    termsOfServiceUrl: secureUrl(given.termsOfServiceUrl)?.href,
    registered,
    redirectUris,
  };
}
