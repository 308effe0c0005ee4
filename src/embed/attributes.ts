import { ATTRIBUTES, CHOICES, FLAGS } from "../common/attributes.js";
import { choose, propertyName } from "../common/look/options.js";
import { asText } from "./dom.js";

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
        if (isFlag ? !value : value == null) this.removeAttribute(name);
        else this.setAttribute(name, name === "params" ? asText(value) : (value as string));
      },
    });
  }
}

/** Properties set before the script arrived sit on the instance, where they hide the accessors. */
export function upgradeProperties(element: HTMLElement): void {
  const own = element as unknown as Record<string, unknown>;
  for (const property of ATTRIBUTES.map(propertyName)) {
    if (!Object.hasOwn(own, property)) continue;
    const value = own[property];
    delete own[property];
    own[property] = value;
  }
}
