// What the bridge may do at one provider, from the config, the preset and the discovery document.
import { unescape } from "node:querystring";
import type { ServerMetadata } from "openid-client";
import { providerOrigin } from "../../server/internal.js";
import { findPreset, type Preset } from "../presets.js";
import type { BridgeConfig, FrameLogin, SessionCheck, TokenCheck } from "../settings.js";
import { describeLogout, type Logout, type NoLogout } from "./logout.js";

/** How the bridge confirms that a session still stands. */
export type Check =
  | { by: "token"; endpoint: TokenCheck }
  | ({ by: "url" } & SessionCheck)
  | { by: "authorization" }
  | { by: "nothing"; why: string };

export interface Provider {
  preset: Preset | undefined;
  sessionCookie: string | undefined;
  /** Another cookie, without which `sessionCookie` logs nobody in. */
  loginCookie: string | undefined;
  cookieSameSite: "None" | "Lax" | "Strict";
  /** The path of these cookies, where the issuer shows it. */
  cookiePath: string | undefined;
  /** "off" wherever the bridge may not send its own authorization request with a visitor's cookies. */
  frameLogin: FrameLogin;
  check: Check;
  checkKeepsSessionAlive: boolean;
  logout: Logout | NoLogout;
}

type Setting = Pick<BridgeConfig, "configURL" | "personalizeWithCookies" | "bridge">;

/** With a slash at its end, such as `/realms/acme/`. */
export const issuerPath = (issuer: string): string => new URL(issuer).pathname.replace(/\/?$/, "/");

/** The name of the Keycloak realm that an issuer is of, if it is of one. */
export function realmName(issuer: string): string | undefined {
  const encoded = /\/realms\/([^/]+)\/$/.exec(issuerPath(issuer))?.[1];
  return encoded && unescape(encoded);
}

export function presetCookie(preset: Preset | undefined, issuer: string): string | undefined {
  return (issuer.startsWith("http:") && preset?.sessionCookieOverHttp) || preset?.sessionCookie;
}

function whyNoCheck({ preset, sessionCookie }: Pick<Provider, "preset" | "sessionCookie">, isBeside: boolean): string {
  if (preset?.limit) return preset.limit;
  const tokens = preset
    ? "Its access tokens outlive a session."
    : "Its access tokens are not known to end with the session. If you have seen that they do, set bridge.tokensEndWithSession.";
  if (!isBeside) return `The bridge is on another origin, so it gets none of the provider's cookies. ${tokens}`;
  if (!sessionCookie) return `The config names no bridge.sessionCookie. ${tokens}`;
  return `bridge.frameLogin is "off", and there is no bridge.sessionCheck with a field. ${tokens}`;
}

export function describeProvider(config: Setting, metadata: ServerMetadata | undefined): Provider {
  const { bridge: settings } = config;
  const preset = findPreset(settings.sessionCookie, metadata);
  const endpoint = metadata?.authorization_endpoint ?? settings.issuer;
  const isBeside = [endpoint, settings.issuer].every((url) => new URL(url).origin === providerOrigin(config));

  // Some presets' cookies change during a site's login. Only a bridge that asks again at the next view can follow that.
  const usualCookie = presetCookie(preset, settings.issuer);
  const sessionCookie = settings.sessionCookie ?? (isBeside && config.personalizeWithCookies ? usualCookie : undefined);
  const isUsualCookie = !!sessionCookie && sessionCookie === usualCookie;
  const maySendCookies = isBeside && !!sessionCookie && !preset?.mustGetNoCookies;
  const usualLogin = preset ? (preset.frameLogin ?? "off") : "plain";
  const frameLogin = maySendCookies ? (settings.frameLogin ?? usualLogin) : "off";

  function byUrl(check: SessionCheck | undefined): Check | undefined {
    // Where the answer names no user, only the bridge's own flow can tie the name to this cookie.
    const namesUser = check?.field && !check.isInNoClaim;
    if (!check || !maySendCookies || (frameLogin === "off" && !namesUser)) return undefined;
    return { ...check, by: "url", url: new URL(check.url, endpoint).href };
  }
  const tokensEnd =
    settings.tokensEndWithSession ?? (!!preset?.tokenCheck && !/\boffline_access\b/.test(settings.scope));
  const tokenCheck = tokensEnd ? (settings.tokenCheck ?? preset?.tokenCheck ?? "userinfo") : undefined;
  const check: Check =
    byUrl(settings.sessionCheck) ??
    (tokenCheck && { by: "token", endpoint: tokenCheck }) ??
    byUrl(preset?.sessionCheck) ??
    (frameLogin === "off"
      ? { by: "nothing", why: whyNoCheck({ preset, sessionCookie }, isBeside) }
      : { by: "authorization" });

  const sendsCookies = check.by === "url" || check.by === "authorization";
  const isPresetsCheck = !!preset && !preset.tokenCheck;
  const isNone = isUsualCookie && preset?.isCookieSameSiteNone && sessionCookie === preset.sessionCookie;
  return {
    preset,
    sessionCookie,
    loginCookie: isUsualCookie ? preset?.loginCookie : undefined,
    cookieSameSite: settings.sessionCookieSameSite ?? (isNone ? "None" : "Lax"),
    cookiePath: isUsualCookie && preset?.keepsToIssuerPath ? issuerPath(settings.issuer) : undefined,
    frameLogin,
    check,
    checkKeepsSessionAlive:
      settings.checkKeepsSessionAlive ?? (sendsCookies && (!isPresetsCheck || !!preset.checkKeepsSessionAlive)),
    logout: describeLogout(settings, metadata, { preset, frameLogin, hasCheck: check.by !== "nothing" }),
  };
}

export const noCheckMessage = ({ preset }: Provider, why: string): string =>
  `Nothing can confirm a session at ${preset?.name ?? "this provider"}, so no name can show. ${why}`;
