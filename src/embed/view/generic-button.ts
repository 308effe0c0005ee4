import { applyState, type ButtonState } from "../../common/look/button-state.js";
import { LOOK } from "../../common/look/options.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { create } from "../dom.js";

export interface GenericButton {
  button: HTMLButtonElement;
  /** Draws the state and returns the label's text. */
  draw(state: ButtonState): string;
}

function createLogo({ logo, initial }: EmbedSettings): HTMLElement {
  const disc = create("bdi", { className: "logo", ariaHidden: "true" });
  const showInitial = (): void => disc.replaceChildren(initial);
  // Lazy, so that it is not fetched while the stylesheet hides it for a frame that is on its way.
  if (logo)
    disc.append(
      create("img", { alt: "", loading: "lazy", referrerPolicy: "no-referrer", onerror: showInitial, src: logo }),
    );
  else showInitial();
  return disc;
}

/** The button in the site's page. Its markup is that of the frame's generic button. */
export function createGenericButton(settings: EmbedSettings): GenericButton {
  const { labels, name } = settings;
  const text = create("span", { className: "text" });
  const button = create("button", {}, createLogo(settings), text);

  function draw(state: ButtonState): string {
    const parts = labels[state.locale]!.split("\t")[LOOK.context.indexOf(state.look.context)]!.split("\n");
    const label = parts.join(name);
    // Replacing the text under a pressed pointer would lose the click.
    if (text.textContent !== label) {
      text.replaceChildren(...parts.flatMap((part, index) => (index ? [create("bdi", {}, name), part] : part)));
    }
    applyState(button, state);
    return label;
  }

  return { button, draw };
}
