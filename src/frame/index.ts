import { buttonLabels } from "../common/labels/catalog.js";
import { FedcmPersonalizedButton } from "./personalized-button.js";

export { buttonLabels, FedcmPersonalizedButton };
export type { UserInfo } from "../common/fedcm/api.js";
export type { Catalog, LabelOverrides } from "../common/labels/catalog.js";

FedcmPersonalizedButton.labels = buttonLabels();

if (typeof customElements !== "undefined" && !customElements.get("fedcm-personalized-button")) {
  customElements.define("fedcm-personalized-button", FedcmPersonalizedButton);
}

declare global {
  interface HTMLElementTagNameMap {
    "fedcm-personalized-button": FedcmPersonalizedButton;
  }
}
