// init's arguments, as people type and paste them.
import { DISCOVERY_PATH } from "../../bridge/provider/discovery.js";
import { originProblem, serverAddressProblem, serverOriginProblem } from "../../server/config/urls.js";
import { serverUrlProblem, urlProblem } from "../../server/config/urls.js";
import { InputError, parseArguments, required, SERVE_DEFAULTS, urlArgument } from "../command.js";

export const DEFAULT_UPSTREAM = `http://${SERVE_DEFAULTS.host}:${SERVE_DEFAULTS.port}`;

export interface Site {
  id: string;
  origins: string[];
  initiateLoginUri?: string | undefined;
}

export interface Options {
  /** As a URL parser spells it, and with no slash at its end. */
  issuer: string;
  clientId: string;
  sites: Site[];
  out: string;
  name: string | undefined;
  origin: string;
  internalUrl: string | undefined;
  discoveryUrl: string | undefined;
  upstream: string;
  hasWellKnown: boolean;
  areSitesOwn: boolean;
  sessionCookie: string | undefined;
  tokenCheck: "userinfo" | "introspection" | undefined;
}

/** An issuer, or the URL of its discovery document, in one spelling. */
export function issuerIn({ href }: URL): string {
  const plain = href.replace(/\/$/, "");
  return plain.endsWith(DISCOVERY_PATH) ? plain.slice(0, -DISCOVERY_PATH.length) : plain;
}

/** An id that is given twice gets both origins. */
function readSites(values: string[] = []): Site[] {
  if (!values.length) throw new InputError("--site is required. See --help.");
  const sites = new Map<string, Site>();
  for (const value of values) {
    const [, id, address] = (/^([^=]+)=(.+)$/s.exec(value) ?? []).map((part) => part.trim());
    if (!id) throw new InputError(`--site ${JSON.stringify(value)} must be ID=URL, as in shop=https://shop.example.`);
    const { origin, href, pathname } = urlArgument(address, "--site", urlProblem);
    const site = sites.get(id) ?? { id, origins: [] };
    site.origins = [...new Set([...site.origins, origin])];
    // A path with a star is a pattern for redirect URIs, and no route.
    if (href !== `${origin}/` && !pathname.includes("*")) site.initiateLoginUri ??= href;
    sites.set(id, site);
  }
  return [...sites.values()];
}

export function readOptions(args: string[]): Options {
  const text = { type: "string" } as const;
  const { values } = parseArguments({
    args,
    options: {
      issuer: text,
      "client-id": text,
      site: { ...text, multiple: true },
      out: text,
      name: text,
      origin: text,
      "internal-url": text,
      "discovery-url": text,
      "bridge-url": { ...text, default: DEFAULT_UPSTREAM },
      "session-cookie": text,
      "token-check": text,
      "first-party": { type: "boolean" },
      "no-well-known": { type: "boolean" },
    },
  });
  const issuerUrl = urlArgument(values.issuer, "--issuer", (url) => urlProblem(url) ?? serverAddressProblem(url));
  const optionalUrl = (
    name: "origin" | "internal-url" | "discovery-url",
    problemOf: typeof urlProblem,
  ): URL | undefined => (values[name] === undefined ? undefined : urlArgument(values[name], `--${name}`, problemOf));
  const internalUrl = optionalUrl("internal-url", serverAddressProblem);
  const tokenCheck = values["token-check"]?.trim();
  if (tokenCheck !== undefined && tokenCheck !== "userinfo" && tokenCheck !== "introspection")
    throw new InputError("--token-check must be userinfo or introspection.");
  return {
    sessionCookie: values["session-cookie"]?.trim() || undefined,
    tokenCheck,
    issuer: issuerIn(issuerUrl),
    clientId: required(values["client-id"]?.trim(), "--client-id"),
    sites: readSites(values.site),
    out: required(values.out, "--out"),
    name: values.name?.trim(),
    origin: (optionalUrl("origin", originProblem) ?? issuerUrl).origin,
    internalUrl: internalUrl && issuerIn(internalUrl),
    discoveryUrl: optionalUrl("discovery-url", serverUrlProblem)?.href,
    upstream: urlArgument(values["bridge-url"], "--bridge-url", serverOriginProblem).origin,
    areSitesOwn: !!values["first-party"],
    hasWellKnown: !values["no-well-known"],
  };
}
