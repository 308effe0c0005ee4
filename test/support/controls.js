// A control is used twice: as the site wrote it, and wrapped. The site must get the same from both.
import assert from "node:assert/strict";
import { present } from "./wait.js";

export const wrap = (world, children, attributes = "") =>
  `${world.script("")}<fedcm-button ${attributes} client-id="shop" hand-off>${children}</fedcm-button>`;

/** For a site whose control is its only way in. */
export const withoutLoginUrl = ({ site }) => ({ clients: [{ id: "shop", origins: [site] }] });

/** Opens the page, acts, and resolves with the login that follows and the tab that it is in. */
export async function loginAfter(world, visitor, markup, act) {
  const { page, popups } = visitor;
  await visitor.watch();
  await visitor.open(markup);
  world.siteRequests.length = 0;
  await act();
  const tab = await present(() => [page, ...popups].find((each) => each.url().startsWith(`${world.site}/login`)));
  await tab.waitForLoadState();
  // A page that has opened a tab could start a second login, until it is idle.
  await visitor.idle();
  const requests = world.siteRequests.filter(({ url }) => /^\/(log|start)/.test(url));
  const login = { requests, tab: tab === page ? "same" : "new", isPageKept: page.url().includes("/page-") };
  for (const popup of popups.splice(0)) await popup.close();
  return login;
}

/**
 * `before` is markup for both pages. `how` is Playwright's options for both clicks, and `afterClick` is what the wrapped
 * control's visitor must do beyond it. Resolves with the login.
 */
export async function compare(world, visitor, control, { before = "", attributes, how, afterClick } = {}) {
  const plain = await loginAfter(world, visitor, before + control, () =>
    visitor.page
      .getByText("Sign in")
      .last()
      .click({ force: true, ...how }),
  );
  const wrapped = await loginAfter(world, visitor, before + wrap(world, control, attributes), async () => {
    await visitor.frameShown();
    await visitor.click(0, how);
    await afterClick?.();
  });
  assert.deepEqual(wrapped, plain);
  return wrapped;
}
