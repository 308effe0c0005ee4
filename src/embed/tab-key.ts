/**
 * focus-trap wraps around only if the innermost target of a Tab is its first or last control, and it does not look into
 * shadow roots. So it is shown the key once more, on the element itself. Returns false if it has moved the focus.
 */
export const showTabToTraps = (host: HTMLElement, { type, key, shiftKey, defaultPrevented }: KeyboardEvent): boolean =>
  key !== "Tab" || defaultPrevented || host.dispatchEvent(new KeyboardEvent(type, { key, shiftKey, cancelable: true }));
