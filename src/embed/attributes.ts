import { choose, LOOK, propertyName } from "../common/look/options.js";
import { asText } from "./dom.js";

const CHOICES: Record<string, readonly string[]> = {
  ...LOOK,
  "ux-mode": ["auto", "popup", "redirect"],
  personalize: ["auto", "off"],
  loading: ["eager", "lazy"],
};
const FLAGS = ["hand-off", "auto-select", "prompt", "disabled"];

const REQUEST_TEXTS = ["client-id", "login-hint", "domain-hint", "fields", "params", "auth-nonce", "login-uri"];

/** The attributes that go into a request. */
export const REQUEST_ATTRIBUTES = [...REQUEST_TEXTS, "context", "auto-select", "hand-off"];

export const ATTRIBUTES = [...Object.keys(CHOICES), ...FLAGS, ...REQUEST_TEXTS, "fallback-url", "radius", "locale"];
const PROPERTIES = ATTRIBUTES.map(propertyName);

/** Some frameworks write a flag that is off as one of these. */
const OFF = /^(false|0)$/i;

/** Gives each attribute a property that reflects it, as on a built-in element. */
export function reflectAttributes(prototype: HTMLElement): void {
  for (const name of ATTRIBUTES) {
    const isFlag = FLAGS.includes(name);
    Object.defineProperty(prototype, propertyName(name), {
      get(this: HTMLElement) {
        const raw = this.getAttribute(name);
        if (isFlag) return raw !== null && !OFF.test(raw);
        return CHOICES[name] ? choose(name, raw, CHOICES[name]) : raw;
      },
      set(this: HTMLElement, value: unknown) {
        if (value == null || (isFlag && value === false)) this.removeAttribute(name);
        else this.setAttribute(name, name === "params" ? asText(value) : (value as string));
      },
    });
  }
}

/** Properties set before the script arrived sit on the instance, where they hide the accessors. */
export function upgradeProperties(element: HTMLElement): void {
  const own = element as unknown as Record<string, unknown>;
  for (const property of PROPERTIES) {
    if (!Object.hasOwn(own, property)) continue;
    const value = own[property];
    delete own[property];
    own[property] = value;
  }
}
