import { warnUnknown } from "../log.js";

/** The look options that take one of a few words, default first. No word repeats, so each is also a CSS class. */
export const LOOK = {
  context: ["signin", "signup", "continue", "use"],
  type: ["standard", "icon"],
  theme: ["auto", "light", "dark", "brand"],
  size: ["large", "medium", "small"],
  shape: ["rounded", "pill", "square"],
  "logo-align": ["start", "center"],
} as const;

export type LookName = keyof typeof LOOK;
export type Choice<Name extends LookName> = (typeof LOOK)[Name][number];
export type Context = Choice<"context">;

/** One sentence for each context, in the order of `LOOK.context`. */
export type Sentences = readonly [string, string, string, string];

/** A checked look. `radius` is a number of pixels, or empty to let `shape` decide. */
export type Look = { [Name in LookName]: Choice<Name> } & { radius: string };

export const propertyName = (attribute: string): string =>
  attribute.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

export function choose<Word extends string>(name: string, raw: unknown, words: readonly Word[]): Word {
  const word = String(raw ?? "")
    .trim()
    .toLowerCase() as Word;
  if (words.includes(word)) return word;
  if (word) warnUnknown(name, String(raw));
  return words[0]!;
}

/** Reads a look from attributes, a query or a message. Only known words and a number come out. */
export function readLook(get: (name: string) => unknown): Look {
  const rawRadius = String(get("radius") ?? "").trim();
  const radius = /^(\d{1,4}(\.\d+)?)(px)?$/i.exec(rawRadius)?.[1] ?? "";
  if (rawRadius && !radius) warnUnknown("radius", rawRadius);
  const look: Record<string, string> = { radius };
  for (const [name, words] of Object.entries(LOOK)) look[name] = choose<string>(name, get(name), words);
  return look as Look;
}
