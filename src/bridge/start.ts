// Puts a bridge together, for `createBridgeHandler` and for `serve`, which also counts and reloads.
import { isDeepStrictEqual } from "node:util";
import { bridgeScript, buttonHandler } from "../server/for-bridge.js";
import { createFedcmHandler, joinHandlers, type Config, type Handler } from "../server/index.js";
import { CALLBACK_PATH } from "../server/internal.js";
import { CookieCipher } from "./cookies/cipher.js";
import { decryptionKeysIn, keysIn } from "./cookies/keys.js";
import { cookieRules } from "./cookies/table.js";
import { createAdapter } from "./dialog.js";
import { Log } from "./log.js";
import { NO_OBSERVER, type Observer } from "./observer.js";
import { cookiePathFix, SetUpError, type Problem } from "./problems.js";
import { OidcClient } from "./provider/client.js";
import { describeProvider, noCheckMessage, type Provider } from "./provider/describe.js";
import type { Bridge } from "./request.js";
import { createRoutes } from "./routes.js";
import { Memory } from "./session/memory.js";
import { approvalsAmong } from "./session/sites.js";
import { checkSettings, routeUrl, type BridgeConfig, type BridgeOptions } from "./settings.js";

export interface StartedBridge {
  /** The text of its embed.js. */
  script: string;
  cookieKeys: string[];
  handler: Handler;
  oidc: OidcClient;
}

const KEY_IN_USE_IS_GONE =
  "The new cookie keys lack the one that encrypts now, so visitors would lose their sites. Put it back as a further " +
  "line, and rotate as docs/operating.md says. To drop it all the same, restart the bridge.";

/** What would keep names from showing. Rejects with a SetUpError if waiting will not fix that. */
async function findProviderProblem(oidc: OidcClient): Promise<Problem | undefined> {
  try {
    await oidc.discover();
  } catch (problem) {
    if (problem instanceof SetUpError) throw problem;
    return problem as Problem;
  }
  return oidc.findClientProblem();
}

const startWarning = ({ code, message }: Problem): string =>
  code === "client_refused"
    ? `No name can show until the provider takes the client secret: ${message}`
    : `The bridge starts without a discovery document, and asks again when it needs one: ${message}`;

/** Returns a function that describes the provider by its latest discovery document, and warns of what that shows. */
function followDiscovery(config: BridgeConfig, oidc: OidcClient, warn: (message: string) => void) {
  function describe(): Pick<Bridge, "provider" | "cookieRules"> & Pick<OidcClient, "metadata"> {
    const { metadata } = oidc;
    const provider = describeProvider(config, metadata);
    if (metadata && provider.check.by === "nothing") warn(noCheckMessage(provider, provider.check.why));
    return { metadata, provider, cookieRules: cookieRules(config, provider) };
  }
  let known = describe();
  return () => (known.metadata === oidc.metadata ? known : (known = describe()));
}

function withPreset(
  config: BridgeConfig,
  { sessionCookie, frameLogin, checkKeepsSessionAlive }: Provider,
): BridgeConfig {
  return { ...config, bridge: { ...config.bridge, sessionCookie, frameLogin, checkKeepsSessionAlive } };
}

/**
 * `earlier` is the bridge that this one replaces. With the same client, what it knows of the provider carries over.
 * With another, this rejects unless the provider takes that client. It also rejects if it could not read that bridge's cookies.
 */
export async function startBridge(
  input: Config,
  options: BridgeOptions,
  { earlier, observer = NO_OBSERVER }: { earlier?: StartedBridge | undefined; observer?: Observer | undefined } = {},
): Promise<StartedBridge> {
  const config = checkSettings(input, options);
  const cookieKeys = keysIn(options.cookieKeys);
  if (earlier && !cookieKeys.includes(earlier.cookieKeys[0]!)) throw new SetUpError(KEY_IN_USE_IS_GONE);
  const log = new Log(options.onError);
  const warn = (message: string): void => log.write(message, { request: () => new Request(config.configURL) });

  const client = {
    ...config.bridge,
    redirectUri: routeUrl(config, CALLBACK_PATH),
    secret: options.clientSecret.trim(),
  };
  const oidc = isDeepStrictEqual(earlier?.oidc.settings, client) ? earlier!.oidc : new OidcClient(client, observer);
  const problem = oidc === earlier?.oidc ? undefined : await findProviderProblem(oidc);
  // A mistyped issuer would also make every cookie unreadable, and a click would then overwrite the visitor's sites.
  if (problem && earlier?.oidc.metadata) throw problem;

  const described = followDiscovery(config, oidc, warn);
  const bridge: Bridge = {
    config,
    get provider() {
      return described().provider;
    },
    get cookieRules() {
      return described().cookieRules;
    },
    sites: new Map(config.clients.map((site) => [site.id, site])),
    approvals: approvalsAmong(config.clients),
    oidc,
    cipher: new CookieCipher(decryptionKeysIn(options.cookieKeys), config.bridge.issuer),
    memory: new Memory(),
    log,
    observer,
  };

  const { cookiePath = "/" } = bridge.provider;
  if (!`${config.basePath}/`.startsWith(cookiePath)) {
    const cause = `The provider's cookies have the path ${cookiePath}, so they do not reach ${config.basePath}/`;
    warn(`${cause} and no name can show. ${cookiePathFix(cookiePath)}`);
  }
  if (problem) warn(startWarning(problem));

  const served = withPreset(config, bridge.provider);
  const script = bridgeScript(served);
  const handler = joinHandlers(
    createRoutes(bridge, options.onError),
    buttonHandler(served, options, { script, hasLogout: () => bridge.provider.logout.by !== "nothing" }),
    createFedcmHandler(served, { ...createAdapter(bridge), onError: options.onError }),
  );
  return { script, cookieKeys, handler, oidc };
}
