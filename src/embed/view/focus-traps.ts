// What focus traps need to treat the element as a native button.

import type { Host } from "../host.js";

/**
 * Traps find tab stops by their attributes, which are the page's: a framework that hydrates it warns of any that it did
 * not write, and a morph takes them away. So they are written only once the visitor acts, and again each time.
 */
export function markTabStop(host: Host, isDisabled: boolean): void {
  // To the browser, disabled="false" is on.
  if (!host.disabled) host.removeAttribute("disabled");
  for (const frame of host.querySelectorAll<HTMLElement>("[slot=frame]")) frame.tabIndex = -1;
  // A value other than 0 is the site's own, and stays.
  if (Number(host.getAttribute("tabindex"))) return;
  if (isDisabled) host.removeAttribute("tabindex");
  else host.tabIndex = 0;
}

/**
 * focus-trap wraps around only if the innermost target of a Tab is its first or last control, and it does not look into
 * shadow roots. So it is shown the key once more, on the element itself. Other traps take the element for one tab stop,
 * and must not hear a Tab that `staysInside` it.
 */
export function passTabToTraps(host: HTMLElement, event: KeyboardEvent, staysInside: boolean): void {
  const { type, key, shiftKey } = event;
  if (key !== "Tab" || event.defaultPrevented) return;
  if (staysInside) return event.stopPropagation();
  const repeated = new KeyboardEvent(type, { key, shiftKey, cancelable: true, composed: true });
  host.dispatchEvent(repeated);
  if (repeated.defaultPrevented) event.preventDefault();
}
