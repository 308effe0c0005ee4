// The pages of the popup for browsers without FedCM.
import { initial } from "../../common/look/brand.js";
import { buttonLabels, popupLabels, type PopupKey } from "../../common/labels/catalog.js";
import { POPUP_KEYS } from "../../common/labels/popup.js";
import { direction, matchLocale } from "../../common/labels/locale.js";
import { LOOK, type Context } from "../../common/look/options.js";
import type { PopupStep } from "../../common/protocol/popup-step.js";
import { pictureUrl } from "../../common/web-url.js";
import style from "../../login/popup.css?bundle";
import script from "../../login/popup.ts?bundle";
import type { CheckedConfig, Client } from "../config/config.js";
import { CONTENT_TYPE, PRIVATE, type HeaderMap } from "../http/exchange.js";
import { Html, markup } from "../http/html.js";
import { originTrialHeaders, pagePolicy, pictureOrigins } from "../page-headers.js";
import type { Account } from "./adapter.js";
import type { Refusal } from "./refusal.js";

export const popupHeaders = (config: CheckedConfig): HeaderMap => ({
  "Content-Type": CONTENT_TYPE.html,
  "Content-Security-Policy": `${pagePolicy(config, [script], style)}; connect-src 'self'; form-action 'self'; frame-ancestors 'none'`,
  "X-Frame-Options": "DENY",
  // Set, so that they replace stricter ones from middleware, which would cut the popup off and block its pictures.
  "Cross-Origin-Opener-Policy": "unsafe-none",
  "Cross-Origin-Embedder-Policy": "unsafe-none",
  // With no-referrer, the form's Origin header would be "null".
  "Referrer-Policy": "same-origin",
  ...PRIVATE,
  ...originTrialHeaders(config),
});

export interface Chooser {
  accounts: Account[];
  client: Client;
  origin: string;
  fields: string[];
  /** The login page, if another account may be used. */
  otherAccountUrl: string | undefined;
}

export interface PopupPages {
  chooser(chooser: Chooser): string;
  failure(refusal: Refusal, origin: string | undefined): string;
  handOver(step: PopupStep): string;
}

const FIELD_KEYS = ["name", "email", "picture", "username", "tel"] as const satisfies PopupKey[];

/** Puts each value in its placeholder, isolated so that mixed directions keep their order. */
const fill = (label: string, values: Record<string, string>): Html =>
  markup`${label.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? markup`<bdi>${values[part]}</bdi>` : part))}`;

const externalLink = (url: string | undefined, text: string): Html | undefined =>
  url ? markup`<a href="${url}" target="_blank" rel="noreferrer">${text}</a>` : undefined;

/** Returns a function that gives the pages for a query's `locale` and `context`. */
export function popupPages(config: CheckedConfig): (query: URLSearchParams) => PopupPages {
  const sentences = buttonLabels(config.labels);
  const texts = popupLabels(config.labels);
  const locales = Object.keys(texts);
  const allowedPictures = pictureOrigins(config);
  const { name: brand, logo } = config.brand;

  return (query) => {
    const locale = matchLocale(query.get("locale"), locales) ?? "en";
    const context = Math.max(0, LOOK.context.indexOf(query.get("context") as Context));
    const title = sentences[locale]![context]!;
    const text = (key: PopupKey): string => texts[locale]![POPUP_KEYS.indexOf(key)]!;
    const cancel = markup`<button id="cancel" type="button">${text("cancel")}</button>`;

    const page = (step: PopupStep, content?: Html): string =>
      markup`<!doctype html>
<html lang="${locale}" dir="${direction(locale)}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<script data-step="${JSON.stringify(step)}">${new Html(script.code)}</script>
<title>${title.split("{brand}").join(brand)}</title>
<style>${new Html(style.code)}</style>
<header>
${logo && markup`<img src="${logo}" alt="">`}
<h1>${fill(title, { brand })}</h1>
</header>
${content}`.text;

    function accountButton(account: Account): Html {
      const name = account.name || account.username || account.email || account.tel!;
      const detail = account.email ?? account.username ?? account.tel;
      const picture = pictureUrl(account.picture);
      const image = picture && allowedPictures.includes(picture.origin) && markup`<img src="${picture.href}" alt="">`;
      return markup`<button class="account" aria-disabled="true" name="account_id" value="${account.id}">
<span class="avatar" aria-hidden="true">${initial(name)}${image}</span>
<span><b>${fill(sentences[locale]![context + LOOK.context.length]!, { name })}</b>
${detail !== name && markup`<bdi>${detail}</bdi>`}</span>
</button>`;
    }

    return {
      chooser({ accounts, client, origin, fields, otherAccountUrl }) {
        const site = new URL(origin).host;
        const shared = disclosedFields(fields).map((key) => markup`<li>${text(key)}</li>`);
        const consent = shared.length
          ? markup`<p>${fill(text("share"), { brand, site })}</p><ul>${shared}</ul>`
          : markup`<p><bdi>${site}</bdi></p>`;
        return page(
          { origin },
          markup`<main>
<section>${consent}</section>
<form method="post">${accounts.map(accountButton)}</form>
${otherAccountUrl && markup`<p><a id="another" href="${otherAccountUrl}">${text("another")}</a></p>`}
</main>
<footer>
${externalLink(client.privacyPolicyUrl, text("privacy"))}
${externalLink(client.termsOfServiceUrl, text("terms"))}
${cancel}
</footer>`,
        );
      },
      failure: ({ code, url, reason }, origin) =>
        page(
          origin ? { origin, result: { error: { code, url } } } : {},
          markup`<main>
<p role="alert">${text("failed")}</p>
<section lang="en" dir="ltr"><p><code>${externalLink(url, code) ?? code}</code> ${reason}</p></section>
</main>
<footer>${cancel}</footer>`,
        ),
      handOver: (step) => page(step),
    };
  };
}

/** The fields that the chooser's consent text names. */
export const disclosedFields = (fields: string[]): PopupKey[] => FIELD_KEYS.filter((key) => fields.includes(key));
