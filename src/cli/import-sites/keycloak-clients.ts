// From Keycloak's JSON to sites. Only ids and origins leave this file, because that JSON holds secrets.
import { unescape } from "node:querystring";
import { clientSchema } from "../../server/config/schema.js";
import { isLoopback, urlProblem } from "../../server/config/urls.js";

/** The fields of Keycloak's ClientRepresentation that are read. A missing one has Keycloak's default. */
interface KeycloakClient {
  clientId: string;
  enabled?: boolean;
  protocol?: string;
  standardFlowEnabled?: boolean;
  bearerOnly?: boolean;
  consentRequired?: boolean;
  rootUrl?: string;
  redirectUris?: string[];
  webOrigins?: string[];
}

export interface FoundSite {
  id: string;
  origins: string[];
  needsConsent: boolean;
}

export interface Findings {
  sites: FoundSite[];
  /** A line for each client or address that was left out, with the reason. */
  skipped: string[];
  /** The id of every client that was given. */
  ids: string[];
  /** One exported client says nothing about the others. */
  isWholeRealm: boolean;
  /** The realm's name, if the JSON has it. */
  realm: string | undefined;
  /** The settings that no client has, as after kcadm's `--fields`. Each was taken to have Keycloak's default. */
  missingFields: string[];
}

const KEYCLOAKS_OWN =
  /^(account|account-console|admin-cli|admin-permissions|broker|realm-management|security-admin-console)$/;

const SETTINGS = ["enabled", "protocol", "standardFlowEnabled", "consentRequired"] as const;

type Json = Record<string, unknown>;
const isObject = (value: unknown): value is Json => typeof value === "object" && !!value && !Array.isArray(value);
const isRealm = (value: unknown): value is Json =>
  isObject(value) && !("clientId" in value) && ("realm" in value || "clients" in value);

const TYPES = {
  "text in quotes": {
    fields: ["clientId", "protocol", "rootUrl"],
    fits: (value: unknown) => typeof value === "string",
  },
  "true or false": {
    fields: ["enabled", "standardFlowEnabled", "bearerOnly", "consentRequired"],
    fits: (value: unknown) => typeof value === "boolean",
  },
  "a list of texts": {
    fields: ["redirectUris", "webOrigins"],
    fits: (value: unknown) => Array.isArray(value) && value.every((each) => typeof each === "string"),
  },
};

function checkedClient(value: unknown, index: number): KeycloakClient {
  if (!isObject(value) || !value.clientId) {
    throw new Error(
      `entry ${index + 1} has no clientId. Give what "kcadm.sh get clients" prints, a realm's export, or one exported client.`,
    );
  }
  for (const [type, { fields, fits }] of Object.entries(TYPES)) {
    const wrong = fields.find((field) => value[field] != null && !fits(value[field]));
    if (wrong) throw new Error(`the ${wrong} of client ${index + 1} must be ${type}.`);
  }
  return value as unknown as KeycloakClient;
}

/** An export of a whole server is a list of realms. */
function chooseRealm(json: unknown, wanted: string | undefined): Json | undefined {
  const realms = [json].flat().filter(isRealm);
  if (realms.length < 2) return realms[0];
  const chosen = realms.find(({ realm }) => realm === wanted);
  if (!chosen) throw new Error("it has several realms, and none is that of bridge.issuer. Export one realm.");
  return chosen;
}

/** A list of clients names its realm only in the address of the account console. */
function nameOfRealm(realm: Json | undefined, clients: KeycloakClient[]): string | undefined {
  if (typeof realm?.realm === "string") return realm.realm;
  const address = clients.find(({ clientId }) => clientId === "account")?.redirectUris?.join("\n");
  const encoded = /^\/realms\/([^/]+)\/account\//m.exec(address ?? "")?.[1];
  return encoded && unescape(encoded);
}

