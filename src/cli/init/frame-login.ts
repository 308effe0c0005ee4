// Chooses `bridge.frameLogin` where the table of providers cannot.
import * as openid from "openid-client";
import { addressesOf } from "../../bridge/oidc/addresses.js";
import { sendByDefault } from "../../bridge/oidc/send.js";
import { TIMEOUT_MS } from "../../bridge/oidc/transport.js";
import { providerOf } from "../../bridge/provider.js";
import { findFrameLogin, type FrameLoginFinding } from "../frame-login.js";
import { redirectTarget } from "../redirect.js";
import type { Choice } from "./checks.js";
import type { Options } from "./options.js";
import type { KnownProvider } from "./providers.js";

interface Client extends Pick<Options, "clientId" | "internalUrl"> {
  redirectUri: string;
}

/** Only the headers count. */
const BOUNDS = { timeoutMs: TIMEOUT_MS.login, maxBytes: 0 };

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

/** Resolves with nothing where there is no need to ask: the provider has been tested, or has no cookie to start a login. */
export async function askAboutFrameLogin(
  { issuer, authorization_endpoint }: openid.ServerMetadata,
  provider: KnownProvider | undefined,
  { sessionCookie, ...client }: Client & { sessionCookie: string | undefined },
): Promise<FrameLoginFinding | undefined> {
  const { hasLoginApp } = providerOf({ issuer, sessionCookie });
  if (provider && (!sessionCookie || (provider.testedOn && !hasLoginApp))) return undefined;

  const addresses = addressesOf({ issuer, internalUrl: client.internalUrl });
  const message = { headers: { accept: "text/html", ...addresses.forwardedHeaders } };
  async function redirectOf(url: URL): Promise<URL | undefined> {
    const { status, headers } = await sendByDefault(addresses.internal(url.href), message, BOUNDS);
    const location = redirectTarget(url, status, headers.location as string | undefined);
    return location && new URL(addresses.public(location.href));
  }
  const request = await authorizationRequest(addresses.public(authorization_endpoint!), client);
  return findFrameLogin({ request, hasLoginApp, redirectOf }).catch(({ message: cause }: Error): FrameLoginFinding => ({
    suits: "off",
    reason: `The authorization endpoint gave no answer (${cause}).`,
  }));
}

const FRAME_LOGIN_IS_OFF =
  "The frame's own login is off, so a name shows only after a click that has gone through the bridge.";
const ASK_THE_DOCTOR = "The doctor asks again, and says if you can turn it on.";

export const frameLoginChoice = ({ suits, reason }: FrameLoginFinding): Choice => ({
  value: suits,
  why:
    suits === "off"
      ? `${FRAME_LOGIN_IS_OFF}\n${reason}\n${ASK_THE_DOCTOR}`
      : `${reason} So with sessionCookie, the frame can log in by itself.`,
});
