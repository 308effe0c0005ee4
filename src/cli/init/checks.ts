// Chooses how the bridge confirms a session, as keys of `bridge` with their comments.
import type { ServerMetadata } from "openid-client";
import type { Preset } from "../../bridge/presets.js";
import { describeProvider, noCheckMessage, presetCookie, type Check } from "../../bridge/provider/describe.js";
import type { BridgeSettings } from "../../bridge/settings.js";
import { askAboutFrameLogin } from "./frame-login.js";
import type { Options } from "./options.js";

/** A value for the config file, with the reason that goes above it. */
export interface Choice {
  value: unknown;
  why: string;
}

export type Settings = Record<string, Choice>;

export const ONLY_IN_THE_POPUP =
  "The bridge cannot ask this provider itself. So a name shows only after a sign-in through Chromium's dialog, and until the browser is closed.";

const HOW_IT_CONFIRMS: Record<Exclude<Check["by"], "nothing">, string> = {
  token: "The bridge confirms a session by its access token, at most every five seconds.",
  url: "The bridge confirms a session by a request with the visitor's cookies, at most every five seconds.",
  authorization:
    "The bridge confirms a session by its authorization request, with the visitor's cookies, at most once a minute.",
};

/** What the operator could give `init` instead, for a provider that it does not know. */
function wayOut({ sessionCookie, clientId }: Options, redirectUri: string, reason: string | undefined): string {
  const byToken = "If you have seen that its access tokens end with the session, give --token-check.";
  if (!sessionCookie || !reason) return `On its own origin, name its session cookie with --session-cookie. ${byToken}`;
  return `${reason} Register the client ${JSON.stringify(clientId)} with the redirect URI ${redirectUri}, and run this again. ${byToken}`;
}

/** Rejects if nothing can confirm a session. `canAsk` says whether the bridge may ask with a visitor's cookies. */
export async function chooseCheck(
  options: Options,
  metadata: ServerMetadata,
  preset: Preset | undefined,
  redirectUri: string,
): Promise<{ settings: Settings; canAsk: boolean }> {
  const { issuer } = metadata;
  // No proxy of the operator's can stand in front of the provider's own domain.
  const isBeside =
    options.origin === new URL(issuer).origin && !(preset?.ownDomain && options.origin.endsWith(preset.ownDomain));
  const sessionCookie = isBeside ? (options.sessionCookie ?? presetCookie(preset, issuer)) : undefined;
  const finding = sessionCookie ? await askAboutFrameLogin(metadata, preset, { ...options, redirectUri }) : undefined;
  const { tokenCheck } = options;
  const bridge = { issuer, scope: "openid", sessionCookie, frameLogin: finding?.suits, tokenCheck } as BridgeSettings;
  if (tokenCheck) bridge.tokensEndWithSession = true;
  const provider = describeProvider({ configURL: options.origin, personalizeWithCookies: isBeside, bridge }, metadata);
  const { check } = provider;
  if (check.by === "nothing") {
    const why = preset ? [finding?.reason, preset.limit ?? check.why] : [wayOut(options, redirectUri, finding?.reason)];
    throw new Error(`${noCheckMessage(provider, why.filter(Boolean).join(" "))} Nothing was written.`);
  }

  const how = HOW_IT_CONFIRMS[check.by];
  const settings: Settings = { ...preset?.settings };
  if (sessionCookie)
    settings.sessionCookie = { value: sessionCookie, why: `A name belongs to one value of this cookie.\n${how}` };
  if (finding)
    settings.frameLogin = { value: finding.suits, why: `How the bridge asks who is logged in. ${finding.reason}` };
  if (check.by === "token")
    settings.tokenCheck = { value: check.endpoint, why: "This provider's access tokens end with the session." };
  if (tokenCheck)
    settings.tokensEndWithSession = { value: true, why: "You said so. If they do not, a name outlives a logout." };
  if (check.by === "url" && !check.isInNoClaim) {
    const { url, status, field, claim } = check;
    settings.sessionCheck = {
      value: { url: new URL(url).pathname, status, field, claim },
      why: "It answers a logged-in visitor differently from any other.",
    };
  }
  return { settings, canAsk: provider.frameLogin !== "off" };
}
