// The element, in the place and the box of the app's control. That is never moved, as React and Vue would throw.
import { DEFAULT_TAG } from "../common/tag.js";
import type { AttachSettings } from "../common/protocol/attach-settings.js";
import { isOnShow } from "./find.js";

/** On the control. The element hides and presses whatever has it. */
const MARK = "data-fedcm-control";

/** The box of `size="medium"`. In a smaller one the label is cut. */
const [MIN_WIDTH, MIN_HEIGHT] = [240, 32];

/** The styles by which a parent places a box. */
const PLACEMENT = ["margin", "position", "inset", "float", "order", "gridArea", "placeSelf", "verticalAlign"] as const;

export const isTaken = (): boolean => !!document.querySelector(`[${MARK}]`);

export interface StandIn {
  /** Lets the app lay out its control as if the element were not there. `placeBeside` must follow before the page is drawn. */
  stepAside(): void;
  /** With no control, the element leaves the page. */
  placeBeside(control: HTMLElement | undefined): void;
}

function boxOf(control: HTMLElement, outer: HTMLElement): Partial<CSSStyleDeclaration> {
  const { offsetWidth, offsetHeight } = control;
  const own = getComputedStyle(outer);
  const isCentered = own.marginLeft === own.marginRight && parseFloat(own.marginLeft) > 0;
  return {
    ...Object.fromEntries(PLACEMENT.map((name) => [name, own[name]])),
    // The margins that centered a narrow control would push a wider button aside.
    marginInline: isCentered && offsetWidth < MIN_WIDTH ? "auto" : "",
    display: own.display.startsWith("inline") ? "" : "block",
    width: `${Math.max(offsetWidth, MIN_WIDTH)}px`,
    ...(offsetHeight >= MIN_HEIGHT && {
      height: `${offsetHeight}px`,
      borderRadius: getComputedStyle(control).borderRadius,
    }),
  };
}

export function createStandIn({ clientId, rule }: AttachSettings): StandIn {
  let element: HTMLElement | undefined;
  let marked: HTMLElement | undefined;

  function stepAside(): void {
    if (!marked) return;
    marked.removeAttribute(MARK);
    // Hiding it would take its focus.
    element!.style.position = "fixed";
  }

  function placeBeside(control: HTMLElement | undefined): void {
    // Inside a link, as in `<a><button>`, a click on the element would also follow that link.
    marked = control?.parentElement!.closest("a,button") ?? control;
    if (!marked) return element?.remove();
    const box = boxOf(control!, marked);
    element ??= document.createElement(DEFAULT_TAG);
    element.style.cssText = "";
    Object.assign(element.style, box);
    marked.setAttribute(MARK, "");
    // Setting any attribute has the element look at its control again.
    const attributes = { context: "continue", ...rule.attributes, "client-id": clientId, control: `[${MARK}]` };
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    // A move reloads the frame.
    if (element.nextElementSibling !== marked) marked.before(element);
    // The element has left on show what it cannot press, and must take no room beside that.
    if (isOnShow(marked)) element.style.display = "none";
  }

  return { stepAside, placeBeside };
}
