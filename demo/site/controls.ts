// A control for every attribute, from the package's custom-elements manifest.
import { createRequire } from "node:module";
import { buttonLabels } from "fedcm-button/frame";
import { html } from "hono/html";
import { options, type Markup } from "../web.js";

interface Attribute {
  name: string;
  description: string;
  type: { text: string };
}

const manifest = createRequire(import.meta.url)("fedcm-button/custom-elements.json") as {
  modules: { declarations: { tagName: string; attributes: Attribute[] }[] }[];
};
export const ATTRIBUTES = manifest.modules
  .flatMap(({ declarations }) => declarations)
  .find(({ tagName }) => tagName === "fedcm-button")!.attributes;

const EXAMPLES: Record<string, string> = {
  "client-id": "shop",
  "auth-nonce": "from getNonce",
  "login-hint": "grace@navy.example",
  "domain-hint": "example.com",
  fields: "name, email",
  params: '{"scope": "orders"}',
  "login-uri": "/session",
  "fallback-url": "/login",
  radius: "pixels",
};

const LOOK = ["context", "type", "theme", "size", "shape", "radius", "logo-align", "locale", "disabled"];

export const isLook = (name: string): boolean => LOOK.includes(name);

/** The first word is the default. Where that depends on something else, it is empty. */
function wordsFor({ name, type }: Attribute): string[] | null {
  const listed = type.text.match(/(?<=")\w+(?=")/g);
  if (name === "locale") return ["", ...Object.keys(buttonLabels()).sort()];
  return name === "mediation" ? ["", ...listed!] : listed;
}

export function control(attribute: Attribute, value: string | undefined): Markup {
  const { name, description, type } = attribute;
  const words = wordsFor(attribute);
  let input = html`<input name="${name}" value="${value}" placeholder="${EXAMPLES[name]}" spellcheck="false" />`;
  if (type.text === "boolean")
    input = html`<input type="checkbox" name="${name}" value="" ${value !== undefined && "checked"} />`;
  // A value from the URL that is not in the list stays in the control, as it does on the button.
  if (words)
    input = html`<select name="${name}">
      ${options([...new Set([...words, value ?? words[0]!])], value)}
    </select>`;
  return html`<label title="${description}" class="${isLook(name) ? "look" : "behaviour"}"
    ><code>${name}</code>${input}</label
  >`;
}
