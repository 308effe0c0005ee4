// What is checked at start-up.
import { createRequire } from "node:module";
import type Provider from "oidc-provider";
import { setUpError, untestedVersion } from "../shared/settings.js";
import { askProvider } from "./internal-request.js";
import type { Discovery } from "./integration.js";

/** Settings under which only a client's server can start an authorization, by their name in the discovery document. */
const CANNOT_HONOUR = {
  require_pushed_authorization_requests: "features.pushedAuthorizationRequests.requirePushedAuthorizationRequests",
  require_signed_request_object: "features.requestObjects.requireSignedRequestObject",
};

function installedVersion(): string | undefined {
  try {
    return (createRequire(import.meta.url)("oidc-provider/package.json") as { version: string }).version;
  } catch {
    // In a bundle there is no file to read.
    return undefined;
  }
}

/** Throws for a version that cannot work, and warns of one that has not been tested. */
export function checkVersion(provider: Provider): void {
  const version = installedVersion();
  // `clientAuthMethod` came with version 8.
  const looksRight = typeof provider?.use === "function" && "clientAuthMethod" in (provider.Client?.prototype ?? {});
  const major = parseInt(version ?? "9");
  const isOther = major < 8 || major > 9;
  if (looksRight && major > 9) console.warn(untestedVersion("oidc-provider", version!, "9"));
  if (looksRight && major >= 8) return;
  throw setUpError(
    `${isOther ? `oidc-provider ${version}` : "this provider's version"} is not supported. ` +
      "Install oidc-provider 8 or 9, and pass its Provider as the first argument.",
  );
}

export async function discover(provider: Provider): Promise<Discovery> {
  const ctx = await askProvider(provider, "/.well-known/openid-configuration");
  const discovery = ctx.body as Discovery | undefined;
  if (!discovery?.scopes_supported) {
    throw setUpError(
      "the provider's middleware kept its discovery document from a request with no headers. " +
        "Call mountFedcmButton before adding that middleware.",
    );
  }
  for (const [name, setting] of Object.entries(CANNOT_HONOUR)) {
    if (!discovery[name]) continue;
    throw setUpError(
      `${setting} cannot be honoured: FedCM starts in the browser. Require it client by client instead.`,
    );
  }
  return discovery;
}
