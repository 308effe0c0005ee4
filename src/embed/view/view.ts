import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { create } from "../dom.js";
import type { Host } from "../host.js";
import { repeatTabOnHost } from "./focus-traps.js";
import { createGenericButton, type GenericButton } from "./generic-button.js";
import { createOverlay, type Overlay } from "./overlay.js";

export type View = GenericButton & Overlay;

/** Fills the element's shadow root. `onSight` is called whenever the element comes into view. */
export function createView(host: Host, settings: EmbedSettings, onSight: () => void): View {
  const generic = createGenericButton(settings);
  const overlay = createOverlay(host, generic, settings);
  // Only in a slot do the children have styles, by which focus traps can tell that they are hidden.
  host.shadowRoot!.append(generic.button, overlay.layer, create("slot", { hidden: true }));
  generic.button.onkeydown = (event) => repeatTabOnHost(host, event);

  // jsdom has none.
  if (globalThis.IntersectionObserver) {
    new IntersectionObserver((entries) => {
      // While it was hidden, the element was told of no change in its styles.
      overlay.update();
      if (entries.at(-1)!.isIntersecting) onSight();
    }).observe(host);
  }
  return { ...generic, ...overlay };
}
