import { warnUnknown } from "../log.js";

export const normalizeLocale = (tag: string): string => tag.trim().toLowerCase().replace(/_/g, "-");

/** The longest of `known` that the tag starts with. Regions and old codes that imply another tag come first. */
export function matchLocale(wanted: string | null | undefined, known: readonly string[]): string | undefined {
  const exact = normalizeLocale(wanted ?? "");
  if (known.includes(exact)) return exact;
  const tag = exact
    .replace(/^zh-(tw|hk|mo)\b/, "zh-hant")
    .replace(/^n[on]\b/, "nb")
    .replace(/^iw\b/, "he")
    .replace(/^tl\b/, "fil");
  return known
    .filter((locale) => `${tag}-`.startsWith(`${locale}-`))
    .sort()
    .pop();
}

function nearestLang(element: Element | undefined): string | undefined {
  if (!element) return undefined;
  return element.closest<HTMLElement>("[lang]")?.lang ?? nearestLang((element.getRootNode() as ShadowRoot).host);
}

/** The `locale` option, else the nearest `lang`, else the browser's languages, else the first that is known. */
export function pickLocale(option: string | null | undefined, known: readonly string[], element?: Element): string {
  if (option?.trim() && !matchLocale(option, known)) warnUnknown("locale", option);
  for (const tag of [option, nearestLang(element), ...navigator.languages]) {
    const match = tag && matchLocale(tag, known);
    if (match) return match;
  }
  return known[0]!;
}

export const direction = (locale: string): "ltr" | "rtl" =>
  /^(ar|he|fa|ur|ps|yi|dv|sd|ug|ckb)\b/.test(locale) ? "rtl" : "ltr";

/** The text before and after a button label's one placeholder. */
export const aroundPlaceholder = (label: string): string[] => label.split(/\{\w+\}/);
