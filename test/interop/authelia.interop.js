// The bridge on Authelia.
import assert from "node:assert/strict";
import { test } from "node:test";
import { present } from "../support/wait.js";
import { authelia, NEEDS_AUTHELIA, oneTimePassword } from "./authelia.js";
import { chromium, finishSignIn, signInByButton, views } from "./browsers.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, testJourney } from "./provider-journey.js";
import { testSessions } from "./sessions.js";

test("Authelia, whose logout leaves its cookie in the browser", NEEDS_AUTHELIA, async (t) => {
  const deployment = await deployOverHttps(t, authelia());
  assert.match(deployment.printed, /^The provider is Authelia\./);
  await testJourney(t, deployment, {});
  await testSessions(t, deployment);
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
    // The bridge logs in with the first factor alone.
    await browser.inOtherTab((tab) => views(tab, app, ADA));
    await page.locator("#otp-input input").first().pressSequentially(oneTimePassword());
    await signedIn;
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
