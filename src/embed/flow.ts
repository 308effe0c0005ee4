// Keeps the page to one request at a time, and turns its outcome into one event.
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";
import { CLICK } from "../common/protocol/messages.js";
import { asText, create } from "./dom.js";
import type { Host } from "./host.js";
import { readRequest, type CredentialDetail, type SignInRequest } from "./request.js";

interface Flow {
  button: Host;
  /** The browser's prompt, which the visitor did not ask for, rather than a click. */
  passive: boolean;
  controller: AbortController;
}

export type Attempt = (request: SignInRequest, signal: AbortSignal) => Promise<CredentialDetail | void>;

export let flow: Flow | undefined;

export function endFlow(): void {
  flow?.controller.abort();
  flow = undefined;
}

export function endPrompt(): void {
  if (flow?.passive) endFlow();
}

function postToken(button: Host, action: string, { token }: CredentialDetail): void {
  const own = { name: "token", value: asText(token) };
  // The token goes last, so that it also wins on servers that take `token[]` for `token`.
  const fields = [...button.querySelectorAll<HTMLInputElement>("[type=hidden]:not([disabled],[name=token])"), own];
  const inputs = fields.map(({ name, value }) => create("input", { name, value }));
  const form = create("form", { action, method: "post", target: "_self", hidden: true }, ...inputs);
  document.body.append(form);
  // A field named "submit" would hide the form's own method.
  create("form").submit.call(form);
}

/** Replaces any pending flow with this one. Resolves with true if the visitor signed in. */
export async function runFlow(button: Host, passive: boolean, attempt: Attempt): Promise<true | void> {
  endFlow();
  flow = { button, passive, controller: new AbortController() };
  const { signal } = flow.controller;
  // The flow ends first, so that a listener can start the next.
  const finish = (type?: string, detail?: object): void => {
    if (!signal.aborted) endFlow();
    if (type) button.dispatchEvent(new CustomEvent(`fedcm-${type}`, { detail, bubbles: true, composed: true }));
  };
  // A page that comes back from the back-forward cache must not still be busy.
  addEventListener("pagehide", endFlow, { signal });
  // A click ends the prompt of another provider's script too, which would otherwise take its end for a dismissal.
  if (passive) addEventListener(CLICK, endFlow, { signal });
  else dispatchEvent(new Event(CLICK));

  try {
    const request = readRequest(button);
    const credential = await attempt(request, signal);
    if (!credential) finish();
    else {
      finish("credential", credential);
      if (request.loginUri) postToken(button, request.loginUri, credential);
      return true;
    }
  } catch (error) {
    if (error instanceof FedcmButtonError) {
      const { code, message, url } = error;
      warn(message);
      finish("error", { code, message, url });
    } else {
      // A prompt that was withdrawn, or refused because another is showing, was not cancelled by the visitor.
      finish(passive && (signal.aborted || (error as Error).name === "NotAllowedError") ? "" : "cancel");
    }
  }
}
