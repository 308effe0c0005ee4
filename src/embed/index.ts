import { HEX_COLOR } from "../common/look/brand.js";
import { embedSettings, type PublicSettings } from "../common/protocol/embed-settings.js";
import type { ErrorDetail } from "./error.js";
import { webUrl } from "../common/web-url.js";
import { define } from "./define.js";
import type { FedcmButton } from "./element.js";
import { addOriginTrials } from "./origin-trials.js";
import type { CredentialDetail } from "./sign-in/outcome.js";

export { FedcmButtonError } from "./error.js";
export type { CredentialDetail, ErrorDetail, FedcmButton, PublicSettings };

/** Defines `<fedcm-button>` from the site's own bundle, in place of the provider's embed.js. On a server it only checks the settings. */
export function defineFedcmButton(settings: PublicSettings, tag?: string): void {
  if (!webUrl(settings?.configURL)) throw new TypeError("configURL must be the URL of the provider's FedCM config.");
  if (!settings.brand?.name) throw new TypeError("brand.name must be the provider's name.");
  const { color } = settings.brand;
  if (color !== undefined && !HEX_COLOR.test(color)) throw new TypeError("brand.color must be #rgb or #rrggbb.");
  if (typeof document === "undefined") return;
  addOriginTrials(settings.originTrialTokens);
  define({ ...embedSettings(settings), mayBeBridge: settings.handOff === undefined }, tag);
}

export interface FedcmButtonEventMap {
  "fedcm-credential": CustomEvent<CredentialDetail>;
  "fedcm-cancel": CustomEvent<null>;
  "fedcm-error": CustomEvent<ErrorDetail>;
}

declare global {
  interface HTMLElementTagNameMap {
    "fedcm-button": FedcmButton;
  }
  // The events bubble, so elements, the document and the window all get them.
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface GlobalEventHandlersEventMap extends FedcmButtonEventMap {}
}
