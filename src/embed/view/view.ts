import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { create } from "../dom.js";
import type { Host } from "../host.js";
import { replacedBy } from "../sign-in/wrapped-control.js";
import { passTabToTraps } from "./focus-traps.js";
import { createGenericButton, type GenericButton } from "./generic-button.js";
import { createHider } from "./hide-control.js";
import { createOtherAccount, type OtherAccount } from "./other-account.js";
import { createOverlay, type Overlay } from "./overlay.js";

export interface View extends GenericButton, Overlay, OtherAccount {
  /** Shows the site's own children, or the control that the element names, in place of the button. Or the other way round. */
  showOwn(isShown: boolean): void;
}

/** Fills the element's shadow root. `onSight` is called whenever the element comes into view. */
export function createView(host: Host, settings: EmbedSettings, onSight: () => void, redraw: () => void): View {
  const generic = createGenericButton(settings);
  const overlay = createOverlay(host, generic, settings);
  const { button } = generic;
  // Only in a slot do the children have styles, by which focus traps can tell that they are hidden.
  const slot = create("slot");
  host.shadowRoot!.append(button, overlay.layer, slot);
  const otherAccount = createOtherAccount(settings, slot, redraw);
  const { another } = otherAccount;
  button.onkeydown = (event) => passTabToTraps(host, event, !event.shiftKey && !another.hidden);
  another.onkeydown = (event) => passTabToTraps(host, event, event.shiftKey);
  overlay.layer.onslotchange = redraw;

  const hideControl = createHider(host);

  function showOwn(isShown: boolean): void {
    const takesFocus = !isShown && !slot.hidden && replacedBy(host).includes(document.activeElement as HTMLElement);
    button.hidden = isShown;
    slot.hidden = !isShown;
    hideControl(isShown || !host.isConnected ? null : host.control);
    if (takesFocus) button.focus();
  }

  // jsdom has none.
  if (globalThis.IntersectionObserver) {
    new IntersectionObserver((entries) => {
      // While it was hidden, the element was told of no change in its styles.
      overlay.update();
      if (entries.at(-1)!.isIntersecting) onSight();
    }).observe(host);
  }
  return { ...generic, ...overlay, ...otherAccount, showOwn };
}
