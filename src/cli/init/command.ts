import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import type { ServerMetadata } from "openid-client";
import { realmPath } from "../../bridge/provider.js";
import { fetchDiscovery, standardDiscoveryUrl } from "../../bridge/oidc/discovery.js";
import { Transport } from "../../bridge/oidc/transport.js";
import type { Problem } from "../../bridge/problems.js";
import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { checkConfig, type Config } from "../../server/config/config.js";
import { originProblem, serverOriginProblem, serverUrlProblem, urlProblem } from "../../server/config/urls.js";
import { EXIT, InputError, parseArguments, required, urlArgument, type Command } from "../command.js";
import { bridgeConfig, type Plan, type Site } from "./bridge-config.js";
import { KEYCLOAK_CLIENT_FILE, keycloakClient } from "./keycloak-client.js";
import { guessSettings, KEYCLOAK, recognise, type Choice, type KnownProvider } from "./providers.js";
import { proxyFiles } from "./proxies.js";
import { redirectUriOf, remainingSteps } from "./steps.js";

const DEFAULT_UPSTREAM = "http://127.0.0.1:5190";

interface Options {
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
}

/** An id that is given twice gets both origins. */
function readSites(values: string[] = []): Site[] {
  if (!values.length) throw new InputError("--site is required. See --help.");
  const sites = new Map<string, Site>();
  for (const value of values) {
    const [, id, address] = /^([^=]+)=(.+)$/s.exec(value) ?? [];
    if (!id) throw new InputError(`--site ${JSON.stringify(value)} must be ID=URL, as in shop=https://shop.example.`);
    const { origin, href } = urlArgument(address, "--site", urlProblem);
    const site = sites.get(id) ?? { id, origins: [] };
    site.origins = [...new Set([...site.origins, origin])];
    if (href !== `${origin}/`) site.initiateLoginUri ??= href;
    sites.set(id, site);
  }
  return [...sites.values()];
}

function readOptions(args: string[]): Options {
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
      "first-party": { type: "boolean" },
      "no-well-known": { type: "boolean" },
    },
  });
  const issuerUrl = urlArgument(values.issuer, "--issuer", urlProblem);
  const optionalUrl = (
    name: "origin" | "internal-url" | "discovery-url",
    problemOf: typeof urlProblem,
  ): URL | undefined => (values[name] === undefined ? undefined : urlArgument(values[name], `--${name}`, problemOf));
  return {
    issuer: values.issuer!,
    clientId: required(values["client-id"], "--client-id"),
    sites: readSites(values.site),
    out: required(values.out, "--out"),
    name: values.name,
    origin: (optionalUrl("origin", originProblem) ?? issuerUrl).origin,
    internalUrl: optionalUrl("internal-url", serverOriginProblem)?.origin,
    discoveryUrl: optionalUrl("discovery-url", serverUrlProblem)?.href,
    upstream: urlArgument(values["bridge-url"], "--bridge-url", serverOriginProblem).origin,
    areSitesOwn: !!values["first-party"],
    hasWellKnown: !values["no-well-known"],
  };
}

/** Django serves the document only with a slash at the end. */
async function discover(options: Options): Promise<{ metadata: ServerMetadata; discoveryUrl: string | undefined }> {
  const read = async (discoveryUrl: string | undefined): ReturnType<typeof discover> => ({
    metadata: await fetchDiscovery(new Transport(options), { ...options, discoveryUrl }),
    discoveryUrl,
  });
  return read(options.discoveryUrl).catch((problem: Problem) => {
    const fix =
      problem.code === "certificate" ? problem.fix : "Check --issuer, or give --internal-url or --discovery-url.";
    const fail = (): never => {
      throw new Error(`There is no discovery document: ${problem.what}. ${fix}`);
    };
    const maySlashHelp = problem.code === "discovery" && !options.discoveryUrl;
    return maySlashHelp ? read(`${standardDiscoveryUrl(options.issuer)}/`).catch(fail) : fail();
  });
}

