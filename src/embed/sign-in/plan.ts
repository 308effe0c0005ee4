// Which ways of signing in an attempt tries, in what order, and when it stops. The controller only carries this out.
// The manual's table of what a click does is written from it.
import type { UxMode } from "../host.js";
import { SUPPORTS_BRIDGE, SUPPORTS_TOKENS } from "../variant.js";
import type { Outcome } from "./outcome.js";

export type Step =
  /** FedCM: in active mode after a click, and in passive mode for a prompt. */
  | "dialog"
  /** The provider's own popup, which gives a token. */
  | "popup"
  /** A message to a bridge's frame, so that it looks for the name at its next view, and may show it on this site. */
  | "record-click"
  /** A bridge's way to another account: the provider's logout, and back to the page. */
  | "logout"
  | "site-login";

export interface Situation {
  isPrompt: boolean;
  /** The visitor has pressed "Use another account". */
  wantsAnother?: boolean | undefined;
  handsOff: boolean;
  uxMode: UxMode;
  hasFedcm: boolean;
  hasActiveMode: boolean;
  /** The last dialogs all ended without a sign-in, so they may not work for this visitor. */
  dialogKeepsFailing: boolean;
  /** False once the provider has refused this origin, or a bridge or its provider is down. */
  mayUseProvider: boolean;
  hasPopup?: boolean;
  /** There is a `fallback-url` or an `initiateLoginUri`. */
  hasLoginUrl?: boolean;
  isBridge?: boolean;
  /** The site has set `mediation="required"`. */
  wantsChooser?: boolean;
  /** The bridge will ask its provider at the next view, and the browser will then let this site's frame show the name. */
  getsNameWithoutDialog?: boolean;
}

const wantsDialog = ({ uxMode, hasFedcm }: Situation): boolean => uxMode === "auto" && hasFedcm;

/** Without active mode, the dialog never opens for a visitor who is logged out. */
const isDialogReliable = (situation: Situation): boolean => situation.hasActiveMode && !situation.dialogKeepsFailing;

const handOffSteps = (situation: Situation): Step[] =>
  wantsDialog(situation) && isDialogReliable(situation) ? ["dialog"] : [];

function bridgeSteps(situation: Situation): Step[] {
  if (situation.wantsAnother) return ["logout"];
  const isDialogNeedless = situation.getsNameWithoutDialog && !situation.wantsChooser;
  return [...(isDialogNeedless ? [] : handOffSteps(situation)), "record-click"];
}

/** The steps that can give a token, and so have a chooser. */
function tokenSteps(situation: Situation): Step[] {
  const { hasPopup, uxMode, wantsAnother } = situation;
  const steps: Step[] = [];
  const isLastResort = !hasPopup && (wantsAnother || !situation.hasLoginUrl);
  if (wantsDialog(situation) && (isDialogReliable(situation) || isLastResort)) steps.push("dialog");
  if (hasPopup && uxMode !== "redirect") steps.push("popup");
  return steps;
}

function stepsBeforeLogin(situation: Situation): Step[] {
  if (!situation.mayUseProvider) return [];
  if (!SUPPORTS_TOKENS || (SUPPORTS_BRIDGE && situation.isBridge)) return bridgeSteps(situation);
  return situation.handsOff && !situation.wantsAnother ? handOffSteps(situation) : tokenSteps(situation);
}

/** The steps, if each turns out to be unavailable. */
export function plan(situation: Situation): Step[] {
  if (situation.isPrompt) return situation.handsOff ? ["dialog", "site-login"] : ["dialog"];
  return [...stepsBeforeLogin(situation), "site-login"];
}

/** A bridge's dialog may open a popup on the bridge and the provider, and its logout leads there. So both first ask whether they work. No other click waits. */
export const checksBeforeClick = (situation: Situation): boolean =>
  !!situation.isBridge && !situation.isPrompt && ["dialog", "logout"].includes(plan(situation)[0]!);

/** The step that follows one that has ended so. With none, the attempt is over. */
export function stepAfter(situation: Situation, step: Step, ending: Outcome["kind"]): Step | undefined {
  if (ending === "chosen" || (SUPPORTS_BRIDGE && ending === "recorded")) return "site-login";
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
const BRIDGE_DIALOG_TRIES = 2;
const DIALOG_TRIES = 3;

export const dialogKeepsFailing = ({ dismissals, wasAccountGone }: DialogHistory, isBridge: boolean): boolean =>
  wasAccountGone || dismissals >= (SUPPORTS_BRIDGE && isBridge ? BRIDGE_DIALOG_TRIES : DIALOG_TRIES);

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
