// Chooses `bridge.frameLogin` where the table of providers cannot.
import * as openid from "openid-client";
import type { Preset } from "../../bridge/presets.js";
import { addressesOf } from "../../bridge/provider/addresses.js";
import { send, TIMEOUT_MS } from "../../bridge/provider/http.js";
import type { Problem } from "../../bridge/problems.js";
import { findFrameLogin, type FrameLoginFinding } from "../frame-login.js";
import { redirectTarget } from "../../common/web-url.js";
import type { Options } from "./options.js";

interface Client extends Pick<Options, "clientId" | "internalUrl"> {
  redirectUri: string;
}

async function authorizationRequest(endpoint: string, { clientId, redirectUri }: Client): Promise<URL> {
  const url = new URL(endpoint);
  const params = {
    client_id: clientId,
    redirect_uri: redirectUri,
    response_type: "code",
    scope: "openid",
    state: openid.randomState(),
    nonce: openid.randomNonce(),
    code_challenge: await openid.calculatePKCECodeChallenge(openid.randomPKCECodeVerifier()),
    code_challenge_method: "S256",
  };
  for (const [name, value] of Object.entries(params)) url.searchParams.set(name, value);
  return url;
}

/** Resolves with nothing where the preset knows. */
export async function askAboutFrameLogin(
  { issuer, authorization_endpoint }: openid.ServerMetadata,
  preset: Preset | undefined,
  client: Client,
): Promise<FrameLoginFinding | undefined> {
  const hasLoginApp = !!preset?.hasLoginApp;
  if (preset?.frameLogin && !hasLoginApp) return undefined;

  const addresses = addressesOf({ issuer, internalUrl: client.internalUrl });
  const message = { headers: { accept: "text/html", ...addresses.forwardedHeaders } };
  async function redirectOf(url: URL): Promise<URL | undefined> {
    const { status, headers } = await send(addresses.internal(url.href), message, TIMEOUT_MS.login);
    const location = redirectTarget(url, status, headers.location as string | undefined);
    return location && new URL(addresses.public(location.href));
  }
  const request = await authorizationRequest(addresses.public(authorization_endpoint!), client);
  return findFrameLogin({ request, hasLoginApp, redirectOf }).catch(({ what }: Problem): FrameLoginFinding => ({
    suits: "off",
    reason: `The authorization endpoint gave no answer: ${what}.`,
  }));
}
