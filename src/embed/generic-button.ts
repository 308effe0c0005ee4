import { initial } from "../common/look/brand.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { dress, type FaceState } from "../common/look/face.js";
import { aroundPlaceholder } from "../common/labels/locale.js";
import { LOOK } from "../common/look/options.js";
import { create } from "./dom.js";

export interface GenericButton {
  button: HTMLButtonElement;
  /** Draws the state and returns the label's text. */
  draw(face: FaceState): string;
}

/** The button in the site's page. Its markup is that of the frame's generic face. */
export function createGenericButton({ name, logo, labels }: EmbedSettings): GenericButton {
  const mark = create("span", { className: "logo", ariaHidden: "true" });
  const text = create("span", { className: "text" });
  const button = create("button", {}, mark, text);
  const onerror = (): void => mark.replaceChildren(initial(name));
  mark.append(logo ? create("img", { alt: "", referrerPolicy: "no-referrer", onerror, src: logo }) : initial(name));

  return {
    button,
    draw(face) {
      const [before, after] = aroundPlaceholder(labels[face.locale]![LOOK.context.indexOf(face.look.context)]!);
      const label = before + name + after;
      // Replacing the text under a pressed pointer would lose the click.
      if (text.textContent !== label) text.replaceChildren(before!, create("bdi", {}, name), after!);
      dress(button, face);
      return label;
    },
  };
}
