// Finds the site's own link or button among the element's children.
import type { Host } from "../host.js";

const NATIVE = "a,button,[type=submit],[type=image],[type=button]";
const SCRIPTED = '[role=button],[role=link],[tabindex="0"]';
const DISABLED = ":disabled,[aria-disabled=true]";

export const isDisabled = (control: Element | undefined): boolean => !!control?.matches(DISABLED);

/** The elements in `root`, each followed by those in its open shadow root, where design systems keep their controls. */
export const descendants = (root: ParentNode): HTMLElement[] =>
  [...root.querySelectorAll<HTMLElement>("*")].flatMap((each) =>
    each.shadowRoot ? [each, ...descendants(each.shadowRoot)] : each,
  );

/** A custom element that may have its control in a closed shadow root, which no click on it or around it reaches. */
export const isOpaque = (element: Element): boolean =>
  element.localName.includes("-") && element.matches(":defined") && !element.shadowRoot;

/** A listener cannot be seen, but React sets `onclick` beside its own. */
const isScripted = (element: HTMLElement): boolean =>
  (!!element.onclick || element.matches(SCRIPTED)) && ![element, ...descendants(element)].some(isOpaque);

/** All that a click may work on. Out of the page, a form does not submit and a framework has dropped its handlers. */
export const controlsIn = (host: Host): HTMLElement[] =>
  descendants(host).filter((each) =>
    host.isConnected ? each.matches(NATIVE) || isScripted(each) : each.matches("a[href]"),
  );

/** The first enabled control of the kind that is likeliest to sign in. */
function likeliest(controls: HTMLElement[], host: Host): HTMLElement | undefined {
  // Beside a native control, anything else is more likely its wrapper.
  const natives = controls.filter((each) => each.matches(NATIVE) && !each.shadowRoot);
  // A component's button holds the site's label. Any other in a shadow root may only clear a field.
  const labelled = natives.filter((each) => host.contains(each) || each.querySelector("slot:not([name])"));
  const best = [labelled, natives, controls].find(({ length }) => length);
  return best?.find((each) => !isDisabled(each)) ?? best?.[0];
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
  return inner && !isDisabled(control) ? innermost(inner, among) : control;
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
  const control = likeliest(shown, host) ?? (host.fallbackUrl ? undefined : likeliest(all, host));
  return control && innermost(control, shown);
}
