// A cached or pinned embed.js talks to newer frames and popups, so keep what the released script sends and reads.

/** Frame to site. Neither depends on who is looking. A bridge's READY has `getsCookies`, with `personalizeWithCookies`. */
export const READY = "fedcm-button:ready";
export const CLICK = "fedcm-button:click";
/** Frame to site, only with `autoSignIn`, and only after an UPDATE with `mayAutoSignIn`. It shows that someone is logged in. */
export const AUTO_SIGN_IN = "fedcm-button:auto-sign-in";

/** Site to frame. HELLO asks a frame that the site rendered itself for READY. UPDATE holds `options`. */
export const HELLO = "fedcm-button:hello";
export const UPDATE = "fedcm-button:update";
export const REFRESH = "fedcm-button:refresh";
/** The pointer or the focus has come to the button, so a click may follow. */
export const NEAR = "fedcm-button:near";
/** The page's window has the focus again. The visitor may have logged out in another. */
export const RETURNED = "fedcm-button:returned";
/** The site's own login starts now, so a bridge's frame is to record the click. The page waits for no answer. */
export const RECORD_CLICK = "fedcm-button:record-click";

/**
 * Popup to site. OPENED proves that the two are still linked.
 * RESULT holds `token` or `error`, or neither if the popup cannot go on.
 */
export const OPENED = "fedcm-button:opened";
export const RESULT = "fedcm-button:result";

export interface Message {
  type?: unknown;
  options?: Record<string, unknown>;
  getsCookies?: unknown;
  token?: unknown;
  error?: { code?: unknown; url?: unknown };
}

/** The event's message if it comes from that window at that origin, else an empty one. */
export function messageFrom(event: MessageEvent, source: Window | null | undefined, origin: string): Message {
  const isTrusted = !!source && event.source === source && event.origin === origin;
  return isTrusted ? ((event.data as Message | null) ?? {}) : {};
}
