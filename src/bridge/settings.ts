import { checkConfig, type CheckedConfig, type Client, type Config, type ErrorHook } from "../server/index.js";
import { SetUpError } from "./problems.js";
import { keyProblems } from "./cookies/keys.js";

export interface BridgeOptions {
  /** The secret of the bridge's client at the provider. White space around it is ignored. */
  clientSecret: string;
  /** Keys of 32 or more characters of hex or base64. The first encrypts, and all decrypt. */
  cookieKeys: string[];
  /** Hears of problems at the provider. By default it logs them, without any cookie, token or profile. */
  onError?: ErrorHook;
  /** The texts of earlier embed.js versions, to keep their pinned URLs working. */
  earlierScripts?: string[];
}

export type BridgeSettings = NonNullable<CheckedConfig["bridge"]>;
export type BridgeConfig = CheckedConfig & { clients: Client[]; bridge: BridgeSettings };
export type FrameLogin = NonNullable<BridgeSettings["frameLogin"]>;
export type TokenCheck = NonNullable<BridgeSettings["tokenCheck"]>;
export type SessionCheck = NonNullable<BridgeSettings["sessionCheck"]> & {
  /** No claim has the field's value. So it is read before the code flow, and must stay as it was. */
  isInNoClaim?: true;
};

export const LOGIN_PATH = "/fedcm/login";

export const routeUrl = ({ configURL, basePath }: CheckedConfig, path: string): string =>
  new URL(basePath + path, configURL).href;

export function checkSettings(input: Config, { clientSecret, cookieKeys }: Partial<BridgeOptions> = {}): BridgeConfig {
  const config = checkConfig(input);
  const secret = typeof clientSecret === "string" ? clientSecret.trim() : "";
  const isList = Array.isArray(cookieKeys) && cookieKeys.every((key) => typeof key === "string");
  const problems = [
    !config.bridge && 'The config has no "bridge". Add it, with issuer, clientId and a check.',
    typeof config.clients === "function" && "clients is a function. The bridge needs a list.",
    config.loginUrl && "loginUrl is set, and the bridge has a login page of its own. Remove it.",
    !secret && "The client secret is missing. Set FEDCM_BRIDGE_CLIENT_SECRET, or in code clientSecret.",
    /[\r\n]/.test(secret) && "The client secret has more than one line. Give the secret alone.",
    ...keyProblems(isList ? cookieKeys : []),
  ].filter(Boolean);
  if (problems.length)
    throw new SetUpError(`The bridge cannot start:\n${problems.map((line) => `  - ${line}`).join("\n")}`);
  return {
    ...(config as BridgeConfig),
    loginUrl: routeUrl(config, LOGIN_PATH),
    // A hand-off never uses the provider's popup, and the bridge knows one account.
    popup: false,
    useOtherAccount: false,
  };
}
