// "Use another account": from the site's page to the provider's logout, and back.
//
// 1. After a proven click, a visitor who is not logged in goes straight back. Without one, every visitor gets step 2.
// 2. Somebody asks: the provider where it is known to, and otherwise the bridge's page.
// 3. The provider ends the session, and leads to the callback.
// 4. The visitor goes back to the page. Only if nobody is logged in does its URL get the tab's marker, for which the
//    element starts the site's login.
import { randomBytes } from "node:crypto";
import { LOGGED_OUT, now, OTHER_ACCOUNT_PATH, webUrl } from "../server/internal.js";
import { EXPIRED_PAGE, NOT_A_PAGE, type PageResult } from "./pages.js";
import {
  callbackWith,
  logoutUrlOf,
  tryWayBack,
  type EndSession,
  type Logout,
  type WayBack,
} from "./provider/logout.js";
import { isPage, type Bridge, type BridgeRequest } from "./request.js";
import { noteSignIn } from "./session/identify.js";
import { problemOf } from "./session/memory.js";
import { findPresence } from "./session/presence.js";
import { spend } from "./session/spent.js";
import { forget, sessionValues } from "./session/stored.js";

export const LOGOUT_STATE_PREFIX = "fedcm-logout-";
const STATE = { kind: "logout-state", seconds: 86_400 };

/** What the `state` holds, encrypted. */
interface Trip {
  clientId: string;
  returnTo: string;
  marker: string;
  locale: string | undefined;
  /** The request came from a page of that site. Another's link must not count as a click there. */
  isFromSite: boolean;
  /** Also in the `logout` cookie, so that no page can open the callback to learn whether anyone is logged in. */
  nonce: string;
}

const refusal = (reason: string): PageResult => ({ ending: { error: "invalid_request", reason }, status: 400 });

const isRegistered = ({ sites }: Bridge, clientId: string | null, url: URL | undefined): url is URL =>
  !!url && !!sites.get(clientId)?.origins.includes(url.origin);

/** The site may have been removed since. */
async function openTrip(bridge: Bridge, state: string | null): Promise<Trip | undefined> {
  const trip = (await bridge.cipher.decrypt<Trip>(STATE.kind, state?.slice(LOGOUT_STATE_PREFIX.length) ?? ""))?.value;
  return trip && isRegistered(bridge, trip.clientId, webUrl(trip.returnTo)) ? trip : undefined;
}

async function wayBackFor({ cipher, oidc }: Bridge, trip: Trip): Promise<WayBack> {
  const state = LOGOUT_STATE_PREFIX + (await cipher.encrypt(STATE.kind, trip, now() + STATE.seconds));
  return { redirectUri: oidc.settings.redirectUri, state };
}

/** A fragment reaches no server, but a router may need the one that the page has. */
function withMarker({ returnTo, marker }: Trip): string {
  const url = new URL(returnTo);
  if (url.hash) url.search += `${url.search && "&"}${LOGGED_OUT}${marker}`;
  else url.hash = LOGGED_OUT + marker;
  return url.href;
}

/** The site's login follows with no click, so this is where it counts as one. */
async function goOnToLogin(request: BridgeRequest, trip: Trip): Promise<PageResult> {
  const { clientId, isFromSite } = trip;
  forget(request);
  if (isFromSite) {
    request.bridge.observer.click(clientId);
    await noteSignIn(request, { is: "nobody" }, { clientId, by: "click" });
    spend(request, clientId, { is: "nobody" }, "sign-in");
  }
  return { location: withMarker(trip) };
}

/** A provider refuses an unregistered post-logout URI on a page of its own, which would be a dead end. So it is tried first. */
function findWayBackProblem(
  { oidc, memory }: Bridge,
  logout: EndSession,
  idToken: string | undefined,
): Promise<Error | undefined> {
  // Other providers may end the session for a hint alone.
  if (logout.needsHint) return problemOf(tryWayBack(oidc, logout, idToken));
  return memory.probePage("logout", () => tryWayBack(oidc, logout));
}

const leadsBack = (logout: Logout): boolean => logout.by === "end-session" || !!logout.returnParam;

