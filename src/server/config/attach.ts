// A client's `attach`: its schema, and the rule that it stands for.
import * as z from "zod/mini";
import { ATTRIBUTES, CHOICES, FLAGS } from "../../common/attributes.js";
import { plainText, type AttachRule } from "../../common/protocol/attach-settings.js";
import { APP_NAMES, APPS } from "./apps.js";
import { line, optional } from "./fields.js";
import { checkedText } from "./url-schemas.js";

/** attach.js sets these itself. */
const OWN_ATTRIBUTES = ["client-id", "control", "hand-off"];

function attributeSchema(name: string): z.ZodMiniType<string | number | boolean, string | number | boolean> {
  const words = CHOICES[name];
  if (words) return z.enum(words, `must be one of ${words.join(", ")}.`);
  return FLAGS.includes(name) ? z.boolean() : z.union([line(2000), z.number()], "must be text in quotes, or a number.");
}

const attributes = z.strictObject(
  Object.fromEntries(
    ATTRIBUTES.filter((name) => !OWN_ATTRIBUTES.includes(name)).map((name) => [
      name,
      z.optional(attributeSchema(name)),
    ]),
  ),
);

const pathProblem = (path: string): string | undefined =>
  /^\/(?!\/)[^?#*\\\p{Cc}]{0,500}$/u.test(path)
    ? undefined
    : `${JSON.stringify(path)} is not a page's path. Write one such as "/login", with no host, query, fragment or wildcard.`;

/** As a browser sends it. */
export const encodedPath = (path: string): string => new URL(path, "https://app.invalid").pathname;

export const attachSchema = z
  .strictObject({
    app: optional(
      z.enum(APP_NAMES, `is not a known app. Use one of ${APP_NAMES.join(", ")}, or give a path and a selector.`),
      "A known app, which supplies the keys that are left out.",
    ),
    path: optional(
      checkedText(/^\s*\//, pathProblem, encodedPath),
      "The path of the login page. A slash at its end does not count. By default the app's.",
    ),
    selector: optional(
      line(1000),
      "A CSS selector for the link or button that starts the login. By default the app's.",
    ),
    text: optional(line(300), "Plain text that the control must contain, in the same letter case."),
    attributes: optional(
      attributes,
      'Attributes for the element, such as `{"theme": "brand"}`. `context` is `continue` here.',
    ),
  })
  .check(
    z.refine(
      ({ app, path, selector }) => !!(app ?? (path && selector)),
      "needs an app, or both a path and a selector.",
    ),
  );

/** The rule's own attributes go over `defaults`. A flag that is off is left out. */
export function attachRule(
  { app, ...own }: z.output<typeof attachSchema>,
  defaults: Record<string, boolean>,
): AttachRule {
  const preset: Partial<AttachRule> = app ? APPS[app] : {};
  const text = own.text ?? preset.text;
  const values = Object.entries({ ...defaults, ...preset.attributes, ...own.attributes }).filter(
    ([, value]) => value !== undefined && value !== false,
  );
  return {
    path: (own.path ?? preset.path)!,
    selector: (own.selector ?? preset.selector)!,
    text: text && plainText(text),
    attributes: Object.fromEntries(values.map(([name, value]) => [name, String(value)])),
  };
}
