import { html } from "hono/html";
import { BRAND } from "./brand.js";
import { wayBack, type Registration } from "./registration.js";
import type { Markup } from "./web.js";

export const TITLES = {
  firstView: "The name on the first view",
  otherDomain: "A click on another domain",
  noClick: "No click",
};

/** Links to the demo's pages, but for the one with the URL `here`. */
export function navigation({ provider, sites }: Registration, here?: string): Markup {
  const links = Object.entries({
    [wayBack(sites.playground)]: "Back to the playground",
    [wayBack(sites.firstView)]: TITLES.firstView,
    [wayBack(sites.otherDomain)]: TITLES.otherDomain,
    [wayBack(sites.noClick)]: TITLES.noClick,
    [provider]: `Your ${BRAND.name} account and provider switches`,
  });
  return html`<nav class="row">${links.map(([url, text]) => url !== here && html`<a href="${url}">${text}</a>`)}</nav>`;
}
