// Who is there: gathers the evidence, takes the step that `decide` names, and stores what follows from it.
import { carriesLaxCookies } from "../../server/index.js";
import { now } from "../../server/internal.js";
import type { StoredVisitor } from "../cookies/table.js";
import type { Bridge, BridgeRequest } from "../request.js";
import { ask } from "./ask.js";
import { confirm, readProfileAgain } from "./confirm.js";
import { decide, type Evidence } from "./decide.js";
import type { Finding, Stored, Visitor } from "./memory.js";
import { withSites, withUnclaimed, type Approval, type Sites } from "./sites.js";
import {
  amend,
  forget,
  noteConfirmation,
  readStored,
  remember,
  sessionValues,
  wasConfirmedLately,
  writeSites,
} from "./stored.js";

/**
 * Only a "confirmed" visitor is named. An "unseen" one needs a request that carries the session cookie. An "unchecked"
 * one has the same session cookie, and no answer from the provider: that shows no name, and stops no login.
 */
export type Identity = { is: "nobody" } | { is: "confirmed" | "unseen" | "unchecked"; visitor: Visitor };

const NOBODY: Identity = { is: "nobody" };

/** A token's end is noted a moment after the provider has set it. */
const TOKEN_SLACK_SECONDS = 2;

function compareSession(request: BridgeRequest, { visitor, hasSameSession }: Stored): Evidence["session"] {
  const { bridge, http } = request;
  if (hasSameSession) return "same";
  if (!bridge.provider.sessionCookie) return "none";
  const { length } = sessionValues(request);
  const isFedcmsNone = bridge.provider.cookieSameSite === "None" && http.header("sec-fetch-dest") === "webidentity";
  const mayLackOne = length < (visitor?.stored.session?.count ?? 1);
  if (mayLackOne && !isFedcmsNone && !carriesLaxCookies(http, bridge.config)) return "unseen";
  return length ? "other" : "none";
}

function gatherEvidence(request: BridgeRequest, stored: Stored, isView: boolean): Evidence {
  const { id, isStale, tokenExp = Infinity } = stored.visitor?.stored ?? {};
  const known = isStale ? "stale" : "current";
  return {
    session: compareSession(request, stored),
    visitor: stored.visitor ? (id ? known : "unbound") : "none",
    hasTokenExpired: request.bridge.provider.check.by === "token" && now() + TOKEN_SLACK_SECONDS >= tokenExp,
    isView,
  };
}

function nobody(request: BridgeRequest): Identity {
  forget(request);
  return NOBODY;
}

/** Stores what a code flow has found. `known` is whom the bridge had found with the same session cookie. */
export function accept(request: BridgeRequest, finding: Finding, sites: Sites, known?: StoredVisitor): Identity {
  if (finding.is !== "found") return nobody(request);
  const { profile, since, authTime } = finding.visitor;
  const same = known?.profile.id === profile.id ? known : undefined;
  // Some providers give a new `auth_time` within a session, as after a login on another device.
  const start = { since: Math.min(since!, same?.since ?? Infinity), authTime: same?.authTime ?? authTime };
  const visitor = remember(request, { ...finding.visitor, ...start }, sites);
  noteConfirmation(request, visitor, sites, finding.at);
  return { is: "confirmed", visitor };
}

export const asksAboutNewSessions = ({ config, provider }: Bridge): boolean =>
  config.personalizeWithCookies && provider.frameLogin !== "off";

async function askAnew(request: BridgeRequest, sites: Sites): Promise<Identity> {
  if (!asksAboutNewSessions(request.bridge)) return nobody(request);
  return accept(request, await ask(request, { lane: "newSession" }), sites);
}

async function confirmKnown(
  request: BridgeRequest,
  visitor: Visitor,
  sites: Sites,
  isView: boolean,
): Promise<Identity> {
  // Without a session cookie to show a logout in this browser, each request needs a check of its own.
  const confirmation = await confirm(request, visitor.stored, { mayReuse: !!request.bridge.provider.sessionCookie });
  if (confirmation.is === "unknown") return { is: "unchecked", visitor };
  // The session may go on: with another user, or without the bridge's own part of it.
  if (confirmation.is === "ended") return isView ? askAnew(request, sites) : nobody(request);
  noteConfirmation(request, visitor, sites, confirmation.at);
  return { is: "confirmed", visitor };
}

async function refresh(request: BridgeRequest, visitor: Visitor, sites: Sites): Promise<Identity> {
  if (request.bridge.provider.frameLogin !== "off") {
    const finding = await ask(request, { lane: "confirmation", sub: visitor.account.id });
    return finding.is === "failed" ? { is: "unchecked", visitor } : accept(request, finding, sites, visitor.stored);
  }
  const answer = await readProfileAgain(request, visitor.stored);
  if (answer.is !== "read") return answer.is === "unknown" ? { is: "unchecked", visitor } : nobody(request);
  return confirmKnown(
    request,
    amend(request, visitor, { profile: answer.profile, isStale: undefined }, sites),
    sites,
    true,
  );
}

/** A token needs no cookie, so its check can still show that the session has ended. */
async function recall(request: BridgeRequest, visitor: Visitor, { hasTokenExpired }: Evidence): Promise<Identity> {
  if (!wasConfirmedLately(request, visitor)) return { is: "unseen", visitor };
  if (request.bridge.provider.check.by !== "token") return { is: "confirmed", visitor };
  const { is } = hasTokenExpired ? { is: "unknown" } : await confirm(request, visitor.stored, { mayReuse: false });
  return is === "ended" ? nobody(request) : { is: is === "active" ? "confirmed" : "unchecked", visitor };
}

/**
 * Notes a sign-in by the button. A click by a visitor who is not confirmed waits for the session that it belongs to.
 * The login that follows may change the profile, or the user without changing the session cookie. So the next view asks
 * again: the `visitor` cookie is marked, and the new text of the `sites` cookie ends the pause after a failed flow.
 */
export async function noteSignIn(request: BridgeRequest, identity: Identity, approval?: Approval): Promise<void> {
  const { sites } = await readStored(request);
  const visitor = identity.is === "nobody" ? undefined : identity.visitor;
  const owner = identity.is === "confirmed" || approval?.by === "dialog" ? visitor : undefined;
  const approvals = approval ? [approval] : [];
  writeSites(request, owner ? withSites(sites, owner.stored, approvals) : withUnclaimed(sites, approvals));
  if (visitor) amend(request, visitor, { isStale: true }, sites);
}

export async function identify(request: BridgeRequest, { isView = false } = {}): Promise<Identity> {
  const { bridge, http } = request;
  // Only the discovery document says for certain which provider this is, and so which cookies count.
  if (http.header("cookie")) await bridge.oidc.discoverIfMissing();
  if (!bridge.oidc.metadata || bridge.provider.check.by === "nothing") return NOBODY;

  const stored = await readStored(request);
  const { visitor, sites } = stored;
  const evidence = gatherEvidence(request, stored, isView);
  switch (decide(evidence)) {
    case "forget":
      return nobody(request);
    case "ignore":
      return NOBODY;
    case "ask":
      return askAnew(request, sites);
    case "refresh":
      return refresh(request, visitor!, sites);
    case "confirm":
      return confirmKnown(request, visitor!, sites, isView);
    case "recall":
      return recall(request, visitor!, evidence);
    case "doubt":
      return { is: "unchecked", visitor: visitor! };
  }
}
