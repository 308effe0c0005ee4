// The focus goes to the page's own button, whose accessible name is the generic label. So the frame says the name.
import type { FedcmPersonalizedButton } from "./personalized-button.js";

/** A screen reader drops what is announced before it has dealt with the focus. */
const ANNOUNCE_MS = 300;
/** By now the page has put the frame on show. */
const SHOWN_MS = 150;

const emptyBlock = document.createElement("div");
let timer: ReturnType<typeof setTimeout> | undefined;

/** Call it at each update from the page. */
export function followFocus(button: FedcmPersonalizedButton, hasFocus: boolean): void {
  // Firefox tells screen readers of a frame that loaded out of sight only at its next change, and would not say that one.
  setTimeout(() => document.body.append(emptyBlock), SHOWN_MS);
  clearTimeout(timer);
  if (hasFocus) timer = setTimeout(() => (button.announces = true), ANNOUNCE_MS);
  else button.announces = false;
}
