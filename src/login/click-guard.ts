// A site can open the popup under the second half of a double click, or under a held key, or uncover it just then.

const DELAY_MS = 500;

/** Lets the chooser's form be sent once, by a press that began after it had been in view for a moment. */
export function guardChooser(): void {
  let armed = false;
  let pressedTooSoon = false;
  let submitted = false;
  let turn = 0;

  function setArmed(value: boolean): void {
    armed = value;
    // Not `disabled`, which would take the keyboard's focus away.
    for (const button of document.querySelectorAll(".account")) button.setAttribute("aria-disabled", `${!armed}`);
  }

  function startAgain(): void {
    const mine = ++turn;
    setArmed(false);
    // A page that is out of view gets no animation frame.
    requestAnimationFrame(() => setTimeout(() => mine === turn && !document.hidden && setArmed(true), DELAY_MS));
  }

  for (const type of ["DOMContentLoaded", "visibilitychange", "focus"]) addEventListener(type, startAgain);
  addEventListener("pageshow", () => (submitted = false));
  addEventListener("pointerdown", () => (pressedTooSoon = !armed));
  addEventListener("keydown", ({ repeat }) => (pressedTooSoon = !armed || repeat));

  addEventListener("submit", (event) => {
    if (!armed || pressedTooSoon || submitted) event.preventDefault();
    else submitted = true;
    // Assistive technology clicks without a press.
    pressedTooSoon = false;
  });
}
