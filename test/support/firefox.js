import assert from "node:assert/strict";
import puppeteer from "puppeteer-core";
import { findFirefox } from "../../scripts/programs.js";
import { untilFrameIdle, untilIdle, watchActivity } from "./activity.js";
import { faceText } from "./face.js";
import { becomes, eventually, present } from "./wait.js";
import { ONE_SITE, TWO_SITES } from "./world.js";

/** Options for a test that needs Firefox. CI may not skip it. */
export const NEEDS_FIREFOX = { skip: !findFirefox() && !process.env.CI && "Firefox is not installed" };

const PREFERENCES = {
  "dom.disable_open_during_load": true,
  // Total Cookie Protection, which is the default, though not under automation.
  "network.cookie.cookieBehavior": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  // The last is named by oidc-provider's own pages.
  "network.dns.localDomains": `${[...Object.values(ONE_SITE), ...Object.values(TWO_SITES), "fonts.googleapis.com"]}`,
};

/** Runs in a page. Gives the middle of an element, in view, once the page has loaded and its layout is settled. */
function middleOf(selector) {
  const element = document.readyState === "complete" && document.querySelector(selector);
  if (!element) return undefined;
  element.scrollIntoView({ block: "nearest", behavior: "instant" });
  const { x, y, width, height } = element.getBoundingClientRect();
  return width ? { x: x + width / 2, y: y + height / 2 } : undefined;
}

/** Runs `read` on an element of a tab or frame, in one call. */
export const readIn = (tab, selector, read) =>
  tab.evaluate(`(${read})(document.querySelector(${JSON.stringify(selector)}))`);

const has = (tab, selector) => readIn(tab, selector, (element) => !!element);

async function clickIn(tab, selector) {
  const { x, y } = await present(() => tab.evaluate(middleOf, selector));
  await tab.mouse.click(x, y);
}

/** For a control that leaves its page. A window that has only just opened may drop a click, so it is repeated. */
async function clickToLeave(tab, selector) {
  const pageStart = () => tab.evaluate(() => performance.timeOrigin);
  const start = await pageStart();
  const hasLeft = async () => tab.isClosed() || (await pageStart()) !== start;
  await eventually(async () => {
    if (await hasLeft()) return;
    await clickIn(tab, selector);
    await eventually(async () => assert.ok(await hasLeft()), 4000);
  });
}

/**
 * Puppeteer's own versions of these hold a node across calls. A navigation between them ends in an unhandled rejection,
 * "no such node", which fails the test however the call is retried.
 */
const withoutNodeHandles = (tab, click) =>
  Object.assign(tab, {
    $eval: (selector, read) => readIn(tab, selector, read),
    waitForSelector: (selector) => present(() => has(tab, selector)),
    click: (selector) => click(tab, selector),
    async type(selector, text) {
      await readIn(tab, selector, (input) => input.focus());
      await tab.keyboard.type(text);
    },
  });

/** Starts real Firefox for one test, with its popup blocker on and its own background traffic off. */
export async function firefox(t, launchOptions) {
  const browser = await puppeteer.launch({
    ...launchOptions,
    browser: "firefox",
    executablePath: findFirefox(),
    acceptInsecureCerts: true,
    extraPrefsFirefox: { ...PREFERENCES, ...launchOptions?.extraPrefsFirefox },
  });
  t.after(() => browser.close());
  // In the first tab the address bar has the focus, and no key would press a button.
  const [first] = await browser.pages();
  const page = withoutNodeHandles(await browser.newPage(), clickIn);
  await first.close();
  const others = async () => (await browser.pages()).filter((other) => other !== page);
  const popup = (selector) =>
    present(async () => {
      const [tab] = await others();
      return (await has(tab, selector)) && withoutNodeHandles(tab, clickToLeave);
    });
  const clickInPopup = async (selector) => (await popup(selector)).click(selector);
  const popupClosed = () => becomes(async () => (await others()).length, 0).then(() => page.bringToFront());
  const frame = () => present(() => page.frames().find((each) => each.url().includes("/button/frame")));
  const inPage = (code) => page.evaluate(code);

  return {
    page,
    // These three are as a Visitor's in Chromium.
    watch: () => page.evaluateOnNewDocument(watchActivity),
    idle: () => untilIdle(inPage),
    frameIdle: (options) => untilFrameIdle(inPage, async (code) => (await frame()).evaluate(code), options),
    async open(url) {
      await page.goto(url);
      await page.waitForSelector("fedcm-button:defined");
    },
    click: (selector = "fedcm-button") => page.click(selector),
    clickInPopup,
    /** The popup, once it shows `selector`. */
    popup,
    popupClosed,
    /** Picks the first account in the popup, once it takes a choice. */
    async choose() {
      const chooser = await popup("[name=account_id]");
      await chooser.bringToFront();
      await present(() => chooser.evaluate(() => document.hasFocus()));
      await clickInPopup("[name=account_id][aria-disabled=false]");
    },
    frame,
    sees: (expected) => becomes(async () => readIn(await frame(), "fedcm-personalized-button", faceText), expected),
    events: () => page.evaluate(() => window.events),
  };
}
