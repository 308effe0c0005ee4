// A bridge's question before a logout. It names nobody, so it is the same for every visitor.
import { markup, type Html } from "../http/html.js";
import type { CheckedConfig } from "../config/config.js";
import type { HeaderMap } from "../http/exchange.js";
import { fill, layoutHeaders, popupLayouts } from "./popup-layout.js";

export type LogoutQuestion = { locale: string | undefined; cancelUrl: string } & (
  | { formAction: string }
  /** For a logout page that does not lead back. It opens in a second tab, and this one keeps the way on. */
  | { logoutUrl: string; nextUrl: string }
);

export function createLogoutPage(
  config: CheckedConfig,
): (question: LogoutQuestion) => { headers: HeaderMap; body: string } {
  // Chromium would apply `form-action` to each redirect up to the site's page.
  const headers = layoutHeaders(config, "'none'", "*");
  const layoutFor = popupLayouts(config);

  return (question) => {
    const { text, page } = layoutFor([question.locale]);
    const steps: Html =
      "formAction" in question
        ? markup`<form method="post" action="${question.formAction}"><button class="account">${text("logout")}</button></form>`
        : markup`<a class="account" href="${question.logoutUrl}" target="_blank" rel="noreferrer">1. ${text("logout")}</a>
<a class="account" href="${question.nextUrl}">2. ${text("another")}</a>`;
    const content = markup`<main>
<section><p>${fill(text("logoutFirst"), { brand: config.brand.name })}</p></section>
${steps}
</main>
<footer><a id="cancel" href="${question.cancelUrl}">${text("cancel")}</a></footer>`;
    return { headers, body: page(undefined, content) };
  };
}
