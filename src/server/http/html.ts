/** Markup that is safe to put in a page as it is. */
export class Html {
  constructor(readonly text: string) {}
}

type Part = Html | string | false | null | undefined | readonly Part[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

function render(part: Part): string {
  if (part instanceof Html) return part.text;
  if (typeof part === "string") return part.replace(/[&<>"']/g, (character) => ENTITIES[character]!);
  return Array.isArray(part) ? part.map(render).join("") : "";
}

/** A template in which every value is text, unless it is `Html`. Quote every attribute. */
export const markup = (strings: TemplateStringsArray, ...parts: Part[]): Html =>
  new Html(strings.reduce((page, string, index) => page + render(parts[index - 1]) + string));

/** Cloudflare's Rocket Loader would defer a script without that attribute, by a loader that our pages' policy blocks. */
export const scriptElement = ({ attributes, code = "" }: { attributes?: Html; code?: string }): Html =>
  markup`<script data-cfasync="false"${attributes && markup` ${attributes}`}>${new Html(code)}</script>`;
