// Runs the steps of one attempt at a time for a provider's buttons, and turns the outcome into one event.
import { hasFedcm } from "../../common/fedcm/api.js";
import { warn } from "../../common/log.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import type { Host } from "../host.js";
import { askAboutClient, isBridge, knownClient, refusal } from "../registration.js";
import { SUPPORTS_BRIDGE, SUPPORTS_TOKENS } from "../variant.js";
import { frameGetsCookies } from "../view/frame.js";
import type { Attempt, Source } from "./attempt.js";
import { hasActiveMode, viaDialog } from "./dialog.js";
import { viaLogout } from "./logout.js";
import { failure, type Outcome } from "./outcome.js";
import {
  checksBeforeClick,
  dialogKeepsFailing,
  historyAfter,
  NO_HISTORY,
  plan,
  stepAfter,
  type Situation,
  type Step,
} from "./plan.js";
import { viaPopup } from "./popup.js";
import { isFormIncomplete } from "./press.js";
import { postToken } from "./post-token.js";
import { once, readLoginUri, readRequest } from "./request.js";
import { findLogin, recordClick, viaSiteLogin } from "./site-login.js";

const STEPS: Partial<Record<Step, (attempt: Attempt) => Promise<Outcome>>> = {
  dialog: viaDialog,
  "site-login": viaSiteLogin,
  ...(SUPPORTS_TOKENS && { popup: viaPopup }),
  ...(SUPPORTS_BRIDGE && { "record-click": recordClick, logout: viaLogout }),
};

/** Fired on the window, so that another provider's script withdraws its prompt and does not take its end for a dismissal. */
const CLICK_STARTS = "fedcm-button:sign-in";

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
  #history = NO_HISTORY;

  constructor(settings: EmbedSettings) {
    this.#settings = settings;
  }

  /** Every button of a bridge does, whatever its attribute says. */
  handsOff(host: Host): boolean {
    return (
      !SUPPORTS_TOKENS ||
      this.#settings.handOff ||
      host.handOff ||
      !!host.control ||
      isBridge(this.#settings, host.clientId!)
    );
  }

  /** What is known now, by default for a plain click. */
  situation({
    host,
    isPrompt = false,
    wantsAnother,
    skipsDialog,
  }: {
    host: Host;
    isPrompt?: boolean;
    wantsAnother?: boolean | undefined;
    skipsDialog?: boolean | undefined;
  }): Situation {
    const settings = this.#settings;
    const { login, bridge } = knownClient(settings, host.clientId!) ?? {};
    const onBridge = isBridge(settings, host.clientId!);
    return {
      isPrompt,
      wantsAnother,
      handsOff: this.handsOff(host),
      uxMode: skipsDialog ? "redirect" : host.uxMode,
      hasFedcm: hasFedcm(),
      hasActiveMode: hasActiveMode(),
      dialogKeepsFailing: dialogKeepsFailing(this.#history, onBridge),
      mayUseProvider: !refusal(settings, host.clientId!),
      ...(SUPPORTS_TOKENS && { hasPopup: settings.popup, hasLoginUrl: !!(host.fallbackUrl || login) }),
      ...(SUPPORTS_BRIDGE && {
        isBridge: onBridge,
        wantsChooser: host.mediation === "required",
        // Until the bridge and the frame have spoken, what the config allows is assumed.
        getsNameWithoutDialog:
          !!((bridge ?? settings).asksOnView ?? settings.personalizeWithCookies) && frameGetsCookies(settings),
      }),
    };
  }

  endPrompt(): void {
    if (this.attempt?.isPrompt) this.#end();
  }

  #end = (): void => {
    this.#abort?.abort();
    this.attempt = undefined;
  };

  /** Replaces any attempt with a new one. It has begun when this returns, and has fired its event when this resolves. */
  async run(source: Source, isPrompt: boolean): Promise<Outcome> {
    const { host } = source;
    this.#end();
    const { signal } = (this.#abort = new AbortController());
    const handsOff = this.handsOff(host);
    const attempt: Attempt = (this.attempt = {
      ...source,
      settings: this.#settings,
      isPrompt,
      handsOff,
      followsDismissal: this.#history.dismissals > 0,
      signal,
      request: once(() => readRequest(attempt)),
    });
    // A page that comes back from the back-forward cache must not still be busy.
    addEventListener("pagehide", this.#end, { signal });
    if (isPrompt) addEventListener(CLICK_STARTS, this.#end, { signal });
    else dispatchEvent(new Event(CLICK_STARTS));

    let loginUri: string | undefined;
    const outcome = await this.#prepare(attempt)
      .then((prepared) => {
        loginUri = prepared.loginUri;
        return this.#runSteps(attempt, prepared.situation);
      })
      .catch(failure);

    // The attempt ends before its event, so that a listener can start the next.
    if (!signal.aborted) this.#end();
    if (SUPPORTS_TOKENS && outcome.kind === "credential") {
      fire(host, "fedcm-credential", outcome.credential);
      if (loginUri) postToken(host, loginUri, outcome.credential.token);
    } else if (outcome.kind === "dismissed") {
      fire(host, "fedcm-cancel");
    } else if ("error" in outcome) {
      const { code, message, url } = outcome.error;
      warn(message);
      fire(host, "fedcm-error", { code, message, url });
    }
    return outcome;
  }

  /** Throws for a mistake that no step could get round, before the visitor is asked anything. */
  async #prepare(attempt: Attempt): Promise<{ situation: Situation; loginUri?: string | undefined }> {
    const { host, settings } = attempt;
    if (SUPPORTS_TOKENS && !attempt.handsOff) {
      attempt.request();
      return { situation: this.situation(attempt), loginUri: readLoginUri(host) };
    }
    try {
      readLoginUri(host);
    } catch (error) {
      warn((error as Error).message);
    }
    const login = await findLogin(attempt);
    // By the end of a dialog the browser would allow no new tab. And it should ask for a missing field before an account.
    const goesStraightOn = !!attempt.tabClick || (SUPPORTS_BRIDGE && attempt.isUnattended) || isFormIncomplete(login);
    const situation = this.situation({ ...attempt, skipsDialog: goesStraightOn && !attempt.wantsAnother });
    if (!SUPPORTS_BRIDGE || !checksBeforeClick(situation)) return { situation };
    const info = await askAboutClient(settings, host.clientId!, "live");
    const isUp = info && !info.bridge?.isProviderDown;
    return { situation: isUp ? this.situation(attempt) : { ...situation, mayUseProvider: false } };
  }

  async #runSteps(attempt: Attempt, situation: Situation, step = plan(situation)[0]!): Promise<Outcome> {
    const outcome = await STEPS[step]!(attempt).catch(failure);
    const next = stepAfter(situation, step, outcome.kind);
    if (next)
      return this.#runSteps(
        outcome.kind === "chosen" ? { ...attempt, handsOff: true, wantsAnother: false } : attempt,
        situation,
        next,
      );
    this.#history = historyAfter(this.#history, situation, step, outcome.kind);
    return outcome;
  }
}
