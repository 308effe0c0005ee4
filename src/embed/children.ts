// Follows what an element that hands off has among its children.
import { warn } from "../common/log.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import type { Host } from "./host.js";
import { knownClient, lookUpClient } from "./registration.js";
import { controlsIn, descendants, findControl, isDisabled, isOpaque } from "./sign-in/wrapped-control.js";
import { nextTask } from "./tasks.js";

export type Wrapped =
  /** A control that the element can press, or nothing that is in the way of a login URL. */
  | "usable"
  | "disabled"
  /** Something that may sign in by itself, and that the element cannot press. It stays on show. */
  | "unknown";

export interface Children {
  /** For drawing the element. */
  read(): Wrapped;
  /** Reads them again, and warns if they are still unknown. */
  explain(): Promise<void>;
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

  function inspect(): Wrapped {
    for (const root of [host, ...descendants(host).map(({ shadowRoot }) => shadowRoot)]) {
      if (root) observer.observe(root, CHANGES);
    }
    const controls = controlsIn(host);
    // Styles are read only if some control is disabled, which is rare.
    if (controls.some(isDisabled) && isDisabled(findControl(host))) return "disabled";
    if (controls.length || host.fallbackUrl || !host.isConnected) return "usable";
    // Where the client has a login URL, plain children are taken for a placeholder.
    const mayHoldControl = knownClient(settings, host.clientId!)?.login
      ? descendants(host).some(isOpaque)
      : [...host.children].some((child) => !child.matches(NOT_ON_SHOW));
    return mayHoldControl ? "unknown" : "usable";
  }

  function check(): void {
    if (inspect() !== last) onChange();
  }

  /** The provider may name a login URL. */
  async function checkWithProvider(): Promise<void> {
    if (host.clientId) await lookUpClient(settings, host.clientId);
    check();
  }

  async function explain(): Promise<void> {
    check();
    if (last === "unknown") await checkWithProvider();
    if (last === "unknown") warn("the children stay on show, as no link or button was found in them.");
  }

  function read(): Wrapped {
    last = inspect();
    if (last === "unknown") {
      // A design system may yet define and draw its elements.
      const definitions = descendants(host).map(({ localName }) => customElements.whenDefined(localName));
      void Promise.allSettled([checkWithProvider(), ...definitions])
        .then(nextTask)
        .then(explain);
    }
    return last;
  }

  return { read, explain };
}
