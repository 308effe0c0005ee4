// embed.js carries its labels as two strings, which compress better than JSON. No label may hold a line break.
import { LOOK, type Context } from "../look/options.js";
import type { Catalog } from "./catalog.js";

export interface PackedLabels {
  /** Separated by spaces. */
  locales: string;
  /** For each locale and each context, a line with the text before the brand and a line with the text after it. */
  labels: string;
}

const LINES_PER_LOCALE = 8;

export const packLabels = (catalog: Catalog): PackedLabels => ({
  locales: Object.keys(catalog).join(" "),
  labels: Object.values(catalog).flat().join("\n").replaceAll("{brand}", "\n"),
});

/** A list that starts with the text before and the text after the brand. */
export const aroundBrand = ({ locales, labels }: PackedLabels, locale: string, context: Context): string[] =>
  labels.split("\n").slice(locales.split(" ").indexOf(locale) * LINES_PER_LOCALE + LOOK.context.indexOf(context) * 2);
