// The pages of the popup for browsers without FedCM.
import { initial } from "../../common/look/brand.js";
import type { PopupKey } from "../../common/labels/catalog.js";
import type { PopupStep } from "../../common/protocol/popup-step.js";
import { pictureUrl } from "../../common/web-url.js";
import script from "../../login/popup.ts?bundle";
import type { CheckedConfig, Client } from "../config/config.js";
import type { HeaderMap } from "../http/exchange.js";
import { markup, scriptElement, type Html } from "../http/html.js";
import { pictureOrigins } from "../page-headers.js";
import type { Account } from "./adapter.js";
import { externalLink, fill, layoutHeaders, popupLayouts } from "./popup-layout.js";
import type { Refusal } from "./refusal.js";

export const popupHeaders = (config: CheckedConfig): HeaderMap => layoutHeaders(config, `'${script.hash}'`);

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

/** Returns a function that gives the pages for a query's `locale` and `context`. */
export function popupPages(config: CheckedConfig): (query: URLSearchParams) => PopupPages {
  const layoutFor = popupLayouts(config);
  const allowedPictures = pictureOrigins(config);
  const brand = config.brand.name;

  return (query) => {
    const layout = layoutFor([query.get("locale")], query.get("context"));
    const { text } = layout;
    const cancel = markup`<button id="cancel" type="button">${text("cancel")}</button>`;
    const page = (step: PopupStep, content?: Html): string =>
      layout.page(
        scriptElement({ attributes: markup`data-step="${JSON.stringify(step)}"`, code: script.code }),
        content,
      );

    function accountButton(account: Account): Html {
      const name = account.name || account.username || account.email || account.tel!;
      const detail = account.email ?? account.username ?? account.tel;
      const picture = pictureUrl(account.picture);
      const image = picture && allowedPictures.includes(picture.origin) && markup`<img src="${picture.href}" alt="">`;
      return markup`<button class="account" aria-disabled="true" name="account_id" value="${account.id}">
<span class="avatar" aria-hidden="true">${initial(name)}${image}</span>
<span><b>${fill(layout.personal, { name })}</b>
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
      failure: (refusal, origin) =>
        page(
          origin ? { origin, result: { error: { code: refusal.code, url: refusal.url } } } : {},
          markup`${layout.failure(refusal)}<footer>${cancel}</footer>`,
        ),
      handOver: (step) => page(step),
    };
  };
}

/** The fields that the chooser's consent text names. */
export const disclosedFields = (fields: string[]): PopupKey[] => FIELD_KEYS.filter((key) => fields.includes(key));
