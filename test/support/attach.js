// A site whose client has an attach rule.
import { becomes } from "./wait.js";
import { htmlResponse } from "./world.js";

export const withRule =
  (rule) =>
  ({ site }) => ({
    clients: [{ id: "shop", origins: [site], attach: { path: "/signin", selector: "#sso", ...rule } }],
  });

export const attachTag = ({ provider }, attributes = "") =>
  `<script async ${attributes} src="${provider}/button/attach.js?client_id=shop"></script>`;

/** Serves a page with the tag, and returns its URL. */
export function appPage(world, body, { path = "/signin", headers, tag = attachTag(world) } = {}) {
  world.pages.set(path, () => htmlResponse(`<head>${tag}</head><body>${body}`, headers));
  return world.site + path;
}

/** Runs in the page: whose controls a visitor sees. */
export function whoseShows() {
  const count = (selector) =>
    [...document.querySelectorAll(selector)].filter((each) => each.getClientRects().length).length;
  return [...Array(count("#sso, .sso")).fill("own"), ...Array(count("fedcm-button")).fill("ours")].join();
}

export const shows = ({ page }, expected) => becomes(() => page.evaluate(whoseShows), expected);
