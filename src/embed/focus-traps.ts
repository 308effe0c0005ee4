// What focus traps need to treat the element as a native button.

/** Traps find a tab stop by this attribute. A value other than 0 is the site's own, and stays. */
export function markTabStop(host: HTMLElement, disabled: boolean): void {
  if (Number(host.getAttribute("tabindex"))) return;
  if (disabled) host.removeAttribute("tabindex");
  else host.tabIndex = 0;
}

/**
 * focus-trap wraps around only if the innermost target of a Tab is its first or last control, and it does not look into
 * shadow roots. So it is shown the key once more, on the element itself.
 */
export function repeatTabOnHost(host: HTMLElement, event: KeyboardEvent): void {
  const { type, key, shiftKey } = event;
  if (key !== "Tab" || event.defaultPrevented) return;
  const repeated = new KeyboardEvent(type, { key, shiftKey, cancelable: true, composed: true });
  host.dispatchEvent(repeated);
  if (repeated.defaultPrevented) event.preventDefault();
}
