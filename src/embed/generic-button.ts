import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { dress, type FaceState } from "../common/look/face.js";
import { aroundBrand } from "../common/labels/packed.js";
import { create } from "./dom.js";

export interface GenericButton {
  button: HTMLButtonElement;
  /** Draws the state and returns the label's text. */
  draw(face: FaceState): string;
}

/** The button in the site's page. Its markup is that of the frame's generic face. */
export function createGenericButton(settings: EmbedSettings): GenericButton {
  const { name, initial, logo } = settings;
  const mark = create("bdi", { className: "logo", ariaHidden: "true" });
  const text = create("span", { className: "text" });
  const button = create("button", {}, mark, text);
  const onerror = (): void => mark.replaceChildren(initial);
  mark.replaceChildren(logo ? create("img", { alt: "", referrerPolicy: "no-referrer", onerror, src: logo }) : initial);

  return {
    button,
    draw(face) {
      const [before, after] = aroundBrand(settings, face.locale, face.look.context);
      const label = before + name + after;
      // Replacing the text under a pressed pointer would lose the click.
      if (text.textContent !== label) text.replaceChildren(before!, create("bdi", {}, name), after!);
      dress(button, face);
      return label;
    },
  };
}
