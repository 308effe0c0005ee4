// What a visitor does in Chromium, on any deployment of the bridge.
import assert from "node:assert/strict";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes, eventually, sleep } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";

export const GENERIC = "Sign in with Example";
export const ADA = "Sign in as Ada ada@example.com";
export const BOB = "Sign in as Bob bob@example.com";

/** Waits for the answer to each request that the click starts, as the next control may depend on it. */
async function clickAndHearBack(page, control) {
  const requests = [];
  const note = (request) => requests.push(request);
  page.on("request", note);
  try {
    await control.click({ timeout: 1000 });
    do {
      await Promise.all(requests.splice(0).map(async (request) => (await request.response())?.finished()));
      // The page's handlers run before this timer, and may ask for more.
      await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
    } while (requests.length);
  } finally {
    page.off("request", note);
  }
}

/**
 * Clicks, and does what each page and dialog asks until the site has answered. Resolves with what was asked.
 * `by` is "button", "frameless" for one that loads no frame, or "link" for the site's own. `onPage` answers other pages.
 */
export async function signIn(visitor, { kind, issuerOrigin }, site, user, { by = "button", onPage } = {}) {
  const seen = { passwords: 0, offered: [] };
  async function answer(page) {
    if (!page.url().startsWith(issuerOrigin)) return;
    const [name, password, submit] = kind.fields.map((selector) => page.locator(selector).first());
    // Read first, so that `onPage` sees every form that is then sent.
    const hasForm = await password.isVisible();
    await onPage?.(page);
    if (hasForm && (await password.isVisible()) && !(await password.inputValue())) {
      await name.fill(user);
      await password.fill(`${user}-password`);
      seen.passwords++;
      return submit.click();
    }
    for (const selector of kind.next ?? []) {
      const control = page.locator(selector).first();
      if (await control.isVisible()) await clickAndHearBack(page, control);
    }
  }

  await visitor.page.goto(by === "link" ? `${site}/login` : site);
  if (by === "button") await visitor.frameShown();
  if (by === "frameless") await visitor.page.waitForSelector("fedcm-button:defined");
  if (by !== "link") await visitor.click();
  await eventually(async () => {
    if (visitor.dialogs.length) seen.offered.push(...(await visitor.choose()).accounts.map(({ email }) => email));
    // A popup may close at any moment.
    for (const page of [visitor.page, ...visitor.popups].filter((each) => !each.isClosed()))
      await answer(page).catch(() => {});
    assert.match(await visitor.page.innerText("body"), new RegExp(`Signed in as ${user}@example.com`));
  }, 40_000);
  await visitor.page.evaluate(() => fetch("/logout", { method: "POST", redirect: "manual" }).then(() => {}));
  return seen;
}

export async function shows(visitor, site, label) {
  await visitor.watch();
  await visitor.page.goto(site);
  await visitor.frameShown();
  // The button starts out generic.
  if (label === GENERIC) await visitor.frameIdle();
  await visitor.sees(label);
}

export async function logOut({ context }, { kind, issuerOrigin }) {
  const tab = await context.newPage();
  await kind.logOut(tab, issuerOrigin);
  // The cookie has not changed, and the check is reused for so long.
  if (kind.keepsCookie) await sleep(5000);
  await tab.close();
}

/** `byDialog` says whether a click opens the browser's dialog. */
export async function journey(visitor, deployment, byDialog) {
  const { shop, blog, stranger } = deployment;
  const { page } = visitor;
  const signsIn = async (site, user, passwords, options) =>
    assert.deepEqual(await signIn(visitor, deployment, site, user, options), {
      passwords,
      offered: byDialog ? [`${user}@example.com`] : [],
    });

  await signsIn(shop, "ada", 1);
  await shows(visitor, shop, ADA);
  await signsIn(shop, "ada", 0);
  await shows(visitor, blog, GENERIC);
  await page.goto(stranger);
  await becomes(() => visitor.warnings.join(), /is not registered/);
  assert.equal(await page.locator("div:not([inert])").count(), 0);

  await shows(visitor, shop, ADA);
  await logOut(visitor, deployment);
  // Under Playwright every tab is visible. test/frame has the real event.
  await visitor.inFrame().evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await visitor.sees(GENERIC);
  await shows(visitor, shop, GENERIC);

  await signsIn(blog, "ada", 1);
  await shows(visitor, shop, ADA);
  // Bob logs in by the plain link, of which the bridge sees nothing.
  await page.goto("about:blank");
  await logOut(visitor, deployment);
  assert.equal((await signIn(visitor, deployment, blog, "bob", { by: "link" })).passwords, 1);
  // No frame has asked since, and the last one's check has run out, so the click is the first to find out.
  await visitor.context.clearCookies({ name: /_checked$/ });
  const { attributes } = deployment;
  // Without a frame, only the dialog can record the click.
  if (byDialog) deployment.attributes = 'personalize="off" mediation="required"';
  await signsIn(shop, "bob", 0, { by: byDialog ? "frameless" : "button" });
  deployment.attributes = attributes;
  await shows(visitor, shop, BOB);

  await logOut(visitor, deployment);
  await signsIn(blog, "ada", 1);
  await shows(visitor, shop, ADA);
  await page.$eval("fedcm-button", (button) => button.disconnect("ada@example.com"));
  await shows(visitor, shop, GENERIC);
  await shows(visitor, blog, ADA);
}

/** In the browsers without FedCM, the click leads to the provider's login page for the site's own client. */
export async function testOtherBrowsers(t, deployment, loginPage) {
  for (const [name, launch, needs] of [
    ["Firefox", firefox, NEEDS_FIREFOX],
    ["WebKitGTK", webkit, NEEDS_WEBKIT],
  ]) {
    await t.test(`in ${name} the click reaches the site's login`, needs, async (t) => {
      const browser = await launch(t);
      await browser.open(deployment.shop);
      await browser.click();
      await becomes(() => browser.page?.url() ?? browser.url(), new RegExp(`^${deployment.issuerOrigin}/${loginPage}`));
    });
  }
}
