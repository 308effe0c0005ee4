// Keeps the page to one request at a time, and turns its outcome into one event.
import { warn } from "../common/log.js";
import { FedcmButtonError } from "./error.js";
import type { Host } from "./host.js";
import { postToken } from "./post-token.js";
import { readRequest, type CredentialDetail, type SignInRequest } from "./request.js";

/** A prompt is the browser's passive dialog, which the visitor did not ask for. */
export type FlowKind = "click" | "prompt";

export type Attempt = (request: SignInRequest, signal: AbortSignal) => Promise<CredentialDetail | void>;

interface Flow {
  button: Host;
  kind: FlowKind;
  controller: AbortController;
}

/** Fired on the window, so that another provider's script withdraws its prompt and does not take its end for a dismissal. */
const CLICK_FLOW_STARTS = "fedcm-button:sign-in";

export let flow: Flow | undefined;

export const isRunning = (kind: FlowKind, button: Host): boolean => flow?.kind === kind && flow.button === button;

export function endFlow(): void {
  flow?.controller.abort();
  flow = undefined;
}

export function endPrompt(): void {
  if (flow?.kind === "prompt") endFlow();
}

function startFlow(button: Host, kind: FlowKind): AbortSignal {
  endFlow();
  flow = { button, kind, controller: new AbortController() };
  const { signal } = flow.controller;
  // A page that comes back from the back-forward cache must not still be busy.
  addEventListener("pagehide", endFlow, { signal });
  if (kind === "prompt") addEventListener(CLICK_FLOW_STARTS, endFlow, { signal });
  else dispatchEvent(new Event(CLICK_FLOW_STARTS));
  return signal;
}

/** Replaces any pending flow with this one. Resolves with whether the visitor signed in. */
export async function runFlow(button: Host, kind: FlowKind, attempt: Attempt): Promise<boolean> {
  const signal = startFlow(button, kind);

  /** The flow ends before its event, so that a listener can start the next. */
  function finish(type?: string, detail?: object): void {
    if (!signal.aborted) endFlow();
    if (type) button.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  try {
    const request = readRequest(button);
    const credential = await attempt(request, signal);
    if (credential) {
      finish("fedcm-credential", credential);
      if (request.loginUri) postToken(button, request.loginUri, credential.token);
      return true;
    }
    finish();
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
  return false;
}
