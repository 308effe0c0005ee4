// The one decision on whether a name may show. It reads no cookie, clock or provider: evidence.ts does.

export type Asker =
  /** The browser, for the frame's `getUserInfo`. It shows the name only on the account's approved sites. */
  | "getUserInfo"
  /** The frame itself, with its cookies, for one site. */
  | "frame"
  /** The browser, for the accounts in its dialog. */
  | "dialog"
  /** The browser, once an account has been chosen. */
  | "assertion"
  | "disconnect"
  /** A click has come to the bridge, which must know whose it is. */
  | "click";

export interface Evidence {
  /** Whom the bridge last saw. A "partial" profile lacks the name, because userinfo failed. */
  visitor: "none" | "partial" | "complete";
  /** The session cookie, against the one of that login. "unseen" means that the browser may have kept it back. */
  session: "same" | "other" | "unseen";
  /** "idle" is a token that has ended early, at a provider where the session can go on without it. */
  token: "active" | "inactive" | "expired" | "idle" | "unknown";
  /** That visitor's name may show on the site that the frame asks for. */
  isApproved: boolean;
  /** Someone whom the bridge did not know has clicked on a site. */
  hasUnclaimedClicks: boolean;
  /** A request that did carry the Lax session cookie has just found it the same. */
  wasCheckedLately: boolean;
  /** The login popup has just ended: with that visitor, or else with a failure or another visitor. */
  popup: "none" | "visitor" | "nobody";
  /** The provider's cookie, if the config names one. The dialog on another site cannot check a Lax one. */
  sessionCookie: "none" | "lax" | "cross-site";
  /** A name may come without a click: the frame could learn it, or another realm's bridge on this host has one. */
  mayGetNameLater: boolean;
}

export type Change =
  | "forget-visitor"
  /** Keeps the frame from logging in again in this session. */
  | "close-session"
  | "claim-clicks"
  | "note-check"
  | "use-up-popup-result";

export interface Decision {
  /**
   * The placeholder is an account that has only the provider's name. No button shows it.
   * An unconfirmed name counts once a request that carries the session cookie has found it the same.
   */
  show: "name" | "unconfirmed-name" | "placeholder" | "nobody";
  /** The bridge has no name for this session, and the frame's login may look for one. */
  mayLogIn: boolean;
  store: Change[];
}

/** "cookie-unseen" has passed every check that this request allows, and "unchecked" has one that failed to run. */
type Standing = "stranger" | "ended" | "unchecked" | "cookie-unseen" | "active";

function standingOf({ visitor, session, token, sessionCookie }: Evidence, asker: Asker): Standing {
  if (visitor === "none") return "stranger";
  if (session === "other" || token === "inactive") return "ended";
  // A token can run out while the dialog is open. That must not stop the login, where the cookie tells who is there.
  if (token === "expired" || token === "idle") {
    return asker === "assertion" && sessionCookie !== "none" ? "unchecked" : "ended";
  }
  if (token === "unknown" || visitor === "partial") return "unchecked";
  return session === "same" ? "active" : "cookie-unseen";
}

/** Each login of the frame's would reset the session's idle timeout. */
const closesSession = ({ token }: Evidence): boolean => token === "inactive" || token === "expired";

/** The check costs the provider a request, so it runs only where it can change what is shown. */
export function needsTokenCheck({ visitor, session, isApproved }: Evidence, asker: Asker): boolean {
  // A site can time a disconnect.
  if (visitor === "none" || session === "other" || asker === "disconnect") return false;
  return asker !== "frame" || isApproved;
}

/** A view may go by a check of a moment ago, where the session cookie has just shown that nobody has logged out here. */
export const mayReuseTokenCheck = ({ session, sessionCookie }: Evidence, asker: Asker): boolean =>
  (asker === "getUserInfo" || asker === "frame") && sessionCookie !== "none" && session === "same";

function whatToShow(evidence: Evidence, asker: Asker, standing: Standing): Decision["show"] {
  const isActive = standing === "active";
  const isKnown = standing !== "stranger" && standing !== "ended";
  switch (asker) {
    case "getUserInfo":
      if (isActive) return "name";
      // After an empty list the browser stops asking, and a frame on another site cannot set the login status again.
      return isKnown || evidence.mayGetNameLater ? "placeholder" : "nobody";
    case "frame":
      return isActive && evidence.isApproved ? "name" : "nobody";
    case "dialog":
      if (evidence.popup !== "none") return isKnown && evidence.popup === "visitor" ? "name" : "placeholder";
      // With no account, the browser opens the login popup, which gets every cookie.
      return isActive || (standing === "cookie-unseen" && evidence.wasCheckedLately) ? "name" : "nobody";
    case "assertion":
      if (!isKnown) return "nobody";
      return evidence.session === "same" || evidence.wasCheckedLately ? "name" : "unconfirmed-name";
    case "disconnect":
      // It must also work after a logout.
      return standing === "stranger" ? "nobody" : "name";
    case "click":
      return isActive ? "name" : "nobody";
  }
}

function whatToStore(evidence: Evidence, asker: Asker, standing: Standing): Change[] {
  const changes: Change[] = [];
  if (asker === "disconnect") return changes;
  if (standing === "ended") changes.push("forget-visitor");
  if (closesSession(evidence)) changes.push("close-session");
  if (standing === "active" && evidence.hasUnclaimedClicks) changes.push("claim-clicks");
  if (asker === "getUserInfo" && standing === "active" && evidence.sessionCookie === "lax") changes.push("note-check");
  if (asker === "dialog" && evidence.popup !== "none") changes.push("use-up-popup-result");
  // The popup has just seen the cookie, and the assertion will not.
  if (asker === "dialog" && evidence.popup === "visitor" && evidence.session === "unseen") changes.push("note-check");
  return changes;
}

export function decide(evidence: Evidence, asker: Asker): Decision {
  const standing = standingOf(evidence, asker);
  const lacksName = standing === "stranger" || standing === "ended" || evidence.visitor === "partial";
  return {
    show: whatToShow(evidence, asker, standing),
    mayLogIn: lacksName && !closesSession(evidence),
    store: whatToStore(evidence, asker, standing),
  };
}
