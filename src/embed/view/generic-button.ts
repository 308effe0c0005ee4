import { applyState, type ButtonState } from "../../common/look/button-state.js";
import { LOOK } from "../../common/look/options.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { create } from "../dom.js";

export interface GenericButton {
  button: HTMLButtonElement;
  /** Draws the state and returns the label's text. */
  draw(state: ButtonState): string;
  /** Fills the logo's disc. Decoding an image is slow, so it is left to the frame if one is on its way. */
  drawLogo(): void;
}

/** Hebrew is the first such script in Unicode. */
const MAY_BE_RIGHT_TO_LEFT = /[\u0590-\uffff]/;

/** The button in the site's page. Its markup is that of the frame's generic button. */
export function createGenericButton(settings: EmbedSettings): GenericButton {
  const { labels, name, logo, initial } = settings;
  const disc = create("bdi", { className: "logo", ariaHidden: "true" }, logo ? "" : initial);
  const text = create("span", { className: "text" });
  const button = create("button", {}, disc, text);

  function draw(state: ButtonState): string {
    const parts = labels[state.locale]!.split("\t")[LOOK.context.indexOf(state.look.context)]!.split("\n");
    const label = parts.join(name);
    // Replacing the text under a pressed pointer would lose the click.
    if (text.textContent !== label) {
      // A page's first <bdi> sets up the browser's bidirectional layout, which is slow.
      const tag = MAY_BE_RIGHT_TO_LEFT.test(label) ? "bdi" : "span";
      text.replaceChildren(...parts.flatMap((part, index) => (index ? [create(tag, {}, name), part] : part)));
    }
    applyState(button, state);
    return label;
  }

  function drawLogo(): void {
    if (!logo || disc.firstElementChild || disc.textContent) return;
    const onerror = (): void => disc.replaceChildren(initial);
    disc.append(create("img", { alt: "", loading: "lazy", referrerPolicy: "no-referrer", onerror, src: logo }));
  }

  return { button, draw, drawLogo };
}
