import puppeteer from "puppeteer-core";
import { findFirefox } from "../../scripts/programs.js";
import { becomes, present } from "./wait.js";

/** Options for a test that needs Firefox. CI may not skip it. */
export const NEEDS_FIREFOX = { skip: !findFirefox() && !process.env.CI && "Firefox is not installed" };

/** Starts real Firefox for one test, with its popup blocker on and its own background traffic off. */
export async function firefox(t) {
  const extraPrefsFirefox = {
    "dom.disable_open_during_load": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
  };
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: findFirefox(), extraPrefsFirefox });
  t.after(() => browser.close());
  const [page] = await browser.pages();
  const others = async () => (await browser.pages()).filter((other) => other !== page);

  return {
    page,
    async open(url) {
      await page.goto(url);
      await page.waitForSelector("fedcm-button:defined");
    },
    click: () => page.click("fedcm-button"),
    /** The popup, once it shows `selector`. */
    popup: (selector) => present(async () => (await (await others())[0].$(selector)) && (await others())[0]),
    popupClosed: () => becomes(async () => (await others()).length, 0),
    events: () => page.evaluate(() => window.events),
  };
}
