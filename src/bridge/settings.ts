import { checkConfig, type CheckedConfig, type Client, type Config, type ErrorHook } from "../server/index.js";

export interface BridgeOptions {
  /** The secret of the bridge's client at the provider. */
  clientSecret: string;
  /** Texts of 32 characters or more. The first seals; all open. */
  cookieKeys: string[];
  /** Hears of faults at the provider. By default it logs them, without any cookie, token or profile. */
  onError?: ErrorHook;
  /** The texts of earlier embed.js versions, to keep their pinned URLs working. */
  earlierScripts?: string[];
}

export type BridgeConfig = CheckedConfig & { clients: Client[]; bridge: NonNullable<CheckedConfig["bridge"]> };

/** Tells the operator of a fault. The message must hold nothing of a visitor's. */
export type Report = (message: string, request: Request) => void;

const MIN_KEY_LENGTH = 32;

/** A mistake that waiting will not mend. */
export class SetUpError extends TypeError {}

export const routeUrl = ({ configURL, basePath }: CheckedConfig, name: string): string =>
  new URL(`${basePath}/${name}`, configURL).href;

export function checkSettings(input: Config, { clientSecret, cookieKeys }: Partial<BridgeOptions> = {}): BridgeConfig {
  const config = checkConfig(input);
  const keys = Array.isArray(cookieKeys) ? cookieKeys : [];
  const short = keys.findIndex((key) => typeof key !== "string" || key.length < MIN_KEY_LENGTH);
  const problems = [
    !config.bridge && 'The config has no "bridge". Add it, with issuer, clientId and a check.',
    typeof config.clients === "function" && "clients is a function. The bridge needs a list.",
    config.loginUrl && "loginUrl is set, and the bridge has a login page of its own. Remove it.",
    !clientSecret && "The client secret is missing. Set FEDCM_BRIDGE_CLIENT_SECRET, or in code clientSecret.",
    !keys.length && "There is no cookie key. Set FEDCM_BRIDGE_COOKIE_KEYS, or in code the list cookieKeys.",
    short >= 0 &&
      `Cookie key ${short + 1} is too short. Use ${MIN_KEY_LENGTH} characters or more, as from: openssl rand -hex 32`,
  ].filter(Boolean);
  if (problems.length)
    throw new SetUpError(`The bridge cannot start:\n${problems.map((line) => `  - ${line}`).join("\n")}`);
  // A hand-off never uses the popup, and the bridge knows one account.
  return {
    ...(config as BridgeConfig),
    loginUrl: routeUrl(config, "fedcm/login"),
    popup: false,
    useOtherAccount: false,
  };
}

export const reporterFor =
  ({ onError }: BridgeOptions): Report =>
  (message, request) => {
    const log = (): void => console.error(`fedcm-button: ${message}`);
    if (!onError) return log();
    void (async () => onError(new Error(message), { request, context: undefined }))().catch(log);
  };
