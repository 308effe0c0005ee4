// The element, in the place and the box of the app's control. That is never moved, as React and Vue would throw.
import { warn } from "../common/log.js";
import { BEFORE_CLICK } from "../common/press-events.js";
import type { AttachSettings } from "../common/protocol/attach-settings.js";
import { DEFAULT_TAG } from "../common/tag.js";
import { boxOf, type Box } from "./box.js";
import { isOnShow } from "./find.js";

/** On the control. The element hides and presses whatever has it. */
const MARK = "data-fedcm-control";

const element = document.createElement(DEFAULT_TAG);
// The control's ancestors get these when the element presses it, and must not also get the visitor's own.
for (const type of [...BEFORE_CLICK, "click"]) element.addEventListener(type, (event) => event.stopPropagation());

/** Holds a new place for the element, which would start to work at once. */
const spot = document.createElement("template");
let marked: HTMLElement | undefined;
/** The control's box without the element for a sibling, and with it. The app may have styles such as `a + a`. */
let alone: Box, crowded: Box;

export const isTaken = (): boolean => !!document.querySelector(`[${MARK}]`);

/** Lets the app lay out its control as if the element were not there. `placeBeside` must follow before the page is drawn. */
export function stepAside(): void {
  marked?.removeAttribute(MARK);
  // Hiding it would take its focus.
  element.style.position = "fixed";
}

/** Puts `spot` on a side where the selector, which may count siblings, still matches the control. */
function findSpot(control: HTMLElement, outer: HTMLElement, selector: string): boolean {
  element.remove();
  alone = boxOf(control, outer);
  outer.before(spot);
  if (!control.matches(selector)) outer.after(spot);
  crowded = boxOf(control, outer);
  if (control.matches(selector)) return true;
  warn(`the selector must not count siblings: ${selector}`);
  return false;
}

/** With no control, the element leaves the page. */
export function placeBeside(control: HTMLElement | undefined, { clientId, rule }: AttachSettings): void {
  // Inside a link, as in `<a><button>`, a click on the element would also follow that link.
  marked = control?.parentElement!.closest<HTMLElement>("a,button") ?? control;
  if (!marked) return element.remove();
  // A move reloads the frame.
  const isBeside = element.nextElementSibling === marked || element.previousElementSibling === marked;
  if (!isBeside && !findSpot(control!, marked, rule.selector)) return spot.remove();

  const box = boxOf(control!, marked);
  for (const name in box) if (box[name] === crowded[name]) box[name] = alone[name]!;
  element.style.cssText = "";
  Object.assign(element.style, box);
  marked.setAttribute(MARK, "");
  // Setting any attribute has the element look at its control again.
  const attributes = { context: "continue", ...rule.attributes, "client-id": clientId, control: `[${MARK}]` };
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  spot.replaceWith(element);
  // The element has left on show what it cannot press, and must take no room beside that.
  if (isOnShow(marked)) element.style.display = "none";
}
