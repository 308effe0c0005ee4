// What both ready-made providers take, and how a registered client becomes a site.
import { urlProblem, type Client, type Config, type ErrorHook } from "../../server/index.js";
import { reportError } from "../../server/internal.js";

/** The config's keys, less those that the provider already knows. */
export type ProviderSettings<Registered> = Partial<Omit<Config, "brand" | "clients" | "bridge">> & {
  brand: Config["brand"];
  /** The ids of the provider's clients that may use the button, or a function that says whether one has opted in. */
  clients: string[] | ((client: Registered) => boolean | Promise<boolean>);
  /** Where a first consent is given: in the browser's dialog, the default, or on the provider's own page. */
  consent?: "dialog" | "provider" | undefined;
};

export const setUpError = (message: string): TypeError => new TypeError(`fedcm-button: ${message}`);

/** For a fault outside any request of the button's. `onError` gets a request for `url` in that one's place. */
export const reporterWithoutRequest =
  (onError: ErrorHook | undefined, url: string) =>
  (error: unknown): void =>
    reportError(onError, error, { request: () => new Request(url) });

export const untestedVersion = (name: string, version: string, tested: string): string =>
  `fedcm-button: ${name} ${version} has not been tested with this integration, which uses the library's internals. ` +
  `Run the doctor and try a sign-in, or install ${name}@${tested}.`;

/** The URL if browsers allow FedCM there. */
const secureUrl = (text: unknown): URL | undefined =>
  typeof text === "string" && !urlProblem(text) ? new URL(text) : undefined;

export function takesDialogConsent(consent: unknown = "dialog"): boolean {
  if (consent === "dialog" || consent === "provider") return consent === "dialog";
  throw setUpError(`consent is ${JSON.stringify(consent)}. Use "dialog" or "provider".`);
}

export type DerivedConfig = Omit<Config, "clients"> & { basePath: string };

/** Puts the button below `root`, which is the value of the provider's setting `rootName`. */
export function deriveConfig(
  settings: Omit<ProviderSettings<never>, "clients" | "consent">,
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
