// On any real provider, in Chromium, from the files that `init` wrote: the name goes however a session ends.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { AS_USER_INFO } from "../support/agent.js";
import { sleep } from "../support/wait.js";
import { chromium, logInByLink, logOutAtProvider, openButton, signInByButton, views } from "./browsers.js";
import { ADA, BOB, GENERIC, logOut, signIn } from "./journey.js";

const FLOOD = 1000;

/** Signs in by the site's "link" or its "button". Resolves with the pages and windows that the visitor met on the way. */
export async function signInBy(by, browser, deployment, site, user, options) {
  const { visitor } = browser;
  const [pages, windows] = [[], browser.windows()];
  function onRequest(request) {
    if (!request.isNavigationRequest() || request.frame() !== visitor.page.mainFrame()) return;
    const { origin, pathname } = new URL(request.url());
    // Some paths have a random id.
    if (origin + pathname !== `${site}/`) pages.push(origin + pathname.replace(/[\w-]{20,}/g, "ID"));
  }
  visitor.page.on("request", onRequest);
  if (deployment.kind.fields) await signIn(visitor, deployment, site, user, { by, ...options });
  else if (by === "link") await logInByLink(browser, deployment, site, user);
  else await openButton(browser, site).then(() => signInByButton(browser, deployment, user));
  visitor.page.off("request", onRequest);
  return { pages, windows: browser.windows() - windows };
}

const logsOut = (browser, deployment) =>
  deployment.kind.logOut ? logOut(browser.visitor, deployment) : logOutAtProvider(browser, deployment);

/** Logs out, and then puts the cookies back. So the session has ended on the server alone, as by an administrator. */
export async function endOnServer(browser, deployment) {
  const { context, page } = browser.visitor;
  await page.goto("about:blank");
  const cookies = await context.cookies();
  await logsOut(browser, deployment);
  await context.addCookies(cookies);
}

export async function cookieHeader({ visitor }, { config }) {
  return (await visitor.context.cookies(config.configURL)).map(({ name, value }) => `${name}=${value}`).join("; ");
}

/** Asks as `getUserInfo` does, but round the proxy. Resolves with the account's name. */
export async function nameFor({ bridge, config }, cookie) {
  const response = await fetch(`${bridge}${config.basePath}/fedcm/accounts`, { headers: { ...AS_USER_INFO, cookie } });
  const [{ name, given_name }] = (await response.json()).accounts;
  return given_name ?? name;
}

/** `reuseSeconds` is the check's. `blog` is a first-party site on another domain. */
export async function testSessions(t, deployment, { reuseSeconds = 5, labels: [ada, bob] = [ADA, BOB] } = {}) {
  const { shop, blog, app, kind, rename, config, issuerOrigin } = deployment;
  const browser = await chromium(t);
  const press = (by, site, user, options) => signInBy(by, browser, deployment, site, user, options);

  await t.test(
    "a site on another domain gets its link's pages and windows, and the name at its next view",
    async (t) => {
      const unwrapped = await chromium(t);
      const byLink = () => signInBy("link", unwrapped, deployment, shop, "ada");
      const [loggedOut, loggedIn] = [await byLink(), await byLink()];
      assert.deepEqual(await press("button", shop, "ada"), loggedOut);
      await views(browser, shop, ada);
      assert.deepEqual(await press("button", shop, "ada"), loggedIn);
      assert.equal(loggedOut.windows, 0);
    },
  );

  await t.test(
    "a changed name shows after the next sign-in by the button",
    { skip: !rename && "the test cannot rename a user there" },
    async () => {
      await views(browser, shop, ada);
      for (const name of ["Augusta", "Ada"]) {
        await rename(name);
        await press("button", shop, "ada");
        await views(browser, shop, `Sign in as ${name} ada@example.com`);
      }
    },
  );

  await t.test(`after an end on the server alone, the name goes within ${reuseSeconds} seconds`, async () => {
    await views(browser, shop, ada);
    await endOnServer(browser, deployment);
    await sleep(reuseSeconds * 1000);
    for (const site of [shop, app]) await views(browser, site, GENERIC);
  });

  await t.test("after a logout and Bob's login by the link, no site says Ada", async () => {
    await press("button", shop, "ada");
    await views(browser, shop, ada);
    await browser.goto("about:blank");
    await logsOut(browser, deployment);
    // A provider that keeps its cookie's value leaves it to the check.
    if (deployment.kind.keepsCookie) await sleep(reuseSeconds * 1000);
    await views(browser, shop, GENERIC);
    await browser.goto("about:blank");
    await press("button", blog, "bob");
    await views(browser, shop, GENERIC);
    await views(browser, blog, bob);
  });

  if (kind.addUser) {
    await t.test("when Ada logs in after Bob with no logout, the button follows", async () => {
      await kind.addUser(browser.visitor.page, issuerOrigin, "ada");
      await sleep(reuseSeconds * 1000);
      await views(browser, blog, ada);
      await kind.addUser(browser.visitor.page, issuerOrigin, "bob");
      await sleep(reuseSeconds * 1000);
    });
  }

  await t.test(
    "with third-party cookies blocked, one dialog earns a first-party site the name, and then one click will do",
    async (t) => {
      const blocked = await chromium(t, { allowsThirdPartyCookies: false });
      await signInBy("link", blocked, deployment, blog, "ada");
      await views(blocked, blog, GENERIC);
      assert.equal((await signInBy("button", blocked, deployment, blog, "ada")).windows, 1);
      await views(blocked, blog, ada);
      assert.deepEqual(await signInByButton(blocked, { ...deployment, kind: {} }, "ada"), { clicks: 1, windows: 0 });
    },
  );

  if (kind.fields) {
    await t.test("views do not harm a login that waits at the password page", async (t) => {
      const waiting = await chromium(t);
      let hasViewed = false;
      async function onPage(page) {
        if (hasViewed || !(await page.locator("[type=password]").first().isVisible())) return;
        await waiting.inOtherTab((tab) => views(tab, app, GENERIC).then(() => views(tab, shop, GENERIC)));
        hasViewed = true;
      }
      await signInBy("link", waiting, deployment, shop, "ada", { onPage });
      assert.equal(hasViewed, true);
    });
  }

  assert.match(deployment.output(), /^Serving \S+\n$/);

  await t.test("a flood of made-up cookies leaves a known visitor named", async () => {
    await views(browser, blog, bob);
    // After this sign-in, the next view must ask the provider.
    await press("button", blog, "bob");
    const cookie = await cookieHeader(browser, deployment);
    const madeUp = () => `${config.bridge.sessionCookie}=${randomUUID()}; KEYCLOAK_IDENTITY=${randomUUID()}`;
    const flood = Array.from({ length: FLOOD }, () => nameFor(deployment, madeUp()));
    await Promise.race(flood);
    assert.match(await nameFor(deployment, cookie), /^bob$/i);
    assert.deepEqual(new Set(await Promise.all(flood)), new Set(["Example"]));
  });
}
