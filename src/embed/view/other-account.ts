// "Use another account", under the button. Whether it shows depends on the provider and the browser, and never on the visitor.
import { applyState, type ButtonState } from "../../common/look/button-state.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { ANOTHER_LABELS_PATH } from "../../common/protocol/routes.js";
import { create } from "../dom.js";

export interface OtherAccount {
  another: HTMLButtonElement;
  drawAnother(state: ButtonState, isShown: boolean): void;
}

/**
 * The control goes before `slot` once its labels have come, and `redraw` is called. They are not in the script, because few
 * pages need them, and because only the provider's answer says whether it has a way to another account.
 */
export function createOtherAccount({ base }: EmbedSettings, slot: HTMLElement, redraw: () => void): OtherAccount {
  const another = create("button", { id: "another" });
  let labels: Record<string, string> = {};
  let loading: Promise<void> | undefined;

  async function load(): Promise<void> {
    labels = (await (await fetch(base + ANOTHER_LABELS_PATH)).json()) as typeof labels;
    slot.before(another);
    redraw();
  }

  function drawAnother(state: ButtonState, isShown: boolean): void {
    // The browser logs why a request has failed.
    if (isShown) loading ??= load().catch(() => {});
    const label = labels[state.locale];
    another.hidden = !isShown || !label;
    // Replacing the text under a pressed pointer would lose the click.
    if (label && another.textContent !== label) another.textContent = label;
    applyState(another, state);
  }

  return { another, drawAnother };
}
