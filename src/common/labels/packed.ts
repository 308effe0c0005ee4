// embed.js carries its labels as two strings, which compress better than JSON. No label may hold a line break.
import type { Catalog } from "./catalog.js";

export type PackedLabels = [locales: string, sentences: string];

export const packLabels = (catalog: Catalog): PackedLabels => [
  Object.keys(catalog).join(" "),
  Object.values(catalog).flat().join("\n").replaceAll("{brand}", "{b}"),
];

export function unpackLabels([locales, sentences]: PackedLabels): Catalog {
  const rest = sentences.split("\n");
  return Object.fromEntries(locales.split(" ").map((locale) => [locale, rest.splice(0, 4)]));
}
