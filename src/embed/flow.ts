// Keeps the page to one request at a time, and turns its outcome into one event.
import { warn } from "../common/log.js";
import { FedcmButtonError } from "./error.js";
import type { Host } from "./host.js";
import { postToken } from "./post-token.js";
import { readLoginUri, type CredentialDetail } from "./request.js";

/** A prompt is the browser's passive dialog, which the visitor did not ask for. */
export type FlowKind = "click" | "prompt";

/** Fired on the window, so that another provider's script withdraws its prompt and does not take its end for a dismissal. */
const CLICK_FLOW_STARTS = "fedcm-button:sign-in";

/** The owner of the one flow that a provider's buttons may have. */
export class Flows {
  #kind: FlowKind | undefined;
  #button: Host | undefined;
  #controller: AbortController | undefined;

  get kind(): FlowKind | undefined {
    return this.#kind;
  }

  /** The kind of the flow, if it is this button's. */
  kindOf(button: Host): FlowKind | false | undefined {
    return this.#button === button && this.#kind;
  }

  endPrompt(): void {
    if (this.#kind === "prompt") this.#end();
  }

  /** A prompt ends with its button. A sign-in that a click began does not. */
  endStrayPrompt(): void {
    if (!this.#button?.isConnected) this.endPrompt();
  }

  #end = (): void => {
    this.#controller?.abort();
    this.#kind = undefined;
  };

  /** Replaces any pending flow with this one. Resolves with the credential, if there is one. */
  async run(
    button: Host,
    kind: FlowKind,
    attempt: (signal: AbortSignal) => Promise<CredentialDetail | void>,
  ): Promise<CredentialDetail | void> {
    this.#end();
    const { signal } = (this.#controller = new AbortController());
    this.#kind = kind;
    this.#button = button;
    // A page that comes back from the back-forward cache must not still be busy.
    addEventListener("pagehide", this.#end, { signal });
    if (kind === "prompt") addEventListener(CLICK_FLOW_STARTS, this.#end, { signal });
    else dispatchEvent(new Event(CLICK_FLOW_STARTS));

    /** The flow ends before its event, so that a listener can start the next. */
    const finish = (type?: string, detail?: object): void => {
      if (!signal.aborted) this.#end();
      if (!type) return;
      // A click may have closed the menu that the button was in.
      for (const target of button.isConnected ? [button] : [button, document]) {
        target.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
      }
    };

    try {
      const loginUri = readLoginUri(button);
      const credential = await attempt(signal);
      if (!credential) return finish();
      finish("fedcm-credential", credential);
      if (loginUri) postToken(button, loginUri, credential.token);
      return credential;
    } catch (error) {
      if (error instanceof FedcmButtonError) {
        const { code, message, url } = error;
        warn(message);
        finish("fedcm-error", { code, message, url });
      } else if (kind === "prompt" && (signal.aborted || (error as Error).name === "NotAllowedError")) {
        // The prompt was withdrawn, or refused because another is showing. The visitor cancelled nothing.
        finish();
      } else {
        finish("fedcm-cancel");
      }
    }
  }
}