/** Where the logout does not lead back, the visitor opens it in a second tab, and goes on in this one. */
async function leave(request: BridgeRequest, trip: Trip, logout: Logout, idToken?: string): Promise<PageResult> {
  const { bridge, cookies, http } = request;
  const wayBack = await wayBackFor(bridge, trip);
  cookies.write("logout", trip.nonce);
  const problem = logout.by === "end-session" ? await findWayBackProblem(bridge, logout, idToken) : undefined;
  if (!problem && leadsBack(logout)) return { location: logoutUrlOf(logout, { wayBack, idToken }).href };
  if (problem)
    bridge.log.warn({ effect: '"Use another account" needs a second tab', problem, topic: "way back" }, http);
  const links = { logoutUrl: logoutUrlOf(logout, { idToken }).href, nextUrl: callbackWith(wayBack) };
  return { question: { locale: trip.locale, cancelUrl: trip.returnTo, ...links }, problem };
}

export async function openLogout(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { bridge, http } = request;
  if (!isPage(http)) return NOT_A_PAGE;
  const [clientId, page, marker] = [query.get("client_id"), webUrl(query.get("return_to")), query.get("marker") ?? ""];
  if (!isRegistered(bridge, clientId, page)) return refusal("return_to is not on an origin of this client.");
  if (!/^[\w-]{16,64}$/.test(marker)) return refusal("The marker is missing or malformed.");
  const trip: Trip = {
    clientId: clientId!,
    returnTo: page.href,
    marker,
    locale: query.get("locale")?.slice(0, 50),
    isFromSite: webUrl(http.header("referer"))?.origin === page.origin,
    nonce: randomBytes(16).toString("base64url"),
  };

  // After Back or a cancel, the account that was just turned down must not sign in by itself.
  spend(request, trip.clientId, { is: "nobody" }, "sign-out");

  await bridge.oidc.discoverIfMissing();
  const { logout } = bridge.provider;
  if (logout.by === "nothing") return { location: trip.returnTo };
  if (trip.isFromSite && http.header("sec-fetch-user") === "?1") {
    const asksFirst = logout.by === "end-session" && logout.asksFirst;
    // A provider that asks knows best whether a cookie still has a session, and leads straight back if not.
    const needsLogout =
      (asksFirst && sessionValues(request).length > 0) || (await findPresence(request)).is !== "nobody";
    if (!needsLogout) return goOnToLogin(request, trip);
    if (asksFirst) return leave(request, trip, logout);
  }
  // That page's link is a press too.
  if (!leadsBack(logout)) return leave(request, trip, logout);
  const { state } = await wayBackFor(bridge, trip);
  const formAction = `${bridge.config.basePath + OTHER_ACCOUNT_PATH}?state=${state}`;
  return { question: { locale: trip.locale, cancelUrl: trip.returnTo, formAction } };
}

/** The press on the bridge's page. No other origin can send this request, and that page cannot be framed. */
export async function confirmLogout(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { bridge, http } = request;
  if (!isPage(http) || http.header("sec-fetch-site") !== "same-origin") return NOT_A_PAGE;
  const trip = await openTrip(bridge, query.get("state"));
  if (!trip) return EXPIRED_PAGE;
  await bridge.oidc.discoverIfMissing();
  const { logout } = bridge.provider;
  if (logout.by === "nothing") return { location: trip.returnTo };
  // With the hint, a provider need not ask a second time.
  const presence = await findPresence(request, { withIdToken: logout.by === "end-session" });
  return presence.is === "nobody" ? goOnToLogin(request, trip) : leave(request, trip, logout, presence.idToken);
}

/** The provider also leads here when the visitor has chosen to stay logged in. */
export async function finishLogout(request: BridgeRequest, query: URLSearchParams): Promise<PageResult> {
  const { bridge, cookies, http } = request;
  if (!isPage(http)) return NOT_A_PAGE;
  const trip = await openTrip(bridge, query.get("state"));
  if (!trip) return EXPIRED_PAGE;
  if (cookies.text("logout") !== trip.nonce) return { location: trip.returnTo };
  cookies.remove("logout");
  await bridge.oidc.discoverIfMissing();
  return (await findPresence(request)).is === "nobody" ? goOnToLogin(request, trip) : { location: trip.returnTo };
}
