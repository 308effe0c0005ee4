import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { warn } from "../common/log.js";
import { DEFAULT_TAG } from "../common/tag.js";
import { reflectAttributes } from "./attributes.js";
import { FedcmButton } from "./element.js";
import { Controller } from "./sign-in/controller.js";

/** Registers the element for one provider. Doing it again for the same provider changes nothing. */
export function define(settings: EmbedSettings, tag = DEFAULT_TAG): void {
  const earlier = customElements.get(tag) as { configURL?: string } | undefined;
  if (earlier) {
    if (earlier.configURL !== settings.configURL) warn(`<${tag}> is another provider's. Set data-tag.`);
    return;
  }

  const controller = new Controller(settings);
  class ProviderButton extends FedcmButton {
    static configURL = settings.configURL;
    static base = settings.base;
    constructor() {
      super(settings, controller);
    }
  }
  reflectAttributes(ProviderButton.prototype, (host) => host.autoSelect || controller.handsOff(host));
  FedcmButton.register(tag, ProviderButton);
}
