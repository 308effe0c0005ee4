import { warn } from "../common/log.js";
import { plainText, type AttachRule } from "../common/protocol/attach-settings.js";

export const isOnShow = (element: Element): boolean =>
  element.getClientRects().length > 0 && getComputedStyle(element).visibility === "visible";

/** A template may break a label across lines, and an `<input>` has its label in `value`. */
const labelOf = (element: Element): string => plainText(element.textContent || element.getAttribute("value") || "");

/** The elements on show that the rule matches. */
export function findControls({ selector, text = "" }: AttachRule): HTMLElement[] {
  try {
    const matches = [...document.querySelectorAll<HTMLElement>(selector)];
    return matches.filter((each) => labelOf(each).includes(text) && isOnShow(each));
  } catch {
    warn(`the rule's selector is not valid CSS: ${selector}`);
    return [];
  }
}
