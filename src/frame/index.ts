import { buttonLabels } from "../common/labels/catalog.js";
import { FedcmPersonalizedButton } from "./personalized-button.js";
import { requestUserInfo, type AccountSource } from "./user-info.js";

export { buttonLabels, FedcmPersonalizedButton };
export type { UserInfo } from "../common/fedcm/api.js";
export type { Catalog, LabelOverrides } from "../common/labels/catalog.js";

FedcmPersonalizedButton.labels = buttonLabels();

const source: AccountSource = {
  findAccounts(this: FedcmPersonalizedButton) {
    return requestUserInfo({ configURL: this.configUrl!, clientId: this.clientId!, route: this.userInfoUrl });
  },
};
Object.assign(FedcmPersonalizedButton.prototype, source);

if (typeof customElements !== "undefined" && !customElements.get("fedcm-personalized-button")) {
  customElements.define("fedcm-personalized-button", FedcmPersonalizedButton);
}

declare global {
  interface HTMLElementTagNameMap {
    "fedcm-personalized-button": FedcmPersonalizedButton;
  }
}
