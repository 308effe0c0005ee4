// Which ways of signing in an attempt tries, in what order, and when it stops. The controller only carries this out.
// The manual's table of what a click does is written from it.
import type { UxMode } from "../host.js";
import type { Outcome } from "./outcome.js";

export type Step =
  /** FedCM: in active mode after a click, and in passive mode for a prompt. */
  | "dialog"
  /** The provider's own popup, which gives a token. */
  | "popup"
  /** The site's login, by way of the bridge, which learns the visitor's name on the way. */
  | "bridge"
  | "site-login";

export interface Situation {
  isPrompt: boolean;
  handsOff: boolean;
  uxMode: UxMode;
  hasFedcm: boolean;
  hasActiveMode: boolean;
  /** The last dialogs all ended without a sign-in, so they may not work for this visitor. */
  dialogKeepsFailing: boolean;
  /** False once the provider has refused this origin, or a bridge has not answered. */
  mayUseProvider: boolean;
  hasPopup: boolean;
  /** There is a `fallback-url` or an `initiateLoginUri`. */
  hasLoginUrl: boolean;
  isBridge: boolean;
  /** The site is the bridge's operator's own. */
  isFirstParty: boolean;
  /** The button can show a name on this site only if a click without a dialog goes through the bridge. */
  needsBridge: boolean;
}

/** The steps, if each turns out to be unavailable. */
export function plan(situation: Situation): Step[] {
  const { handsOff, uxMode, hasFedcm, hasPopup } = situation;
  if (situation.isPrompt) return handsOff ? ["dialog", "site-login"] : ["dialog"];
  if (!situation.mayUseProvider) return ["site-login"];
  const wantsDialog = uxMode === "auto" && hasFedcm;
  // Without active mode, the dialog never opens for a visitor who is logged out.
  const isDialogReliable = situation.hasActiveMode && !situation.dialogKeepsFailing;

  if (handsOff) {
    if (wantsDialog && !situation.isFirstParty) return isDialogReliable ? ["dialog", "site-login"] : ["site-login"];
    const isAskedFor = situation.isBridge && uxMode === "redirect";
    return isAskedFor || situation.needsBridge ? ["bridge", "site-login"] : ["site-login"];
  }

  const steps: Step[] = [];
  const isLastResort = !hasPopup && !situation.hasLoginUrl;
  if (wantsDialog && (isDialogReliable || isLastResort)) steps.push("dialog");
  if (hasPopup && uxMode !== "redirect") steps.push("popup");
  return [...steps, "site-login"];
}

/** The step that follows one that has ended so. With none, the attempt is over. */
export function stepAfter(situation: Situation, step: Step, ending: Outcome["kind"]): Step | undefined {
  if (ending === "chosen") return "site-login";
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

/** A bridge's login can fail on a page of the provider's, which the visitor can only close. So it gets one try. */
const DIALOG_TRIES = { bridge: 1, other: 3 };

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
