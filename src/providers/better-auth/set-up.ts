// What is checked and arranged at start-up.
import type { AuthContext } from "better-auth";
import { setUpError, untestedVersion, type DerivedConfig } from "../shared/settings.js";
import type { Integration } from "./integration.js";

const pluginOf = ({ options }: AuthContext, id: string) => options.plugins?.find((each) => each.id === id);

export type VersionCheck = { is: "tested" } | { is: "untested" | "unsupported"; message: string };

/** A later minor version may work. An earlier one lacks what the integration needs. */
export function checkVersions(auth: AuthContext): VersionCheck {
  const provider = pluginOf(auth, "oauth-provider");
  const versions = {
    "better-auth": auth.version,
    ...(provider && { "@better-auth/oauth-provider": provider.version }),
  };
  let check: VersionCheck = { is: "tested" };
  for (const [name, version = "of this version"] of Object.entries(versions)) {
    const minor = Number(/^1\.(\d+)\./.exec(version)?.[1] ?? 0);
    if (minor > 7) check = { is: "untested", message: untestedVersion(name, version, "1.7") };
    if (minor >= 7) continue;
    const { message } = setUpError(`${name} ${version} is not supported, so THE BUTTON IS OFF. Install ${name}@1.7.`);
    return { is: "unsupported", message };
  }
  return check;
}

/** Returns the options of `oauthProvider()`. */
export function checkSetUp(auth: AuthContext): Integration["oauth"] {
  const { options } = auth;
  const provider = pluginOf(auth, "oauth-provider");
  if (!provider) throw setUpError("the oauthProvider() plugin is missing. Add it, from @better-auth/oauth-provider.");
  const oauth = provider.options as Integration["oauth"];

  const problems: [unknown, string][] = [
    [
      oauth.disableJwtPlugin,
      "disableJwtPlugin cannot be honoured: sites verify tokens by the key set. Remove it, and add jwt().",
    ],
    [!pluginOf(auth, "jwt"), "the jwt() plugin is missing. Add it, from better-auth/plugins."],
    [
      typeof options.baseURL !== "string" || !options.baseURL,
      "baseURL must be one fixed URL, because FedCM knows a provider by its origin. Set it.",
    ],
    [!oauth.scopes?.includes("openid"), 'scopes has no "openid", so the provider issues no ID tokens. Add it.'],
    [
      !oauth.grantTypes?.includes("authorization_code"),
      'grantTypes has no "authorization_code", whose rules the button follows. Add it.',
    ],
    [
      options.disabledPaths?.includes("/oauth2/authorize"),
      "disabledPaths has /oauth2/authorize, whose rules the button follows. Take it out.",
    ],
  ];
  for (const [applies, message] of problems) if (applies) throw setUpError(message);
  return oauth;
}

/**
 * Takes what every page view asks for out of the rate limiter. One 429 from the accounts endpoint would make the browser
 * hold the visitor for logged out. Requests for a token stay limited.
 */
export function exemptFromRateLimit(
  { rateLimit, baseURL }: AuthContext,
  config: DerivedConfig,
): AuthContext["rateLimit"] {
  const root = new URL(baseURL).pathname.replace(/\/$/, "");
  const own = [
    "embed.*",
    "login.js",
    "frame",
    "client",
    "labels/*",
    "fedcm/accounts",
    "fedcm/client-metadata",
    "fedcm/user-info",
  ];
  const paths = [
    "/.well-known/web-identity",
    new URL(config.configURL).pathname,
    ...own.map((path) => `${config.basePath}/${path}`),
  ];
  const rules = paths.map((path) => [path.startsWith(`${root}/`) ? path.slice(root.length) : path, false] as const);
  // The first rule that matches counts.
  return { ...rateLimit, customRules: { ...Object.fromEntries(rules), ...rateLimit.customRules } };
}
