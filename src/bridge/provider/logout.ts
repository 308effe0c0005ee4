// The provider's logout, as "Use another account" needs it.
import type { ServerMetadata } from "openid-client";
import { redirectTarget, urlProblem } from "../../server/internal.js";
import { findPreset, type Preset } from "../presets.js";
import { Problem } from "../problems.js";
import type { BridgeSettings, FrameLogin } from "../settings.js";
import { addressesOf } from "./addresses.js";
import type { OidcClient } from "./client.js";

/** https://openid.net/specs/openid-connect-rpinitiated-1_0.html */
export interface EndSession {
  by: "end-session";
  url: string;
  clientId: string;
  asksFirst: boolean;
  needsHint: boolean;
}

export type Logout = EndSession | { by: "page"; url: string; returnParam: string | undefined };

export interface NoLogout {
  by: "nothing";
  why: string;
}

const SET_URL = "If the provider has a logout page, set bridge.logoutUrl.";

export function describeLogout(
  settings: BridgeSettings,
  metadata: ServerMetadata | undefined,
  { preset, frameLogin, hasCheck }: { preset: Preset | undefined; frameLogin: FrameLogin; hasCheck: boolean },
): Logout | NoLogout {
  const { logoutUrl, logoutReturnParam = preset?.logoutReturnParam, issuer, clientId } = settings;
  const none = (why: string): NoLogout => ({ by: "nothing", why });
  if (!metadata) return none("The bridge has not read the provider's discovery document.");
  if (!hasCheck) return none("Nothing can confirm a session, so the button names no account.");
  if (logoutUrl) return { by: "page", url: new URL(logoutUrl, issuer).href, returnParam: logoutReturnParam };
  const named = metadata.end_session_endpoint;
  if (!URL.canParse(named!)) return none(`Discovery has no end_session_endpoint. ${SET_URL}`);
  const url = addressesOf(settings).public(named!);
  if (urlProblem(url.split("?")[0]!)) return none(`Discovery's end_session_endpoint is not HTTPS. ${SET_URL}`);
  const needsHint = !!preset?.needsLogoutHint;
  if (needsHint && frameLogin === "off")
    return none(`The provider's logout needs an ID token, and bridge.frameLogin is "off". ${SET_URL}`);
  return { by: "end-session", url, clientId, asksFirst: !!preset?.asksBeforeLogout, needsHint };
}

/** Whether the config alone shows that there is a logout, for a copy of attach.js that no bridge serves. */
export function namesLogout({ logoutUrl, sessionCookie }: BridgeSettings): boolean {
  const preset = findPreset(sessionCookie, undefined);
  return !!(logoutUrl ?? preset?.asksBeforeLogout ?? preset?.needsLogoutHint);
}

/** The bridge's callback is its post-logout URI too. Keycloak then takes it from a client that lists none. */
export interface WayBack {
  redirectUri: string;
  state: string;
}

export const callbackWith = ({ redirectUri, state }: WayBack): string =>
  `${redirectUri}?${new URLSearchParams({ state })}`;

export function logoutUrlOf(
  logout: Logout,
  { wayBack, idToken }: { wayBack?: WayBack; idToken?: string | undefined },
): URL {
  const url = new URL(logout.url);
  const add = (name: string | undefined, value: string | undefined): void => {
    if (name && value) url.searchParams.set(name, value);
  };
  if (logout.by === "page") {
    add(logout.returnParam, wayBack && callbackWith(wayBack));
  } else {
    add("client_id", logout.clientId);
    add("id_token_hint", idToken);
    add("post_logout_redirect_uri", wayBack?.redirectUri);
    add("state", wayBack?.state);
  }
  return url;
}

/** Reads the answer to a logout request that had no cookie. */
export function refusesWayBack(
  { needsHint }: EndSession,
  url: URL,
  status: number,
  location: string | null | undefined,
): boolean {
  const target = redirectTarget(url, status, location);
  // With the hint, a logout that goes on has a state or a challenge in its next URL. Spring leads from its error to its login page.
  if (needsHint && !target?.search) return true;
  // A 401 asks for a login.
  return (status >= 400 && status !== 401) || !!target?.searchParams.has("error");
}

/** Sends the logout request with no cookie. Rejects with a Problem if the provider would not lead back. */
export async function tryWayBack(
  { transport, settings }: OidcClient,
  logout: EndSession,
  idToken?: string,
): Promise<void> {
  const url = logoutUrlOf(logout, { wayBack: { redirectUri: settings.redirectUri, state: "check" }, idToken });
  const answer = await transport.ask(url.href, {
    endpoint: "end_session",
    lane: "login",
    headers: { accept: "text/html" },
  });
  if (refusesWayBack(logout, url, answer.status, answer.headers.location as string | undefined))
    throw new Problem("post_logout_uri", "the provider's logout refuses the way back");
}
