import { matchLocale, normalizeLocale } from "./locale.js";
import { LOOK, type Context } from "../look/options.js";
import { GENERIC } from "./generic.js";
import { PERSONAL } from "./personal.js";
import { POPUP, POPUP_KEYS } from "./popup.js";

export type PopupKey = (typeof POPUP_KEYS)[number];
export type LabelKey = Context | `${Context}As` | PopupKey;

/** A provider's own labels, by locale. */
export type LabelOverrides = Record<string, Partial<Record<LabelKey, string | undefined>>>;

/** Labels by lower-case locale, the fallback first. Rows are positional because keys would cost bytes in every locale. */
export type Catalog = Record<string, readonly string[]>;

const personalKeys = (): LabelKey[] => LOOK.context.map((context) => `${context}As` as const);

/** The catalog's entries for `locales`, in that order. Without a list, all of them. */
function only(catalog: Catalog, locales: string[] | undefined): Catalog {
  const tags = locales?.flatMap((tag) => matchLocale(tag, Object.keys(catalog)) ?? []);
  return tags?.length ? Object.fromEntries(tags.map((tag) => [tag, catalog[tag]!])) : catalog;
}

/** A locale that the provider adds starts from the nearest known one, else from English. */
function applyOverrides(builtIn: Catalog, keys: readonly LabelKey[], overrides: LabelOverrides = {}): Catalog {
  const catalog = { ...builtIn };
  const generalFirst = Object.entries(overrides).sort(([a], [b]) => a.length - b.length);
  for (const [tag, labels] of generalFirst) {
    const base = catalog[matchLocale(tag, Object.keys(catalog)) ?? "en"]!;
    catalog[normalizeLocale(tag)] = keys.map((key, index) => labels[key] ?? base[index]!);
  }
  return catalog;
}

export const genericLabels = (overrides?: LabelOverrides, locales?: string[]): Catalog =>
  only(applyOverrides(GENERIC, LOOK.context, overrides), locales);

/** The labels of `<fedcm-personalized-button>`: four generic sentences, then four personal ones. */
export function buttonLabels(overrides?: LabelOverrides, locales?: string[]): Catalog {
  const personal = applyOverrides(PERSONAL, personalKeys(), overrides);
  return Object.fromEntries(
    Object.entries(genericLabels(overrides, locales)).map(([tag, generic]) => [tag, [...generic, ...personal[tag]!]]),
  );
}

export const popupLabels = (overrides?: LabelOverrides, locales?: string[]): Catalog =>
  only(applyOverrides(POPUP, POPUP_KEYS, overrides), locales);

/** "Use another account", by locale. */
export const anotherLabels = (overrides?: LabelOverrides, locales?: string[]): Record<string, string> =>
  Object.fromEntries(
    Object.entries(popupLabels(overrides, locales)).map(([tag, row]) => [tag, row[POPUP_KEYS.indexOf("another")]!]),
  );

/** Each label's English text, which shows the placeholders that it takes. */
export function englishLabels(): Record<LabelKey, string> {
  const texts = [...GENERIC.en, ...PERSONAL.en, ...POPUP.en];
  const keys = [...LOOK.context, ...personalKeys(), ...POPUP_KEYS];
  return Object.fromEntries(keys.map((key, index) => [key, texts[index]])) as Record<LabelKey, string>;
}
