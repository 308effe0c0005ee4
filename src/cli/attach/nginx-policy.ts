// nginx maps that add sources to an app's Content-Security-Policy, and take nothing away.
import { FALLBACKS, type Directive } from "../directives.js";
import { literal } from "../nginx-text.js";

/** The sources to add to each directive. None holds a space, a comma or a semicolon. */
export type Additions = Partial<Record<Directive, string[]>>;

const APP_POLICY = "$upstream_http_content_security_policy";

/** A directive starts a policy or follows a semicolon. Commas separate policies. */
const start = (directive: string): string => String.raw`(?:.*?[;,])??\s*${directive}(?=[\s;,]|$)`;

/** Each map reads the one before. `'none'` may not stand beside a source, so it goes. */
function addingMap(from: string, to: string, directive: Directive, sources: string[]): string {
  const added = literal(sources.join(" "), "A URL in the config").slice(1, -1);
  const lines = [directive, ...FALLBACKS[directive]].map((each) => {
    const pattern = String.raw`"~*^(${start(each)})(\s+'none')?([^;,]*)(.*)$"`;
    // The sources of default-src or child-src are copied, as the new directive takes their place.
    const isCopied = each !== directive && each !== "script-src";
    return `  ${pattern} "${isCopied ? `$1$2$3; ${directive}` : "$1"}$3 ${added}$4";\n`;
  });
  return `map ${from} ${to} {\n${lines.join("")}  default ${from};\n}\n`;
}

/** Defines `$NAME_policy`, and `$NAME_nonce`, which is an attribute for the tag or nothing. */
export function policyMaps(name: string, additions: Additions): string {
  const nonces = ["script-src-elem", ...FALLBACKS["script-src-elem"]].map(
    (each) => String.raw`  "~*^${start(each)}[^;,]*?'nonce-([\w+/=-]+)'" 'nonce="$1"';` + "\n",
  );
  const steps = Object.entries(additions) as [Directive, string[]][];
  const after = (count: number): string => (count ? `$${name}_policy${count < steps.length ? count : ""}` : APP_POLICY);
  return [
    "# The tag gets the page's nonce. The policy gets the button's sources, where it would otherwise block them.\n",
    `map ${APP_POLICY} $${name}_nonce {\n${nonces.join("")}}\n`,
    ...steps.map(([directive, sources], index) => addingMap(after(index), after(index + 1), directive, sources)),
  ].join("");
}
