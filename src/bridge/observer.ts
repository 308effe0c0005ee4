// What the bridge counts for its operator. No value here is a visitor's, and no request can add one.

export const VIEW_RESULTS = ["named", "generic"] as const;
/** "frame" is a code flow with the visitor's cookies, and "popup" one in the browser's login popup. */
export const FLOWS = ["popup", "frame"] as const;
export const LOGIN_RESULTS = ["success", "cancelled", "expired", "failed"] as const;
export const ENDPOINTS = [
  "discovery",
  "authorization",
  "token",
  "jwks",
  "userinfo",
  "introspection",
  "session_check",
  "end_session",
] as const;
/** "refused" is any 4xx but a 429. */
export const REQUEST_RESULTS = ["success", "refused", "rate_limited", "timeout", "error"] as const;
export const SKIP_REASONS = ["retry_after", "outage", "overload"] as const;

export type Endpoint = (typeof ENDPOINTS)[number];
export type LoginCount = (typeof LOGIN_RESULTS)[number];
export type SkipReason = (typeof SKIP_REASONS)[number];
export type RequestResult = (typeof REQUEST_RESULTS)[number];

export interface Observer {
  /** The bridge has told a frame, or its `getUserInfo`, whether there is a name. */
  view(result: (typeof VIEW_RESULTS)[number]): void;
  /** The id is a registered client's. */
  click(clientId: string): void;
  login(flow: (typeof FLOWS)[number], result: LoginCount): void;
  providerRequest(endpoint: Endpoint, result: RequestResult, seconds: number): void;
  /** A request to the provider was not made, to spare it. */
  skippedRequest(reason: SkipReason): void;
}

export const NO_OBSERVER: Observer = { view() {}, click() {}, login() {}, providerRequest() {}, skippedRequest() {} };
