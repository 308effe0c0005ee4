// What a request's Sec-Fetch headers, which no page can set, say of who made it.
import type { Visit } from "../server/index.js";
import { isPageRequest } from "../server/internal.js";

/** A service worker that passes a navigation on takes away its destination, and keeps its mode. */
const isPassedOn = (http: Visit): boolean =>
  http.header("sec-fetch-dest") === "empty" && http.header("sec-fetch-mode") === "navigate";

/** The visitor will see the answer. */
export const isPage = (http: Visit): boolean =>
  isPageRequest(http) || (isPassedOn(http) && !http.header("sec-purpose"));

/** A script will read it. */
export const isFetch = (http: Visit): boolean => http.header("sec-fetch-dest") === "empty" && !isPassedOn(http);

/**
 * A bare iframe is on our own origin, and navigates its site's page only at a click. Chromium sends no Sec-Fetch-User
 * with that. A request that a service worker has passed on does not count, as it may seem to be from the worker's origin.
 */
export const isFromBareFrame = (http: Visit): boolean =>
  http.header("sec-fetch-site") === "same-origin" && isPageRequest(http);

/** WebKit never sends Sec-Fetch-User. A page cannot change the User-Agent. */
function canProveClicks(http: Visit): boolean {
  const agent = http.header("user-agent") ?? "";
  return !agent.includes("AppleWebKit/") || agent.includes("Chrome/");
}

/** Whether a click began this navigation. Where the browser offers no proof, the provider's own site is believed. */
export function followsClick(http: Visit): boolean {
  if (canProveClicks(http)) return !!http.header("sec-fetch-user");
  return ["same-origin", "same-site"].includes(http.header("sec-fetch-site") ?? "");
}
