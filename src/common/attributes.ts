// The names of the attributes of <fedcm-button>. The element documents each.
import { LOOK } from "./look/options.js";

export const CHOICES: Record<string, readonly string[]> = {
  ...LOOK,
  "ux-mode": ["auto", "popup", "redirect"],
  mediation: ["required", "optional"],
  personalize: ["auto", "off"],
  loading: ["eager", "lazy"],
};
export const FLAGS = ["hand-off", "auto-select", "other-account", "prompt", "disabled"];

const REQUEST_TEXTS = ["client-id", "login-hint", "domain-hint", "fields", "params", "auth-nonce", "login-uri"];

/** The attributes that go into a request. */
export const REQUEST_ATTRIBUTES = [...REQUEST_TEXTS, "context", "auto-select", "hand-off"];

export const ATTRIBUTES = [
  ...Object.keys(CHOICES),
  ...FLAGS,
  ...REQUEST_TEXTS,
  "control",
  "fallback-url",
  "radius",
  "locale",
];
