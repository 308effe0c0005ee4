import { checkConfig, clientFinder, providerOrigin } from "../config/config.js";
import type { CheckedConfig, Config, FindClient } from "../config/config.js";
import { configError } from "../config/problems.js";
import { reporter, type Report } from "../http/handler.js";
import type { Adapter } from "./adapter.js";

/** What every FedCM route works with. */
export interface FedcmService {
  config: CheckedConfig;
  origin: string;
  loginUrl: string;
  adapter: Adapter;
  findClient: FindClient;
  report: Report;
}

export function createService(input: Config, adapter: Adapter): FedcmService {
  const config = checkConfig(input);
  const { loginUrl } = config;
  if (!loginUrl) throw configError("config", ["loginUrl is missing. Add the URL of the provider's login page."]);
  for (const name of ["accounts", "issueToken", "disconnect", "cookies", "onError"] as const) {
    const optional = name !== "accounts" && name !== "issueToken";
    if (typeof adapter?.[name] !== "function" && !(optional && adapter[name] === undefined)) {
      throw new TypeError(`adapter.${name} must be a function.`);
    }
  }
  const origin = providerOrigin(config);
  return { config, origin, loginUrl, adapter, findClient: clientFinder(config), report: reporter(adapter) };
}
