import type { ButtonState } from "../../common/look/button-state.js";

const MID_CHANNEL = 127;

/** The look and language for the frame. It cannot see the page's color scheme, so that is read from `button`. */
export function appearanceOf(button: HTMLElement, { look, locale }: ButtonState): object {
  // Where the theme is `auto`, the button's text is near black or near white, so any one channel tells which.
  const [red] = getComputedStyle(button).color.match(/\d+/) ?? [];
  const pageTheme = Number(red) > MID_CHANNEL ? "dark" : "light";
  return { ...look, theme: look.theme === "auto" ? pageTheme : look.theme, locale };
}
