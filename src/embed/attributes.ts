import { ATTRIBUTES, CHOICES, FLAGS } from "../common/attributes.js";
import { choose, propertyName } from "../common/look/options.js";
import { asText } from "./dom.js";
import type { Host } from "./host.js";

/** Some frameworks write a flag that is off as one of these. */
const OFF = /^(false|0)$/i;

const PROPERTIES = ATTRIBUTES.map(propertyName);

/** Gives each attribute a property that reflects it, as on a built-in element. */
export function reflectAttributes(prototype: HTMLElement, isOneClick: (host: Host) => boolean): void {
  for (const name of ATTRIBUTES) {
    const isFlag = FLAGS.includes(name);
    Object.defineProperty(prototype, propertyName(name), {
      get(this: Host) {
        const raw = this.getAttribute(name);
        if (isFlag) return raw !== null && !OFF.test(raw);
        // The default comes first, and that of `mediation` depends on other attributes.
        const words = name === "mediation" && isOneClick(this) ? ["optional", "required"] : CHOICES[name];
        return words ? choose(name, raw, words) : raw;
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
  for (const property of PROPERTIES) {
    if (!Object.hasOwn(own, property)) continue;
    const value = own[property];
    delete own[property];
    own[property] = value;
  }
}
