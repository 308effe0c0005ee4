// The site's own link or button, among the element's children.
import type { Host } from "../host.js";

const CONTROLS = "a,button,[type=submit],[type=image],[type=button]";
const DISABLED = ":disabled,[aria-disabled=true]";

export const isDisabled = (control: Element | undefined): boolean => !!control?.matches(DISABLED);

/** Whether the page's own styles show `element`, supposing that they show the host. */
function isShown(element: HTMLElement, host: Host): boolean {
  if (element === host) return true;
  return !element.inert && getComputedStyle(element).display !== "none" && isShown(element.parentElement!, host);
}

/** The control that a visitor could have pressed without the script. */
export function findControl(host: Host): HTMLElement | undefined {
  // Out of the page, a form does not submit and a framework has dropped its handlers.
  const all = [...host.querySelectorAll<HTMLElement>(host.isConnected ? CONTROLS : "a[href]")];
  // The slot hides the children, and they would inherit that.
  const slot = host.shadowRoot!.lastChild as HTMLSlotElement;
  slot.hidden = false;
  const visibilities = ["visible", getComputedStyle(host).visibility];
  const shown = all.filter((each) => isShown(each, host) && visibilities.includes(getComputedStyle(each).visibility));
  slot.hidden = true;
  // A site may hide its only control, so that it does not flash before the script runs.
  return shown.find((each) => !isDisabled(each)) ?? shown[0] ?? (host.fallbackUrl ? undefined : all[0]);
}

/** Styles are read only if some control is disabled, which is rare. */
export const wrapsDisabledControl = (host: Host): boolean =>
  !!host.querySelector(DISABLED) && isDisabled(findControl(host));

/** Sets an attribute, and returns a function that puts the page's own value back. */
export function override(element: Element, name: string, value: string): () => void {
  const own = element.getAttribute(name);
  element.setAttribute(name, value);
  return () => (own === null ? element.removeAttribute(name) : element.setAttribute(name, own));
}

/** Clicks the control. Once the visitor's own click is too old for a new window to be allowed, it opens in this one. */
export function press(control: HTMLElement): void {
  const name = control.matches("a") ? "target" : "formtarget";
  const target =
    control.getAttribute(name) ??
    (control as HTMLButtonElement).form?.getAttribute("target") ??
    document.querySelector("base")?.target;
  const staysHere = !target || /^_(self|top|parent)$/i.test(target) || (Reflect.get(window, target) as Window)?.window;
  const restore =
    staysHere || navigator.userActivation?.isActive !== false ? undefined : override(control, name, "_self");
  control.click();
  restore?.();
}
