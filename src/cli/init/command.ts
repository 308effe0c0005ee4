import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { ServerMetadata } from "openid-client";
import { findPreset, KEYCLOAK, type Preset } from "../../bridge/presets.js";
import { addressesOf } from "../../bridge/provider/addresses.js";
import { issuerPath, realmName } from "../../bridge/provider/describe.js";
import { fetchDiscovery, standardDiscoveryUrl } from "../../bridge/provider/discovery.js";
import { Transport } from "../../bridge/provider/http.js";
import { SetUpError, type Problem } from "../../bridge/problems.js";
import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { basePathProblem } from "../../server/config/urls.js";
import { webUrl } from "../../common/web-url.js";
import { EXIT, InputError, type Command } from "../command.js";
import { configWarnings, parseConfig } from "../config-file.js";
import { say, warn } from "../terminal.js";
import { bridgeConfig, type Plan } from "./bridge-config.js";
import { chooseCheck, ONLY_IN_THE_POPUP } from "./checks.js";
import { KEYCLOAK_CLIENT_FILE, keycloakClient } from "./keycloak-client.js";
import { DEFAULT_UPSTREAM, issuerIn, readOptions, type Options } from "./options.js";
import { proxyFiles } from "./proxies.js";
import { redirectUriOf, remainingSteps } from "./steps.js";

/** More than nginx takes by default, and less than it takes with the line that `init` writes. */
const LARGE_HEADER = "x".repeat(12_000);

/** Django serves the document only with a slash at the end. */
async function discover(options: Options): Promise<{ metadata: ServerMetadata; discoveryUrl: string | undefined }> {
  const read = async (discoveryUrl: string | undefined): ReturnType<typeof discover> => ({
    metadata: await fetchDiscovery(new Transport(options), { ...options, discoveryUrl }),
    discoveryUrl,
  });
  return read(options.discoveryUrl).catch((problem: Problem) => {
    if (problem instanceof SetUpError) throw new InputError(problem.message);
    const fix =
      problem.code === "certificate"
        ? problem.fix
        : "Check --issuer, or give --internal-url or --discovery-url. An outgoing proxy is named in HTTPS_PROXY and NO_PROXY.";
    const fail = (): never => {
      throw new Error(`There is no discovery document: ${problem.what}. ${fix}`);
    };
    const maySlashHelp = problem.code === "discovery" && !options.discoveryUrl;
    return maySlashHelp ? read(`${standardDiscoveryUrl(options.issuer)}/`).catch(fail) : fail();
  });
}

/** Whether the provider is behind an nginx that takes large headers. An internal address goes round that nginx. */
async function hasHeaderRoom(options: Options, discoveryUrl = standardDiscoveryUrl(options.issuer)): Promise<boolean> {
  if (options.internalUrl || new URL(discoveryUrl).origin !== options.origin) return false;
  const question = { endpoint: "discovery", lane: "login", headers: { "x-padding": LARGE_HEADER } } as const;
  const answer = await new Transport(options).ask(discoveryUrl, question).catch(() => undefined);
  return answer?.status === 200 && /nginx|openresty/i.test(String(answer.headers.server));
}

function basePathUnder(issuer: string): string {
  const path = issuerPath(issuer).slice(0, -1) + DEFAULT_BASE_PATH;
  if (!basePathProblem(path)) return path;
  throw new InputError(
    `The bridge's routes must be under the issuer's path, ${issuerPath(issuer)}, and that has a character which proxies ` +
      'treat in different ways. Each of its segments may have letters, digits, spaces, "-", "_", "." and "~".',
  );
}

function plainPathOf(authorizationUrl: string): string {
  const { pathname } = new URL(authorizationUrl);
  if (!basePathProblem(pathname)) return pathname;
  throw new Error(
    `The authorization endpoint's path, ${pathname}, has a character which proxies treat in different ways.`,
  );
}