function chooseChecks(
  options: Options,
  metadata: ServerMetadata,
  provider: KnownProvider | undefined,
): Record<string, Choice> {
  if (provider?.unsupported) throw new Error(`The bridge cannot work with ${provider.name}. ${provider.unsupported}`);
  if (String(metadata.issuer).replace(/\/$/, "") !== options.issuer.replace(/\/$/, "")) {
    throw new Error(
      `--issuer is "${options.issuer}", and discovery says ${JSON.stringify(metadata.issuer)}. Make them the same.`,
    );
  }
  if (provider?.settings.sessionCookie && options.origin !== new URL(options.issuer).origin) {
    throw new InputError(
      `The bridge must see ${provider.name}'s session cookie, so it needs the provider's origin. Leave --origin out.`,
    );
  }
  // Without a token check there is nothing to guess, and the bridge's log will name a cookie that is wrong.
  const why = "Replace this with the name of the provider's session cookie.";
  return provider?.settings ?? guessSettings(metadata) ?? { sessionCookie: { value: "session", why } };
}

async function writeNewFiles(out: string, files: Record<string, string>): Promise<void> {
  const taken = Object.keys(files).filter((name) => existsSync(join(out, name)));
  if (taken.length)
    throw new InputError(`${out} already has ${taken.join(", ")}. Nothing was written. Choose another --out.`);
  await mkdir(out, { recursive: true });
  for (const [name, text] of Object.entries(files)) await writeFile(join(out, name), text, { flag: "wx" });
}

export const initCommand: Command = {
  summary: "Write a bridge's config and proxy routes for an OpenID Connect provider",
  usage: `Usage: fedcm-button init --issuer URL --client-id ID --site ID=URL --out DIR [options]

  --issuer URL         The provider's issuer
  --client-id ID       The id that the bridge's own client will have there
  --site ID=URL        A site's client id and origin. Repeat it for more. A URL with a path is its login route too.
  --out DIR            Where to write the files. None is overwritten.
  --first-party        Every site given is your own, whatever its domain, and shows the name on the first view
  --name NAME          The provider's name on the button. Default: the realm or the host
  --bridge-url URL     Where the proxy reaches the bridge. Default ${DEFAULT_UPSTREAM}
  --internal-url URL   Where the bridge reaches the provider, if not at its public origin
  --discovery-url URL  Where the discovery document is, if it does not follow from the issuer
  --origin ORIGIN      A host of your own for the bridge, for a hosted provider
  --no-well-known      Leave out the well-known route, which another bridge on this domain has`,

  async run(args) {
    const options = readOptions(args);
    const { internalUrl, out } = options;
    const { metadata, discoveryUrl } = await discover(options);
    const provider = recognise(metadata);
    const checks = chooseChecks(options, metadata, provider);
    const realm = provider === KEYCLOAK ? realmPath(metadata.issuer).slice(0, -1) : "";
    const plan: Plan = {
      ...options,
      issuer: metadata.issuer,
      basePath: realm + DEFAULT_BASE_PATH,
      brandName: options.name ?? (realm.split("/").at(-1) || new URL(options.issuer).hostname),
      settings: {
        ...(internalUrl && {
          internalUrl: { value: internalUrl, why: "The bridge's own requests go here. Browsers never do." },
        }),
        ...(discoveryUrl && {
          discoveryUrl: { value: discoveryUrl, why: "The discovery document is not at the standard URL." },
        }),
        ...checks,
      },
    };

    const config = bridgeConfig(plan);
    try {
      checkConfig(parse(config) as Config);
    } catch (error) {
      throw new InputError(`Nothing was written. ${(error as Error).message}`);
    }
    const files = {
      "bridge.json": config,
      ...proxyFiles({ ...options, basePath: plan.basePath }),
      ...(realm && { [KEYCLOAK_CLIENT_FILE]: keycloakClient(plan.clientId, redirectUriOf(plan)) }),
    };
    await writeNewFiles(out, files);

    const found = provider
      ? `The provider is ${provider.name}${provider.isTested ? "" : ", on which the bridge has not been tested"}.`
      : "The provider was not recognised, so read the comment on the check in bridge.json.";
    console.log(
      `${found} Wrote ${Object.keys(files).join(", ")} in ${out}.\n\n${remainingSteps(plan, provider, options)}`,
    );
    return EXIT.ok;
  },
};
