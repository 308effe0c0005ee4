import { choose, LOOK, propertyName } from "../common/look/options.js";

const CHOICES: Record<string, readonly string[]> = {
  ...LOOK,
  "ux-mode": ["auto", "popup", "redirect"],
  personalize: ["auto", "off"],
};
const FLAGS = ["auto-select", "prompt", "disabled"];

/** The attributes that go into a FedCM request. */
export const REQUEST_ATTRIBUTES = [
  "context",
  "auto-select",
  "client-id",
  "login-hint",
  "domain-hint",
  "fields",
  "params",
  "auth-nonce",
  "login-uri",
];

export const ATTRIBUTES = [
  ...new Set([...Object.keys(CHOICES), ...FLAGS, ...REQUEST_ATTRIBUTES, "fallback-url", "radius", "locale"]),
];

/** Gives each attribute a property that reflects it, as on a built-in element. */
export function reflectAttributes(prototype: HTMLElement): void {
  for (const name of ATTRIBUTES) {
    const isFlag = FLAGS.includes(name);
    Object.defineProperty(prototype, propertyName(name), {
      get(this: HTMLElement) {
        const raw = this.getAttribute(name);
        // Some frameworks write a flag that is off as "false" or "0".
        if (isFlag) return raw !== null && !/^(false|0)$/i.test(raw);
        return CHOICES[name] ? choose(name, raw, CHOICES[name]) : raw;
      },
      set(this: HTMLElement, value: unknown) {
        if (value == null || (isFlag && value === false)) this.removeAttribute(name);
        else
          this.setAttribute(name, name === "params" && typeof value !== "string" ? JSON.stringify(value) : `${value}`);
      },
    });
  }
}

/** Properties set before the script arrived sit on the instance, where they hide the accessors. */
export function upgradeProperties(element: HTMLElement): void {
  const own = element as unknown as Record<string, unknown>;
  for (const property of ATTRIBUTES.map(propertyName)) {
    if (Object.hasOwn(own, property)) {
      const value = own[property];
      delete own[property];
      own[property] = value;
    }
  }
}
