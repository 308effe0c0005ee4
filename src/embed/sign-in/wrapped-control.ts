// Finds the site's own link or button: among the element's children, or where its `control` attribute points.
import type { Host } from "../host.js";

const NATIVE = "a,button,[type=submit],[type=image],[type=button]";
const SCRIPTED = '[role=button],[role=link],[tabindex="0"]';
/** An iframe may hold a captcha. */
const FIELD = "input:not([type=hidden]),select,textarea,iframe:not([slot=frame])";
/** A link cannot be disabled, so Bootstrap and its like have a class for that. */
const DISABLED = ":disabled,[aria-disabled=true],.disabled";

export const isDisabled = (control: Element | undefined): boolean => !!control?.matches(DISABLED);

/** An element and all that is in it, open shadow roots included, where design systems keep their controls. */
const subtree = (element: Element): HTMLElement[] => [
  element as HTMLElement,
  ...[...(element.shadowRoot?.children ?? []), ...element.children].flatMap(subtree),
];

/** The one element that `control` names. There is none if the selector is wrong, or matches several. */
function namedBy(host: Host): Element | undefined {
  try {
    const [first, second] = (host.getRootNode() as ParentNode).querySelectorAll(host.control!);
    return second || first?.contains(host) ? undefined : first;
  } catch {
    return undefined;
  }
}

/** All that the button takes the place of. */
export const replacedBy = (host: Host): HTMLElement[] =>
  (host.control ? [namedBy(host)] : [...host.children]).flatMap((each) => (each ? subtree(each) : []));

/** A custom element that may have its control in a closed shadow root, which no click on it or around it reaches. */
export const isOpaque = (element: Element): boolean =>
  element.localName.includes("-") && element.matches(":defined") && !element.shadowRoot;

/** A listener cannot be seen, but React sets `onclick` beside its own. */
const isScripted = (element: HTMLElement): boolean =>
  (!!element.onclick || element.matches(SCRIPTED)) && !subtree(element).some(isOpaque);

/** All that a click may work on. Out of the page, a form does not submit and a framework has dropped its handlers. */
export const controlsIn = (host: Host): HTMLElement[] =>
  replacedBy(host).filter((each) =>
    host.isConnected ? each.matches(NATIVE) || isScripted(each) : each.matches("a[href]"),
  );

/** The first enabled control of the kind that is likeliest to sign in. */
function likeliest(controls: HTMLElement[]): HTMLElement | undefined {
  // Beside a native control, anything else is more likely its wrapper.
  const natives = controls.filter((each) => each.matches(NATIVE) && !each.shadowRoot);
  const best = natives.length ? natives : controls;
  return best.find((each) => !isDisabled(each)) ?? best[0];
}

/** Those of `elements` that the visitor would see, if the button did not hide them. */
function shownAmong(elements: HTMLElement[], host: Host): HTMLElement[] {
  const root = host.control ? namedBy(host)! : host;
  function isDisplayed(element: HTMLElement): boolean {
    if (element === root) return true;
    const parent = element.parentElement ?? ((element.parentNode as ShadowRoot).host as HTMLElement);
    return !element.inert && getComputedStyle(element).display !== "none" && isDisplayed(parent);
  }

  // The slot hides the children, and they would inherit that.
  const slot = host.shadowRoot!.lastChild as HTMLSlotElement;
  const { hidden } = slot;
  slot.hidden = false;
  const shown = elements.filter(
    (each) =>
      isDisplayed(each) && ["visible", getComputedStyle(root).visibility].includes(getComputedStyle(each).visibility),
  );
  slot.hidden = hidden;
  return shown;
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
  const shown = shownAmong(all, host);
  // A site may hide its only control, so that it does not flash before the script runs.
  const control = likeliest(shown) ?? (host.fallbackUrl ? undefined : likeliest(all));
  return control && innermost(control, shown);
}

/** Whether the button would also hide something else that the visitor can use: a field, or a second link or button. */
export function wouldHideMore(host: Host): boolean {
  const usable = replacedBy(host).filter((each) => each.matches(`${NATIVE},${FIELD}`) && !isDisabled(each));
  // Reading styles is slow, and most sites have a lone link or button.
  if (usable.every((each, index) => !index && each.matches(NATIVE))) return false;
  const control = findControl(host);
  return shownAmong(usable, host).some(
    (each) => !control || !(subtree(control).includes(each) || subtree(each).includes(control)),
  );
}
