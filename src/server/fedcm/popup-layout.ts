// What all of the provider's small windows share: the look, the labels and the headers.
import { buttonLabels, popupLabels, type PopupKey } from "../../common/labels/catalog.js";
import { direction, matchLocale } from "../../common/labels/locale.js";
import { POPUP_KEYS } from "../../common/labels/popup.js";
import { LOOK, type Context } from "../../common/look/options.js";
import style from "../../login/popup.css?bundle";
import type { CheckedConfig } from "../config/config.js";
import { CONTENT_TYPE, PRIVATE, type HeaderMap } from "../http/exchange.js";
import { Html, markup } from "../http/html.js";
import { originTrialHeaders, pagePolicy } from "../page-headers.js";

export const layoutHeaders = (config: CheckedConfig, scriptSources: string, formTargets = "'self'"): HeaderMap => ({
  "Content-Type": CONTENT_TYPE.html,
  "Content-Security-Policy": `${pagePolicy(config, scriptSources, style)}; connect-src 'self'; form-action ${formTargets}; frame-ancestors 'none'`,
  "X-Frame-Options": "DENY",
  // Set, so that they replace stricter ones from middleware, which would cut the popup off and block its pictures.
  "Cross-Origin-Opener-Policy": "unsafe-none",
  "Cross-Origin-Embedder-Policy": "unsafe-none",
  // With no-referrer, the form's Origin header would be "null".
  "Referrer-Policy": "same-origin",
  ...PRIVATE,
  ...originTrialHeaders(config),
});

/** Puts each value in its placeholder, isolated so that mixed directions keep their order. */
export const fill = (label: string, values: Record<string, string>): Html =>
  markup`${label.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? markup`<bdi>${values[part]}</bdi>` : part))}`;

export const externalLink = (url: string | undefined, text: string): Html | undefined =>
  url ? markup`<a href="${url}" target="_blank" rel="noreferrer">${text}</a>` : undefined;

/** The layout in one language. */
export interface Layout {
  text(key: PopupKey): string;
  /** The sentence with a `{name}` in it. */
  personal: string;
  page(script: Html | undefined, content?: Html): string;
  failure(cause: { code: string; url?: string | undefined; reason?: string | undefined }): Html;
}

type Wanted = string | null | undefined;

/** Returns a function that gives the layout for the first known of some locales, and for a `context`. */
export function popupLayouts(config: CheckedConfig): (wanted: Wanted[], context?: Wanted) => Layout {
  const sentences = buttonLabels(config.labels, config.locales);
  const texts = popupLabels(config.labels, config.locales);
  const locales = Object.keys(texts);
  const { name: brand, logo } = config.brand;

  return (wanted, context) => {
    const locale = wanted.map((tag) => matchLocale(tag, locales)).find(Boolean) ?? locales[0]!;
    const index = Math.max(0, LOOK.context.indexOf(context as Context));
    const title = sentences[locale]![index]!;
    const text = (key: PopupKey): string => texts[locale]![POPUP_KEYS.indexOf(key)]!;
    return {
      text,
      personal: sentences[locale]![index + LOOK.context.length]!,
      page: (script, content) =>
        markup`<!doctype html>
<html lang="${locale}" dir="${direction(locale)}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${script}
<title>${title.split("{brand}").join(brand)}</title>
<style>${new Html(style.code)}</style>
<header>
${logo && markup`<img src="${logo}" alt="">`}
<h1>${fill(title, { brand })}</h1>
</header>
${content}`.text,
      failure: ({ code, url, reason }) => markup`<main>
<p role="alert">${text("failed")}</p>
<section lang="en" dir="ltr"><p><code>${externalLink(url, code) ?? code}</code> ${reason}</p></section>
</main>`,
    };
  };
}
