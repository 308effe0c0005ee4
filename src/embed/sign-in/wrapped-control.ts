// Finds the site's own link or button among the element's children.
import type { Host } from "../host.js";

const NATIVE = "a,button,input[type=submit],input[type=image],input[type=button]";
const SCRIPTED = '[type=submit],[type=button],[role=button],[role=link],[tabindex="0"]';
const DISABLED = ":disabled,[aria-disabled=true]";

export const isDisabled = (control: Element | undefined): boolean => !!control?.matches(DISABLED);

/** The elements in `root`, and then those in their open shadow roots, where design systems keep their controls. */
export function descendants(root: ParentNode): HTMLElement[] {
  const own = [...root.querySelectorAll<HTMLElement>("*")];
  return [...own, ...own.flatMap(({ shadowRoot }) => (shadowRoot ? descendants(shadowRoot) : []))];
}

/** All that a click may work on. A listener cannot be seen, but React sets `onclick` beside its own. */
export const controlsIn = (host: Host): HTMLElement[] =>
  descendants(host).filter((each) =>
    // Out of the page, a form does not submit and a framework has dropped its handlers.
    host.isConnected ? each.onclick || each.matches(`${NATIVE},${SCRIPTED}`) : each.matches("a[href]"),
  );

/** Beside a native control, anything else is more likely its wrapper than another way to sign in. */
function likeliest(controls: HTMLElement[]): HTMLElement | undefined {
  const natives = controls.filter((each) => each.matches(NATIVE));
  const best = natives.length ? natives : controls;
  return best.find((each) => !isDisabled(each)) ?? best[0];
}

/** Whether the page's own styles show `element`, supposing that they show the host. */
function isShown(element: HTMLElement, host: Host): boolean {
  if (element === host) return true;
  const parent = element.parentElement ?? ((element.parentNode as ShadowRoot).host as HTMLElement);
  return !element.inert && getComputedStyle(element).display !== "none" && isShown(parent, host);
}

/** Where one control is all the text of another, as in `<button><a>`, a visitor's click lands on the inner one. */
function innermost(control: HTMLElement, among: HTMLElement[]): HTMLElement {
  const text = control.textContent.trim();
  const inner = among.find((each) => each !== control && control.contains(each) && each.textContent.trim() === text);
  return inner ? innermost(inner, among) : control;
}

/** The control that a visitor could have pressed without the script. */
export function findControl(host: Host): HTMLElement | undefined {
  const all = controlsIn(host);
  // The slot hides the children, and they would inherit that.
  const slot = host.shadowRoot!.lastChild as HTMLSlotElement;
  const { hidden } = slot;
  slot.hidden = false;
  const visibilities = ["visible", getComputedStyle(host).visibility];
  const shown = all.filter((each) => isShown(each, host) && visibilities.includes(getComputedStyle(each).visibility));
  slot.hidden = hidden;
  // A site may hide its only control, so that it does not flash before the script runs.
  const control = likeliest(shown) ?? (host.fallbackUrl ? undefined : likeliest(all));
  return control && innermost(control, shown);
}
