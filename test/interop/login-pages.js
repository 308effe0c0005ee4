// A site's login page in any of the three browsers, for the journeys of "Use another account" and of autoSignIn.
import assert from "node:assert/strict";
import { anotherMiddle } from "../support/other-account.js";
import { becomes, eventually, present } from "../support/wait.js";
import { EXAMPLE_SITE, finishSignIn, openButton } from "./browsers.js";
import { ADA, BOB, GENERIC } from "./journey.js";

export const SPRING_LABELS = [GENERIC, "Sign in as ada", "Sign in as bob"];

/** An example site, whose button wraps its link. `labels` are those of nobody, Ada and Bob. */
export const wrappedLink = (origin, labels = [GENERIC, ADA, BOB]) => ({
  ...EXAMPLE_SITE,
  url: `${origin}/?from=mail`,
  labels,
});

export const attached = (app) => ({
  ...app,
  url: app.origin + app.deepLink,
  labels: ["Continue with Example", "Continue as Ada ada@example.com", "Continue as Bob bob@example.com"],
});

/** The page shows this label, and has nothing left to do, so it has started no login. */
export async function restsAt(browser, label) {
  await becomes(browser.label, label);
  await present(() => browser.run(() => document.readyState === "complete"));
  await browser.frameIdle();
  assert.match(await browser.label(), label instanceof RegExp ? label : new RegExp(`^${label}$`));
  assert.equal(await browser.run(() => document.querySelector("fedcm-button").shadowRoot.firstChild.ariaBusy), "false");
}

export async function staysOn(browser, site, label) {
  await openButton(browser, site.url);
  await restsAt(browser, label);
}

export const pressAnother = async (browser) => browser.clickAt(await present(() => browser.run(anotherMiddle)));

/** Runs in a page. Firefox may drop a form that is sent just as its page has loaded. */
function middleOf(selector) {
  const { loadEventEnd } = performance.getEntriesByType("navigation")[0];
  const element = loadEventEnd > 0 && performance.now() - loadEventEnd > 200 && document.querySelector(selector);
  if (!element) return undefined;
  const { x, y, width, height } = element.getBoundingClientRect();
  return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
}

export const reaches = (browser, selector) => present(() => browser.run(middleOf, selector));
export const pressOnPage = async (browser, selector) => browser.clickAt(await reaches(browser, selector));

/** The bridge's own question. */
export const BRIDGE_LOGOUT = "form[action*=other-account] button";

/** Resolves with the clicks that it took from here. */
export const signsIn = (browser, deployment, site, user) => finishSignIn(browser, deployment, user, site);

export async function goBack(browser) {
  const here = await browser.run(() => location.href);
  await browser.run(() => void setTimeout(() => history.back()));
  await eventually(async () => assert.notEqual(await browser.run(() => location.href), here));
}
