// The bridge on Authelia.
import assert from "node:assert/strict";
import { test } from "node:test";
import { findCaddy } from "../../scripts/programs.js";
import { samples } from "../support/docs.js";
import { present } from "../support/wait.js";
import { authelia, NEEDS_AUTHELIA, oneTimePassword } from "./authelia.js";
import { chromium, finishSignIn, logInByLink, logOutAtProvider, signInByButton, views } from "./browsers.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, testJourney } from "./provider-journey.js";

const logoutRule = (language) => samples(language, "docs/other-providers.md")[0];

test("Authelia, with the manual's rule in nginx", NEEDS_AUTHELIA, async (t) => {
  const deployment = await deployOverHttps(t, authelia({ proxyLines: logoutRule("nginx") }));
  assert.match(deployment.printed, /^The provider is Authelia\./);
  await testJourney(t, deployment, { learnsOn: "own-site" });
});

async function logsOut(t, deployment, label) {
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, ADA);
  await logOutAtProvider(browser, deployment);
  await views(browser, deployment.app, label);
  return browser;
}

test("with the manual's rule in Caddy, the name goes", { skip: NEEDS_AUTHELIA.skip || !findCaddy() }, async (t) => {
  await logsOut(
    t,
    await deployOverHttps(t, authelia({ proxyLines: logoutRule("caddy") }), { proxy: "Caddy" }),
    GENERIC,
  );
});

test("without that rule the name outlives a logout, for as long as init's short maxAge", NEEDS_AUTHELIA, async (t) => {
  const deployment = await deployOverHttps(t, authelia());
  assert.match(deployment.printed, /logout leaves its cookie.*\n.*maxAge ends it after 5 minutes/);
  const browser = await logsOut(t, deployment, ADA);
  const { context } = browser.visitor;
  const { name, expires } = (await context.cookies()).find((each) => each.name === "fedcm_bridge_visitor");
  assert.ok(expires <= Date.now() / 1000 + 300);
  await context.clearCookies({ name });
  await views(browser, deployment.app, GENERIC);
});

test("a site that needs two factors still gets both, and then the name", NEEDS_AUTHELIA, async (t) => {
  const deployment = await deployOverHttps(t, authelia({ twoFactor: ["wiki", "shop"] }));
  const { app, wiki, shop } = deployment;
  for (const site of [wiki, shop]) {
    const browser = await chromium(t);
    const { page } = browser.visitor;
    await views(browser, site, GENERIC);
    const signedIn = signInByButton(browser, deployment, "ada");
    await present(() => page.locator("#otp-input input").count());
    // The frame logs in with the first factor alone.
    await browser.inOtherTab((tab) => views(tab, app, ADA));
    await page.locator("#otp-input input").first().pressSequentially(oneTimePassword());
    await signedIn;
    // The cookie has changed, and on another domain only a click can look again.
    if (site === shop) {
      await views(browser, site, GENERIC);
      await signInByButton(browser, deployment, "ada");
    }
    await views(browser, site, ADA);
  }
});

test("an opener policy on Authelia's pages does not stop the dialog's popup", NEEDS_AUTHELIA, async (t) => {
  // Version 4.38.0 sends this header itself.
  const proxyLines = "add_header Cross-Origin-Opener-Policy same-origin always;";
  const deployment = await deployOverHttps(t, authelia({ proxyLines }));
  const browser = await chromium(t, { allowsThirdPartyCookies: false });
  await views(browser, deployment.shop, GENERIC);
  await browser.click("fedcm-button");
  await finishSignIn(browser, deployment, "ada");
  await views(browser, deployment.shop, ADA);
});
