// Keeps the page to one request at a time, and turns its outcome into one event.
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";
import { create } from "./dom.js";
import type { Host } from "./host.js";
import { readRequest, type CredentialDetail, type SignInRequest } from "./request.js";

interface Flow {
  button: Host;
  /** The browser's prompt, which the visitor did not ask for, rather than a click. */
  passive: boolean;
  controller: AbortController;
}

export let flow: Flow | undefined;

export function endFlow(): void {
  flow?.controller.abort();
  flow = undefined;
}

function postToken(action: string, { token }: CredentialDetail): void {
  const value = typeof token === "string" ? token : JSON.stringify(token);
  const input = create("input", { name: "token", value });
  document.body.appendChild(create("form", { action, method: "post", target: "_self", hidden: true }, input)).submit();
}

/** Replaces any pending flow with this one. Resolves with whether the visitor signed in. */
export async function runFlow(
  button: Host,
  passive: boolean,
  attempt: (request: SignInRequest, signal: AbortSignal) => Promise<CredentialDetail | void>,
): Promise<boolean> {
  endFlow();
  const { controller } = (flow = { button, passive, controller: new AbortController() });
  const { signal } = controller;
  // The flow ends first, so that a listener can start the next.
  const finish = (type?: string, detail?: object): void => {
    if (flow?.controller === controller) endFlow();
    if (type) button.dispatchEvent(new CustomEvent(`fedcm-${type}`, { detail, bubbles: true, composed: true }));
  };
  // A page that comes back from the back-forward cache must not still be busy.
  addEventListener("pagehide", endFlow, { signal });

  try {
    const request = readRequest(button);
    const credential = await attempt(request, signal);
    if (!credential) finish();
    else {
      finish("credential", credential);
      if (request.loginUri) postToken(request.loginUri, credential);
      return true;
    }
  } catch (error) {
    if (error instanceof FedcmButtonError) {
      const { code, message, url } = error;
      warn(message);
      finish("error", { code, message, url });
    } else if (!(passive && signal.aborted)) finish("cancel");
  }
  return false;
}