function requireFit(options: Options, metadata: ServerMetadata, provider: Preset | undefined): void {
  const named = webUrl(metadata.issuer);
  if (!named || issuerIn(named) !== options.issuer) {
    throw new Error(
      `--issuer is "${options.issuer}", and discovery says ${JSON.stringify(metadata.issuer)}. Make them the same.`,
    );
  }
  if (provider?.keepsToIssuerPath && options.origin !== new URL(options.issuer).origin) {
    throw new InputError(
      `The bridge must see ${provider.name}'s session cookie, so it needs the provider's origin. Leave --origin out.`,
    );
  }
}

function whatWasFound(provider: Preset | undefined): string {
  if (!provider) return "The provider was not recognised.";
  const { name, testedOn } = provider;
  if (!testedOn) return `The provider is ${name}, on which the bridge has not been tested.`;
  return `The provider is ${name}. The bridge was tested on ${testedOn}.`;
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
  --first-party        Every site given is your own, and shows the name on the first view
  --name NAME          The provider's name on the button. Default: the realm or the host
  --bridge-url URL     Where the proxy reaches the bridge. Default ${DEFAULT_UPSTREAM}
  --internal-url URL   Where the bridge reaches the provider, if not at its public origin. Behind a proxy that
                       strips or adds a prefix, the whole issuer as the bridge reaches it
  --discovery-url URL  Where the discovery document is, if it does not follow from the issuer
  --origin ORIGIN      Another host for the bridge, where the provider's access tokens end with the session
  --session-cookie NAME  The provider's session cookie, if init does not know it or you have renamed it
  --token-check CHECK  userinfo or introspection, if you have seen that the provider refuses an access token once
                       its session has ended
  --no-well-known      Leave out the well-known route, which another bridge on this domain has`,

  async run(args) {
    const options = readOptions(args);
    const { internalUrl, out } = options;
    const { metadata, discoveryUrl } = await discover(options);
    const provider = findPreset(options.sessionCookie, metadata);
    requireFit(options, metadata, provider);
    const isKeycloak = provider === KEYCLOAK;
    const basePath = provider?.keepsToIssuerPath ? basePathUnder(metadata.issuer) : DEFAULT_BASE_PATH;
    const redirectUri = redirectUriOf({ ...options, basePath });
    const { settings, canAsk } = await chooseCheck(options, metadata, provider, redirectUri);
    const plan: Plan = {
      ...options,
      issuer: metadata.issuer,
      basePath,
      brandName: options.name ?? ((isKeycloak && realmName(metadata.issuer)) || new URL(options.issuer).hostname),
      settings: {
        ...(internalUrl && {
          internalUrl: { value: internalUrl, why: "The bridge's own requests go here. Browsers never do." },
        }),
        ...(discoveryUrl && {
          discoveryUrl: { value: discoveryUrl, why: "The discovery document is not at the standard URL." },
        }),
        ...settings,
      },
    };

    const config = bridgeConfig(plan);
    try {
      for (const warning of configWarnings(parseConfig(config))) warn(warning);
    } catch (error) {
      throw new InputError(`Nothing was written. ${(error as Error).message}`);
    }
    const authorizationUrl = addressesOf(options).public(metadata.authorization_endpoint!);
    const loginPath = canAsk ? plainPathOf(authorizationUrl) : undefined;
    const routes = { ...options, basePath, loginPath, hasHeaderRoom: await hasHeaderRoom(options, discoveryUrl) };
    const files = {
      "bridge.json": config,
      ...proxyFiles(routes),
      ...(isKeycloak && { [KEYCLOAK_CLIENT_FILE]: keycloakClient(plan.clientId, redirectUri) }),
    };
    await writeNewFiles(out, files);

    const paragraphs = [
      `${whatWasFound(provider)} Wrote ${Object.keys(files).join(", ")} in ${out}.`,
      !canAsk && ONLY_IN_THE_POPUP,
      remainingSteps(plan, provider, { ...routes, hasEndSession: !!metadata.end_session_endpoint }),
    ];
    say(paragraphs.filter(Boolean).join("\n\n"));
    return EXIT.ok;
  },
};
