// From Keycloak's JSON to sites. Only ids and origins leave this file, because that JSON holds secrets.
import { unescape } from "node:querystring";
import * as z from "zod/mini";
import { toDotPath } from "zod/v4/core";
import { clientSchema } from "../../server/config/schema.js";
import { isLoopback, urlProblem } from "../../server/config/urls.js";

// Keycloak reads these as loosely as this: a flag may be written in quotes, and a text as a number.
const wrong = (kind: string): { error: string } => ({ error: `must be ${kind}` });
const quotedFlag = z.stringbool({ truthy: ["true"], falsy: ["false"] });
const flag = z.nullish(z.union([z.boolean(), quotedFlag], wrong("true or false")));
const text = z.union([z.string(), z.pipe(z.number(), z.transform(String))], wrong("text in quotes"));
const texts = z.nullish(z.array(text, wrong("a list of texts")));

/** The fields of Keycloak's ClientRepresentation that are read. A missing one has Keycloak's default. */
const keycloakClient = z.object({
  clientId: text,
  enabled: flag,
  protocol: z.nullish(text),
  standardFlowEnabled: flag,
  bearerOnly: flag,
  consentRequired: flag,
  rootUrl: z.nullish(text),
  redirectUris: texts,
  webOrigins: texts,
});
type KeycloakClient = z.output<typeof keycloakClient>;

export interface FoundSite {
  id: string;
  origins: string[];
  needsConsent: boolean;
  /** It has an address, such as a wildcard, that may stand for other origins too. */
  mayHaveMoreOrigins: boolean;
}

export interface Findings {
  sites: FoundSite[];
  /** A line for each client or address that was left out, with the reason. */
  skipped: string[];
  /** The clients that are no site, by id. */
  others: Map<string, { isDisabled: boolean }>;
  /** Only a realm's export is known to have every client. */
  input: "realm" | "list" | "client";
  /** The realm's name, if the JSON has it. */
  realm: string | undefined;
  /** The settings that no client outside a realm has, as after kcadm's `--fields`. Each was taken to have Keycloak's default. */
  missingFields: string[];
}

const KEYCLOAKS_OWN =
  /^(account|account-console|admin-cli|admin-permissions|broker|realm-management|security-admin-console)$/;

const SETTINGS = ["enabled", "protocol", "standardFlowEnabled", "consentRequired"] as const;

type Json = Record<string, unknown>;
const isObject = (value: unknown): value is Json => typeof value === "object" && !!value && !Array.isArray(value);
const isRealm = (value: unknown): value is Json =>
  isObject(value) && !("clientId" in value) && ("realm" in value || "clients" in value);

function checkedClient(value: unknown, index: number): KeycloakClient {
  if (!isObject(value) || !value.clientId) {
    throw new Error(
      `entry ${index + 1} has no clientId. Give what "kcadm.sh get clients" prints, a realm's export, or one exported client.`,
    );
  }
  const { data, error } = keycloakClient.safeParse(value);
  if (data) return data;
  throw new Error(`the ${toDotPath(error.issues[0]!.path)} of client ${index + 1} ${error.issues[0]!.message}.`);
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

/** Keycloak fills these in from its environment when it imports a realm. */
const hasVariable = (text: string): boolean => text.includes("${");

/** A file for a partial import has no realm's name, or says what to do with the clients that exist. */
const isWholeRealm = (realm: Json, clients: KeycloakClient[]): boolean =>
  typeof realm.realm === "string" &&
  !("ifResourceExists" in realm) &&
  !clients.some(({ clientId }) => hasVariable(clientId));

function reasonToSkip(client: KeycloakClient, bridgeId: string | undefined): string | undefined {
  const { clientId, protocol } = client;
  if (KEYCLOAKS_OWN.test(clientId) || (clientId.endsWith("-realm") && client.bearerOnly)) return "it is Keycloak's own";
  if (clientId === bridgeId) return "it is the bridge's own";
  if (/^\$\{.*\}$/.test(clientId)) return "its id is a variable";
  if (client.enabled === false) return "it is disabled";
  if (protocol && protocol !== "openid-connect")
    return `its protocol is ${JSON.stringify(protocol)}, not OpenID Connect`;
  if (client.bearerOnly) return "it is bearer-only";
  if (client.standardFlowEnabled === false) return "it has no standard flow";
  const issue = clientSchema.shape.id.safeParse(clientId).error?.issues[0];
  return issue && `its id ${issue.message.split(". ")[0]}`;
}

/** An address that `isOpen` may stand for origins that it does not name. */
type Address = { origin: string } | { shown: string; reason: string; isOpen: boolean };

function readAddress(text: string): Address {
  // The rest of a URL could hold a secret.
  const start = /^[^/?#]*(\/\/[^/?#]*)?/.exec(text)![0].replace(/\/\/.*@/, "//");
  const refuse = (reason: string, isOpen = false): Address => ({
    shown: start || text.split(/[?#]/)[0]!,
    reason,
    isOpen,
  });
  if (text.startsWith("/")) return refuse("it is relative, and the client has no root URL of its own", true);
  if (hasVariable(start)) return refuse("it has a variable", true);
  if (/^(?!https?:)[a-z][a-z\d+.-]*:/i.test(start)) return refuse("it has a native app's scheme");
  // Keycloak takes https://shop.example* for that very host, with any path.
  const exact = start === text ? start.replace(/(?<=[^/.:])\*$/, "") : start;
  if (exact.includes("*")) return refuse("it has a wildcard host or port", true);
  const url = URL.canParse(exact) ? new URL(exact) : undefined;
  if (url?.protocol === "http:" && !isLoopback(url.hostname)) return refuse("it is plain HTTP off loopback");
  return url && !urlProblem(exact) ? { origin: url.origin } : refuse("it is not a valid URL");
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

  const [sites, others] = [new Map<string, FoundSite>(), new Map<string, { isDisabled: boolean }>()];
  const skipped = new Set<string>();
  for (const client of clients) {
    const [id, name] = [client.clientId, JSON.stringify(client.clientId)];
    if (sites.has(id) || others.has(id)) throw new Error(`it has the client ${name} twice. Keep one.`);
    const reason = reasonToSkip(client, own.clientId);
    const addresses = reason ? [] : addressesOf(client);
    const refused = addresses.filter((address) => "reason" in address);
    for (const { shown, reason } of refused) skipped.add(`Skipped ${JSON.stringify(shown)} of ${name}: ${reason}.`);
    // Keycloak keeps addresses in sets, and may list them in any order.
    const origins = [...new Set(addresses.flatMap((address) => ("origin" in address ? address.origin : [])))].sort();
    if (origins.length) {
      const mayHaveMoreOrigins = refused.some(({ isOpen }) => isOpen);
      sites.set(id, { id, origins, needsConsent: !!client.consentRequired, mayHaveMoreOrigins });
    } else {
      others.set(id, { isDisabled: client.enabled === false });
      skipped.add(`Skipped ${name}: ${reason ?? "it has no origin that can show a button"}.`);
    }
  }
  const several = realm && isWholeRealm(realm, clients) ? "realm" : "list";
  return {
    sites: [...sites.values()],
    skipped: [...skipped],
    others,
    input: realm || Array.isArray(json) ? several : "client",
    realm: nameOfRealm(realm, clients),
    missingFields: realm ? [] : SETTINGS.filter((field) => clients.every((client) => client[field] == null)),
  };
}
