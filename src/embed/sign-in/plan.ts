// Which ways of signing in an attempt tries, in what order, and when it stops. The controller only carries this out.
// The manual's table of what a click does is written from it.
import type { Freshness } from "../../common/protocol/client-info.js";
import { frameCanLearn, needsRedirect, type RedirectPlace } from "../../common/protocol/learning.js";
import type { UxMode } from "../host.js";
import type { Outcome } from "./outcome.js";

export type Step =
  /** FedCM: in active mode after a click, and in passive mode for a prompt. */
  | "dialog"
  /** The provider's own popup, which gives a token. */
  | "popup"
  /** The site's login, by way of the bridge, which learns the visitor's name on the way. */
  | "bridge"
  /** A message to a bridge's frame, so that it looks for the name at its next view, and may show it on this site. */
  | "record-click"
  | "site-login";

export interface Situation extends RedirectPlace {
  isPrompt: boolean;
  handsOff: boolean;
  uxMode: UxMode;
  /** The site has set `mediation="required"`. */
  wantsChooser: boolean;
  hasActiveMode: boolean;
  /** The last dialogs all ended without a sign-in, so they may not work for this visitor. */
  dialogKeepsFailing: boolean;
  /** False once the provider has refused this origin, or a bridge or its provider is down. */
  mayUseProvider: boolean;
  hasPopup: boolean;
  /** There is a `fallback-url` or an `initiateLoginUri`. */
  hasLoginUrl: boolean;
  isBridge: boolean;
  /** The site is the bridge's operator's own. */
  isFirstParty: boolean;
}

const wantsDialog = ({ uxMode, hasFedcm }: Situation): boolean => uxMode === "auto" && hasFedcm;

/** Without active mode, the dialog never opens for a visitor who is logged out. */
const isDialogReliable = (situation: Situation): boolean => situation.hasActiveMode && !situation.dialogKeepsFailing;

/**
 * Only the site's own request knows what it wants from the provider. So the bridge logs the visitor in ahead of it only
 * where the frame cannot learn the name afterwards.
 */
function stepsBeforeLoginOnBridge(situation: Situation): Step[] {
  const redirect: Step[] = needsRedirect(situation) ? ["bridge"] : [];
  const record: Step[] = situation.frameUsesCookies ? ["record-click"] : [];
  if (situation.isFirstParty) return [...redirect, ...record];
  if (frameCanLearn(situation) && !situation.wantsChooser) return record;
  if (wantsDialog(situation)) return isDialogReliable(situation) ? ["dialog", ...record] : record;
  const mayRedirect = situation.uxMode === "redirect" || (situation.isOwnSite && situation.frameUsesCookies);
  return mayRedirect ? [...redirect, ...record] : record;
}

function stepsBeforeLogin(situation: Situation): Step[] {
  const { hasPopup, uxMode } = situation;
  if (!situation.mayUseProvider) return [];
  if (situation.isBridge) return stepsBeforeLoginOnBridge(situation);
  if (situation.handsOff) return wantsDialog(situation) && isDialogReliable(situation) ? ["dialog"] : [];

  const steps: Step[] = [];
  const isLastResort = !hasPopup && !situation.hasLoginUrl;
  if (wantsDialog(situation) && (isDialogReliable(situation) || isLastResort)) steps.push("dialog");
  if (hasPopup && uxMode !== "redirect") steps.push("popup");
  return steps;
}

/** The steps, if each turns out to be unavailable. */
export function plan(situation: Situation): Step[] {
  if (situation.isPrompt) return situation.handsOff ? ["dialog", "site-login"] : ["dialog"];
  return [...stepsBeforeLogin(situation), "site-login"];
}

/**
 * A click that would take the visitor to a bridge's pages first asks whether they work. No other click waits.
 * The dialog's popup needs the provider too, and the redirect finds that out by itself.
 */
export function checkBeforeClick(situation: Situation): Freshness | undefined {
  if (!situation.isBridge || situation.isPrompt) return undefined;
  const [first] = plan(situation);
  if (first === "dialog") return "live";
  return first === "bridge" ? "revalidated" : undefined;
}

/** The step that follows one that has ended so. With none, the attempt is over. */
export function stepAfter(situation: Situation, step: Step, ending: Outcome["kind"]): Step | undefined {
  if (ending === "chosen" || ending === "recorded") return "site-login";
  // Nobody has clicked for a prompt, so one that fails leads nowhere.
  if (situation.isPrompt) return undefined;
  if (ending === "provider-down") return "site-login";
  const steps = plan(situation);
  return ending === "unavailable" ? steps[steps.indexOf(step) + 1] : undefined;
}

/** How the last dialogs on this page have ended. */
export interface DialogHistory {
  /** How many clicks in a row have ended at the dialog. */
  dismissals: number;
  wasAccountGone: boolean;
}

export const NO_HISTORY: DialogHistory = { dismissals: 0, wasAccountGone: false };

/** A bridge's login can fail on a page of the provider's, which the visitor can only close. So it gets fewer tries. */
const DIALOG_TRIES = { bridge: 2, other: 3 };

export const dialogKeepsFailing = ({ dismissals, wasAccountGone }: DialogHistory, isBridge: boolean): boolean =>
  wasAccountGone || dismissals >= DIALOG_TRIES[isBridge ? "bridge" : "other"];

/** `step` was an attempt's last. */
export function historyAfter(
  history: DialogHistory,
  { isPrompt }: Situation,
  step: Step,
  ending: Outcome["kind"],
): DialogHistory {
  if (ending === "account-gone") return { ...history, wasAccountGone: true };
  if (isPrompt) return history;
  return step === "dialog" && ending === "dismissed" ? { ...history, dismissals: history.dismissals + 1 } : NO_HISTORY;
}
