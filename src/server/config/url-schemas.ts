import * as z from "zod/mini";
import { originProblem, serverAddressProblem, serverUrlProblem, urlProblem } from "./urls.js";

/**
 * Text that `problem` finds nothing wrong with, trimmed and then put in one spelling.
 * `outline` is as much of the rule as a JSON Schema can tell an editor.
 */
export function checkedText(
  outline: RegExp,
  problem: (text: string) => string | undefined,
  normalize = (text: string): string => text,
): z.ZodMiniType<string, string> {
  return z.pipe(
    z.string().check(z.meta({ pattern: outline.source })),
    z.transform((raw: string, context) => {
      const message = problem(raw.trim());
      if (!message) return normalize(raw.trim());
      context.issues.push({ code: "custom", message, input: raw });
      return z.NEVER;
    }),
  );
}

export const URL_OUTLINE = /^\s*[Hh][Tt][Tt][Pp][Ss]?:\/\//;
const ORIGIN_OUTLINE = new RegExp(`${URL_OUTLINE.source}[^/*?#]+\\/?\\s*$`);

export const secureUrl = checkedText(URL_OUTLINE, urlProblem, (text) => new URL(text).href);
export const origin = checkedText(ORIGIN_OUTLINE, originProblem, (text) => new URL(text).origin);

export const serverUrl = checkedText(URL_OUTLINE, serverUrlProblem, (text) => new URL(text).href);
export const serverAddress = checkedText(URL_OUTLINE, serverAddressProblem, (text) =>
  new URL(text).href.replace(/\/$/, ""),
);

const isInlineImage = (text: string): boolean => /^data:image\/[\w+.-]+[;,]/.test(text);
export const imageUrl = checkedText(
  new RegExp(`${URL_OUTLINE.source}|^\\s*data:image\\/`),
  (text) => (isInlineImage(text) ? undefined : urlProblem(text)),
  (text) => new URL(text).href,
);
