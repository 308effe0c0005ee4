import { REQUEST_ATTRIBUTES } from "../common/attributes.js";
import type { Flows } from "./flow.js";
import type { Host } from "./host.js";

/** Returns a function to call after each change. It shows the prompt once, and again only if a pending one's request changes. */
export function createPrompt(host: Host, flows: Flows, show: () => void): (isWanted: boolean) => void {
  let lastRequest = "";
  return (isWanted) => {
    // A button that replaces another may come here first.
    flows.endStrayPrompt();
    const request = isWanted ? REQUEST_ATTRIBUTES.map((name) => host.getAttribute(name)).join() : "";
    if (request === lastRequest) return;
    const isFirst = !lastRequest;
    const isPending = flows.kindOf(host) === "prompt";
    lastRequest = request;
    if (isPending) flows.endPrompt();
    if (isWanted && !flows.kind && (isFirst || isPending)) show();
  };
}
