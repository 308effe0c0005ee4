import { REQUEST_ATTRIBUTES } from "./attributes.js";
import { endFlow, flow, isRunning } from "./flow.js";
import type { Host } from "./host.js";

/** Returns a function to call after each change. It shows the prompt once, and again only if a pending one's request changes. */
export function createPrompt(host: Host, show: () => void): (isWanted: boolean) => void {
  let lastRequest = "";
  return (isWanted) => {
    const request = isWanted ? REQUEST_ATTRIBUTES.map((name) => host.getAttribute(name)).join() : "";
    if (request === lastRequest) return;
    const isFirst = !lastRequest;
    const isPending = isRunning("prompt", host);
    lastRequest = request;
    if (isPending) endFlow();
    if (isWanted && !flow && (isFirst || isPending)) show();
  };
}
