// Clicks the site's control as the visitor would have.
import { BEFORE_CLICK } from "../../common/press-events.js";

/** Sets an attribute, and returns a function that puts the page's own value back. */
function override(element: Element, name: string, value: string): () => void {
  const own = element.getAttribute(name);
  element.setAttribute(name, value);
  return () => (own === null ? element.removeAttribute(name) : element.setAttribute(name, own));
}

/** Whether this click, on the control itself, would open a new tab or window. */
export function opensTab(
  { ctrlKey, metaKey, shiftKey, button }: MouseEvent,
  control: HTMLElement | undefined,
): boolean {
  const { form, type } = (control ?? {}) as Partial<HTMLButtonElement>;
  const isLink = !!control?.closest("a");
  if (button) return button === 1 && isLink;
  return (ctrlKey || metaKey || shiftKey) && (isLink || (!!form && type === "submit"));
}

/**
 * Whether a click on the control would have the browser ask for a field of its form.
 * A control that only shares the password form cannot be waiting for that, and so has a handler.
 */
export function isFormIncomplete(control: HTMLElement): boolean {
  const { form, type, formNoValidate } = control as HTMLButtonElement;
  const isChecked = /submit|image/.test(type) && !formNoValidate;
  return isChecked && !!form?.matches(":invalid:not([novalidate])") && !form.querySelector("[type=password]");
}

/** Whether the browser has answered a press by asking for a field. */
export const isAskingForField = (control: HTMLElement): boolean =>
  !!(control.getRootNode() as ParentNode).querySelector(":invalid:focus");

/**
 * `tabClick` is the visitor's click, if it asked for a new tab. Its keys are passed on, for routers and handlers to see.
 * Once the visitor's click is too old for a new window to be allowed, the control opens in this one.
 */
export function press(control: HTMLElement, tabClick?: MouseEvent): void {
  const link = control.closest("a");
  const opener = link ?? control;
  const name = link ? "target" : "formtarget";
  const target =
    opener.getAttribute(name) ??
    (control as HTMLButtonElement).form?.getAttribute("target") ??
    document.querySelector("base")?.target;
  const staysHere = !target || /^_(self|top|parent)$/i.test(target) || (Reflect.get(window, target) as Window)?.window;
  const mayOpen = navigator.userActivation?.isActive !== false;
  const keys = mayOpen && tabClick;
  // Not every browser opens a tab for the keys of a script's click.
  const newTarget = staysHere ? keys && link && "_blank" : !mayOpen && "_self";
  const restore = newTarget ? override(opener, name, newTarget) : undefined;
  const init = keys || { bubbles: true, cancelable: true, composed: true };
  for (const type of BEFORE_CLICK) control.dispatchEvent(new PointerEvent(type, init));
  // A custom element may have its own `click`, and an SVG element has none.
  if (!keys && control.click) control.click();
  else control.dispatchEvent(new MouseEvent("click", init));
  restore?.();
}
