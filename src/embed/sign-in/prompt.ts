import { REQUEST_ATTRIBUTES } from "../../common/attributes.js";
import type { Host } from "../host.js";
import type { Controller } from "./controller.js";

/** Returns a function to call after each change. It shows the prompt once, and again only if a pending one's request changes. */
export function createPrompt(host: Host, controller: Controller, show: () => void): (isWanted: boolean) => void {
  let lastRequest: string | undefined;
  return (isWanted) => {
    // A prompt ends with its button, and the button that replaces it may come here first.
    if (!controller.attempt?.host.isConnected) controller.endPrompt();
    const request = isWanted ? REQUEST_ATTRIBUTES.map((name) => host.getAttribute(name)).join() : undefined;
    if (request === lastRequest) return;
    const isFirst = !lastRequest;
    const isPending = controller.attempt?.host === host && controller.attempt.isPrompt;
    lastRequest = request;
    if (isPending) controller.endPrompt();
    if (isWanted && !controller.attempt && (isFirst || isPending)) show();
  };
}
