import type { Look } from "./options.js";

export interface ButtonState {
  look: Look;
  locale: string;
  color: string;
  /** The brand color takes white text. */
  onDark: boolean;
  disabled: boolean;
  busy: boolean;
}

/**
 * Gives a native button the classes and variables that button.css reads. Both buttons go through here, so they match.
 * Styles are set through the CSSOM, which a Content-Security-Policy without inline styles allows.
 */
export function applyState(
  button: HTMLButtonElement,
  { look, locale, color, onDark, disabled, busy }: ButtonState,
): void {
  button.className = [look.type, look.theme, look.size, look["logo-align"], onDark ? "deep" : ""].join(" ");
  button.style.setProperty("--brand", color);
  button.style.borderRadius = look.radius && `${look.radius}px`;
  button.lang = locale;
  // The label's own words decide. Names and initials are in <bdi>, which does not count.
  button.dir = "auto";
  button.disabled = disabled;
  button.ariaBusy = `${busy}`;
}
