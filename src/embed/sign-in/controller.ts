// Runs the steps of one attempt at a time for a provider's buttons, and turns the outcome into one event.
import { warn } from "../../common/log.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { ACCOUNT_GONE, HAND_OFF_TOKEN } from "../../common/protocol/hand-off.js";
import type { Host } from "../host.js";
import { knownClient, lookUpClient, refusal } from "../registration.js";
import type { Attempt } from "./attempt.js";
import { hasActiveMode, hasFedcm, viaDialog } from "./dialog.js";
import { failure, UNAVAILABLE, type Outcome } from "./outcome.js";
import { plan, type Step } from "./plan.js";
import { viaPopup } from "./popup.js";
import { postToken } from "./post-token.js";
import { once, readLoginUri, readRequest } from "./request.js";
import { findLogin, viaBridge, viaSiteLogin } from "./site-login.js";

const STEPS: Record<Step, (attempt: Attempt) => Promise<Outcome>> = {
  dialog: viaDialog,
  popup: viaPopup,
  bridge: viaBridge,
  "site-login": viaSiteLogin,
};

/** Fired on the window, so that another provider's script withdraws its prompt and does not take its end for a dismissal. */
const CLICK_STARTS = "fedcm-button:sign-in";

/** A bridge's login can fail on a page of the provider's, which the visitor can only close. So it gets one try. */
const DISMISSALS_BEFORE_NEXT_STEP = { bridge: 1, other: 3 };

function fire(host: Host, type: string, detail?: object): void {
  // A click may have closed the menu that the button was in.
  for (const target of host.isConnected ? [host] : [host, document]) {
    target.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}

export class Controller {
  /** The attempt that is under way. */
  attempt: Attempt | undefined;
  readonly #settings: EmbedSettings;
  #abort: AbortController | undefined;
  /** How many clicks in a row have ended at the dialog. Only `#runSteps` writes it. */
  #dismissals = 0;

  constructor(settings: EmbedSettings) {
    this.#settings = settings;
  }

  /** Every button of a bridge does, whatever its attribute says. */
  handsOff(host: Host): boolean {
    return host.handOff || !!(this.#settings.handOff || knownClient(this.#settings, host.clientId!)?.bridge);
  }

  /** The steps that a click or a prompt would take now. */
  plan(host: Host, isPrompt = false, isBridgeDown = false): Step[] {
    const settings = this.#settings;
    const { login, bridge } = knownClient(settings, host.clientId!) ?? {};
    return plan({
      isPrompt,
      handsOff: this.handsOff(host),
      uxMode: host.uxMode,
      hasFedcm: hasFedcm(),
      hasActiveMode: hasActiveMode(),
      dialogKeepsFailing: this.#dismissals >= DISMISSALS_BEFORE_NEXT_STEP[bridge ? "bridge" : "other"],
      mayUseProvider: !isBridgeDown && !refusal(settings, host.clientId!),
      hasPopup: settings.popup,
      hasLoginUrl: !!(host.fallbackUrl || login),
      isBridge: !!bridge,
      isFirstParty: !!bridge?.firstParty,
      needsBridge: !!bridge?.origins.includes(location.origin),
    });
  }

  endPrompt(): void {
    if (this.attempt?.isPrompt) this.#end();
  }

  #end = (): void => {
    this.#abort?.abort();
    this.attempt = undefined;
  };

  /** Replaces any attempt with a new one. It has begun when this returns, and has fired its event when this resolves. */
  async run(host: Host, isPrompt: boolean, locale: string): Promise<Outcome> {
    this.#end();
    const { signal } = (this.#abort = new AbortController());
    const handsOff = this.handsOff(host);
    const attempt: Attempt = (this.attempt = {
      host,
      settings: this.#settings,
      locale,
      isPrompt,
      handsOff,
      followsDismissal: !!this.#dismissals,
      signal,
      request: once(() => readRequest(host, handsOff)),
    });
    // A page that comes back from the back-forward cache must not still be busy.
    addEventListener("pagehide", this.#end, { signal });
    if (isPrompt) addEventListener(CLICK_STARTS, this.#end, { signal });
    else dispatchEvent(new Event(CLICK_STARTS));

    let loginUri: string | undefined;
    const outcome = await this.#prepare(attempt)
      .then((prepared) => {
        loginUri = prepared.loginUri;
        return this.#runSteps(attempt, prepared.steps);
      })
      .catch(failure);

    // The attempt ends before its event, so that a listener can start the next.
    if (!signal.aborted) this.#end();
    if (outcome.kind === "credential") {
      fire(host, "fedcm-credential", outcome.credential);
      if (loginUri) postToken(host, loginUri, outcome.credential.token);
    } else if (outcome.kind === "dismissed") {
      fire(host, "fedcm-cancel");
    } else if (outcome.kind === "failed") {
      const { code, message, url } = outcome.error;
      warn(message);
      fire(host, "fedcm-error", { code, message, url });
    }
    return outcome;
  }

  /** Throws for a mistake that no step could get round, before the visitor is asked anything. */
  async #prepare(attempt: Attempt): Promise<{ steps: Step[]; loginUri?: string | undefined }> {
    const { host, settings, isPrompt } = attempt;
    if (!attempt.handsOff) {
      attempt.request();
      return { steps: this.plan(host, isPrompt), loginUri: readLoginUri(host) };
    }
    try {
      readLoginUri(host);
    } catch (error) {
      warn((error as Error).message);
    }
    const isBridgeDown = !!settings.handOff && !isPrompt && !(await lookUpClient(settings, host.clientId!));
    await findLogin(attempt);
    return { steps: this.plan(host, isPrompt, isBridgeDown) };
  }

  async #runSteps(attempt: Attempt, steps: Step[]): Promise<Outcome> {
    const dismissals = this.#dismissals;
    if (!attempt.isPrompt) this.#dismissals = 0;
    let outcome = UNAVAILABLE;
    for (const step of steps) {
      if (step === "popup" && outcome.kind === "unavailable" && outcome.isProviderDown) continue;
      outcome = await STEPS[step](attempt).catch(failure);

      if (outcome.kind === "credential") {
        // A bundled element may learn only from the token that its provider is a bridge.
        if (!attempt.handsOff && outcome.credential.token !== HAND_OFF_TOKEN) break;
        return viaSiteLogin({ ...attempt, handsOff: true });
      }
      if (outcome.kind === "failed") {
        if (!attempt.handsOff || step === "site-login") break;
        // The site's login would sign in someone else than the visitor chose. Their next click goes straight there.
        if (outcome.error.code === ACCOUNT_GONE) {
          this.#dismissals = Infinity;
          break;
        }
        warn(outcome.error.message);
        outcome = UNAVAILABLE;
      }
      if (outcome.kind === "dismissed" && step === "dialog" && !attempt.isPrompt) this.#dismissals = dismissals + 1;
      // Nobody has clicked for a prompt, so one that fails leads nowhere.
      if (outcome.kind !== "unavailable" || attempt.isPrompt) break;
    }
    return outcome;
  }
}
