// Follows what an element that hands off takes the place of: its children, or the control that it names.
import { warn } from "../common/log.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import type { Host } from "./host.js";
import { knownClient, lookUpClient } from "./registration.js";
import { controlsIn, findControl, isDisabled, isOpaque, replacedBy, wouldHideMore } from "./sign-in/wrapped-control.js";
import { nextTask } from "./tasks.js";

export type Wrapped =
  /** A control that the element can press, or a login URL with nothing in its way. */
  | "usable"
  | "disabled"
  /** There is no control. The provider has yet to say whether the client has a login URL. */
  | "empty"
  /** The button would not work, or would hide something that does. It is not drawn, and the site's own markup stays on show. */
  | "unknown";

export interface Children {
  /** For drawing the element. */
  read(): Wrapped;
  /** Reads them again, and warns if they are still unknown. */
  explain(): Promise<void>;
  /** Stops following them until the next `read`. */
  stop(): void;
}

const NOT_ON_SHOW = "[slot=frame],[type=hidden],script,noscript,style,template";

const CHANGES = {
  subtree: true,
  childList: true,
  attributeFilter: ["disabled", "aria-disabled", "hidden", "class", "style"],
};

/** `onChange` is called when `read` would give another answer than it last gave. */
export function watchChildren(host: Host, settings: EmbedSettings, onChange: () => void): Children {
  const observer = new MutationObserver(check);
  let last: Wrapped | undefined;
  let doubts = 0;

  function inspect(): Wrapped {
    const replaced = replacedBy(host);
    for (const root of [host.control ? host.getRootNode() : host, ...replaced.map(({ shadowRoot }) => shadowRoot)]) {
      if (root) observer.observe(root, CHANGES);
    }
    if (wouldHideMore(host)) return "unknown";
    const controls = controlsIn(host);
    // Styles are read only if some control is disabled, which is rare.
    if (controls.some(isDisabled) && isDisabled(findControl(host))) return "disabled";
    if (controls.length || !host.isConnected) return "usable";
    if (host.control) return "unknown";
    if (host.fallbackUrl) return "usable";
    const client = knownClient(settings, host.clientId!);
    // Where the client has a login URL, plain children are taken for a placeholder.
    if (client) return client.login && !replaced.some(isOpaque) ? "usable" : "unknown";
    return [...host.children].every((child) => child.matches(NOT_ON_SHOW)) ? "empty" : "unknown";
  }

  function check(): void {
    if (host.isConnected && inspect() !== last) onChange();
  }

  const isInDoubt = (): boolean => last === "unknown" || last === "empty";

  /** The provider may name a login URL. */
  async function checkWithProvider(): Promise<void> {
    check();
    if (isInDoubt() && host.clientId) await lookUpClient(settings, host.clientId);
    check();
  }

  async function explain(): Promise<void> {
    await checkWithProvider();
    const cause = host.control ? `control="${host.control}" is left alone` : "the children stay on show";
    if (last === "unknown") warn(`${cause}, as the button needs one link or button, and no field.`);
  }

  /** The parser may yet add the children, and a design system may yet define and draw its elements. */
  async function explainLater(): Promise<void> {
    const doubt = ++doubts;
    await nextTask();
    const definitions = replacedBy(host).map(({ localName }) => customElements.whenDefined(localName));
    await Promise.allSettled([checkWithProvider(), ...definitions]);
    await nextTask();
    // A later call may wait for newer children.
    if (doubt === doubts) await explain();
  }

  function read(): Wrapped {
    last = inspect();
    if (isInDoubt()) void explainLater();
    return last;
  }

  return { read, explain, stop: () => observer.disconnect() };
}
