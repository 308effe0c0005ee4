import { genericLabels } from "../../common/labels/catalog.js";
import { matchLocale } from "../../common/labels/locale.js";
import { warn } from "../../common/log.js";
import { configError, parseOrExplain } from "./problems.js";
import { configSchema, lookedUpClient } from "./schema.js";
import type { ClientOutput, ConfigInput, ConfigOutput } from "./shapes.js";
import { policyProblem } from "./urls.js";

export type Client = ClientOutput;

/** Finds a client in the provider's own records. Other fields on it reach the adapter unchanged. */
export type ClientLookup<Context = unknown> = (
  id: string,
  context: Context,
) => Client | null | undefined | Promise<Client | null | undefined>;

export type Config<Context = unknown> = Omit<ConfigInput, "clients" | "version"> & {
  version?: number | undefined;
  clients: Client[] | ClientLookup<Context>;
};

/** A config with defaults filled in and URLs in one spelling. */
export type CheckedConfig = Omit<ConfigOutput, "clients"> & { clients: Client[] | ClientLookup };

export type FindClient = (id: string | null, context: unknown) => Promise<Client | undefined>;

/** The sign-in works there all the same, so this is no error. */
function warnOfOrigins(origins: string[], effect: string): void {
  for (const origin of origins) {
    const problem = policyProblem(origin);
    if (problem)
      warn(`${origin} ${effect} in Chromium, as ${problem}. Give it a name of letters, digits, "-" and ".".`);
  }
}

const warnOfClient = ({ origins }: Client): void => warnOfOrigins(origins, "gets no frame, and so no name,");

function autoSignInProblem(
  config: ConfigOutput,
  { autoSignIn, firstParty }: Client,
  index: number,
): string | undefined {
  if (!autoSignIn) return undefined;
  const key = `clients[${index}].autoSignIn`;
  if (!config.bridge) return `${key} needs "bridge". Remove it.`;
  if (!firstParty)
    return `${key} tells the site who is there with no click, so it needs firstParty. Set that if you run the site, or remove it.`;
  return config.personalizeWithCookies
    ? undefined
    : `${key} needs personalizeWithCookies. Set that to true, or remove it.`;
}

export function checkConfig<Context>(config: Config<Context>): CheckedConfig {
  const lookup = typeof config?.clients === "function" ? (config.clients as ClientLookup) : undefined;
  const checked = parseOrExplain(configSchema, lookup ? { ...config, clients: [] } : config, "config");
  const origin = providerOrigin(checked);
  if (checked.loginUrl && new URL(checked.loginUrl).origin !== origin) {
    throw configError("config", [`loginUrl is on another origin than configURL. Browsers need it on ${origin}.`]);
  }
  const checkUrl = checked.bridge?.sessionCheck?.url;
  if (checkUrl && [checked.bridge!.issuer, new URL(checkUrl, origin)].some((url) => new URL(url).origin !== origin)) {
    const problem = `bridge.sessionCheck gets the visitor's cookies, so its url and the issuer must both be on ${origin}.`;
    throw configError("config", [problem]);
  }
  const firstParty = checked.bridge ? -1 : checked.clients.findIndex((client) => client.firstParty);
  if (firstParty >= 0) throw configError("config", [`clients[${firstParty}].firstParty needs "bridge". Remove it.`]);
  const autoProblems = checked.clients.flatMap((client, index) => autoSignInProblem(checked, client, index) ?? []);
  if (autoProblems.length) throw configError("config", autoProblems);
  const missing = checked.locales?.filter((tag) => !matchLocale(tag, Object.keys(genericLabels(checked.labels))));
  if (missing?.length) {
    throw configError("config", [`locales has ${missing.join(" and ")}, with no labels. Add some under labels.`]);
  }
  checked.clients.forEach(warnOfClient);
  warnOfOrigins(checked.pictureOrigins, "cannot supply pictures");
  return { ...checked, clients: lookup ?? checked.clients };
}

export const providerOrigin = ({ configURL }: { configURL: string }): string => new URL(configURL).origin;

/** Whether a bridge asks its provider for a new session's name inside a page view. */
export const asksOnView = ({ personalizeWithCookies, bridge }: CheckedConfig): boolean =>
  personalizeWithCookies && !!bridge?.sessionCookie && bridge.frameLogin !== "off";

/** Nothing is kept for an unknown id, so made-up ids cost no memory. */
export function clientFinder({ clients }: CheckedConfig): FindClient {
  if (typeof clients !== "function") {
    const byId = new Map<string | null, Client>(clients.map((client) => [client.id, client]));
    return async (id) => byId.get(id);
  }
  return async (id, context) => {
    const client = id ? await clients(id, context) : undefined;
    if (!client) return undefined;
    const checked = parseOrExplain(lookedUpClient, client, `client ${JSON.stringify(id)}`);
    warnOfClient(checked);
    // A database may match ids loosely. The browser does not.
    return checked.id === id ? checked : undefined;
  };
}
