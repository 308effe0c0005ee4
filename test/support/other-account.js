/** Runs in a page. The middle of "Use another account", if that is on show. */
export function anotherMiddle() {
  const control = document.querySelector("fedcm-button")?.shadowRoot?.querySelector("#another");
  if (!control?.offsetWidth) return undefined;
  control.scrollIntoView({ block: "nearest", behavior: "instant" });
  const { x, y, width, height } = control.getBoundingClientRect();
  return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
}

export const ANOTHER = { name: "Use another account" };
