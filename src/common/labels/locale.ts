import { warnUnknown } from "../log.js";

/** Bounds the work that a made-up tag in a URL can cause. */
const LONGEST_TAG = 50;

export const normalizeLocale = (tag: string): string => tag.trim().toLowerCase().replace(/_/g, "-");

/** Drops subtags from the end until one of `known` is left. Regions and old codes that imply another tag come first. */
export function matchLocale(wanted: string | null | undefined, known: readonly string[]): string | undefined {
  const exact = normalizeLocale(wanted ?? "").slice(0, LONGEST_TAG);
  if (known.includes(exact)) return exact;
  let tag = exact
    .replace(/^zh-(tw|hk|mo)\b/, "zh-hant")
    .replace(/^n[on]\b/, "nb")
    .replace(/^iw\b/, "he")
    .replace(/^tl\b/, "fil");
  while (tag && !known.includes(tag)) tag = tag.replace(/(^|-)[^-]*$/, "");
  return tag || undefined;
}

function nearestLang(element: Element | undefined): string | undefined {
  return (
    element && (element.closest<HTMLElement>("[lang]")?.lang ?? nearestLang((element.getRootNode() as ShadowRoot).host))
  );
}

/** The `locale` option, else the nearest `lang`, else the browser's languages, else English. */
export function pickLocale(option: string | null | undefined, known: readonly string[], element?: Element): string {
  if (option?.trim() && !matchLocale(option, known)) warnUnknown("locale", option);
  return (
    [option, nearestLang(element), ...navigator.languages].map((tag) => matchLocale(tag, known)).find(Boolean) ?? "en"
  );
}

export const direction = (locale: string): "ltr" | "rtl" =>
  /^(ar|he|fa|ur|ps|yi|dv|sd|ug|ckb)\b/.test(locale) ? "rtl" : "ltr";

/** The text before and after a button label's one placeholder. */
export const aroundPlaceholder = (label: string): string[] => label.split(/\{\w+\}/);
