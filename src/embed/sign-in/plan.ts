// Which ways of signing in an attempt tries, in order. The manual's table of paths is written from this function.
import type { UxMode } from "../host.js";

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