function reasonToSkip(client: KeycloakClient, bridgeId: string | undefined): string | undefined {
  const { clientId, protocol } = client;
  if (KEYCLOAKS_OWN.test(clientId) || (clientId.endsWith("-realm") && client.bearerOnly)) return "it is Keycloak's own";
  if (clientId === bridgeId) return "it is the bridge's own";
  if (client.enabled === false) return "it is disabled";
  if (protocol && protocol !== "openid-connect")
    return `its protocol is ${JSON.stringify(protocol)}, not OpenID Connect`;
  if (client.bearerOnly) return "it is bearer-only";
  if (client.standardFlowEnabled === false) return "it has no standard flow";
  const issue = clientSchema.shape.id.safeParse(clientId).error?.issues[0];
  return issue && `its id ${issue.message.split(". ")[0]}`;
}

type Address = { origin: string } | { shown: string; reason: string };

function readAddress(text: string): Address {
  // The rest of a URL could hold a secret.
  const start = /^[^/?#]*(\/\/[^/?#]*)?/.exec(text)![0].replace(/\/\/.*@/, "//");
  const refuse = (reason: string): Address => ({ shown: start || text.split(/[?#]/)[0]!, reason });
  if (text.startsWith("/")) return refuse("it is relative, and the client has no root URL of its own");
  if (start.includes("${")) return refuse("it has a variable");
  if (/^(?!https?:)[a-z][a-z\d+.-]*:/i.test(start)) return refuse("it has a native app's scheme");
  if (start.includes("*")) return refuse("it has a wildcard host or port");
  const url = URL.canParse(start) ? new URL(start) : undefined;
  if (url?.protocol === "http:" && !isLoopback(url.hostname)) return refuse("it is plain HTTP off loopback");
  return url && !urlProblem(start) ? { origin: url.origin } : refuse("it is not a valid URL");
}

function addressesOf({ rootUrl, redirectUris, webOrigins }: KeycloakClient): Address[] {
  const hasRoot = !!rootUrl?.trim();
  const texts = [rootUrl ?? "", ...(redirectUris ?? []), ...(webOrigins ?? [])].map((text) => text.trim());
  // A relative address is below the root URL, and "+" stands for the redirect URIs.
  return texts.filter((text) => text && text !== "+" && !(hasRoot && text.startsWith("/"))).map(readAddress);
}

/** Throws if `json` is not Keycloak's. `own` describes the bridge. */
export function findSites(json: unknown, own: { clientId: string | undefined; realm: string | undefined }): Findings {
  const realm = chooseRealm(json, own.realm);
  if (realm && !Array.isArray(realm.clients))
    throw new Error('the realm has no "clients". Export it with its clients.');
  const clients = [realm?.clients ?? json].flat().map(checkedClient);
  if (!clients.length) throw new Error("it has no clients.");
  const ids = clients.map(({ clientId }) => clientId);
  const repeated = ids.find((id, index) => ids.indexOf(id) < index);
  if (repeated) throw new Error(`it has the client ${JSON.stringify(repeated)} twice. Keep one.`);

  const sites: FoundSite[] = [];
  const skipped = new Set<string>();
  for (const client of clients) {
    const name = JSON.stringify(client.clientId);
    const reason = reasonToSkip(client, own.clientId);
    const origins = new Set<string>();
    for (const address of reason ? [] : addressesOf(client)) {
      if ("origin" in address) origins.add(address.origin);
      else skipped.add(`Skipped ${JSON.stringify(address.shown)} of ${name}: ${address.reason}.`);
    }
    // Keycloak keeps addresses in sets, and may list them in any order.
    if (origins.size)
      sites.push({ id: client.clientId, origins: [...origins].sort(), needsConsent: !!client.consentRequired });
    else skipped.add(`Skipped ${name}: ${reason ?? "it has no origin that can show a button"}.`);
  }
  const missingFields = SETTINGS.filter((field) => clients.every((client) => client[field] == null));
  return {
    sites,
    skipped: [...skipped],
    ids,
    isWholeRealm: !!realm || Array.isArray(json),
    realm: nameOfRealm(realm, clients),
    missingFields,
  };
}
