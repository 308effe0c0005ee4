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
  "auth-nonce": "set by the site",
  "login-hint": "grace@navy.example",
  "domain-hint": "example.com",
  fields: "name, email",
  params: '{"scope": "orders"}',
  "login-uri": "/session",
  "fallback-url": "/login",
  radius: "pixels",
};

export function control({ name, description, type }: Attribute, value: string | undefined): Markup {
  const words = name === "locale" ? ["", ...Object.keys(buttonLabels()).sort()] : type.text.match(/(?<=")\w+(?=")/g);
  let input = html`<input name="${name}" value="${value}" placeholder="${EXAMPLES[name]}" spellcheck="false" />`;
  if (type.text === "boolean")
    input = html`<input type="checkbox" name="${name}" value="" ${value !== undefined && "checked"} />`;
  // A value from the URL that is not in the list stays in the control, as it does on the button.
  if (words)
    input = html`<select name="${name}">
      ${options([...new Set([...words, value ?? words[0]!])], value)}
    </select>`;
  return html`<label title="${description}"><code>${name}</code>${input}</label>`;
}
