// A visitor in real Chromium with third-party cookies blocked. FedCM's dialog is driven over the DevTools protocol.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { CHROME_FLAGS, findChrome } from "../../scripts/programs.js";
import { faceText } from "./face.js";
import { becomes, eventually, present } from "./wait.js";
import { startWorld } from "./world.js";

// This list takes the place of Playwright's. Its last line keeps each new window from loading pages for an address bar
// that nobody sees, which would nearly double the time of a test.
// prettier-ignore
const FEATURES_OFF = [
  "DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding",
  "AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints",
  "PreloadTopChromeWebUI", "WebUIOmniboxAimPopup", "WebUIOmniboxPopup",
];

export const FEDCM_FLAGS = [
  ...CHROME_FLAGS,
  "--disable-gpu",
  "--test-third-party-cookie-phaseout",
  // A library's own pages may name web fonts.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1",
  `--disable-features=${FEATURES_OFF}`,
];

async function launchOptions(flags = []) {
  const executablePath = await findChrome();
  assert.ok(executablePath, "Chromium is missing. `npm test` installs it.");
  return { executablePath, args: [...FEDCM_FLAGS, ...flags] };
}

export const launchChromium = async (...flags) => chromium.launch(await launchOptions(flags));

/** Stands in for a browser whose contexts are ordinary profiles. */
export const withProfile = {
  newContext: async (options) => chromium.launchPersistentContext("", { ...options, ...(await launchOptions()) }),
};

export { faceText };

export class Visitor {
  dialogs = [];
  popups = [];
  logs = [];
  uncaught = [];

  static async arrive(t, browser, world, options) {
    const visitor = Object.assign(new Visitor(), { world });
    visitor.context = await browser.newContext({ viewport: { width: 800, height: 600 }, locale: "en-US", ...options });
    t.after(async () => {
      await visitor.context.close();
      assert.deepEqual(visitor.uncaught, []);
    });
    visitor.context.setDefaultTimeout(15_000);
    visitor.page = await visitor.context.newPage();
    visitor.context.on("page", (page) => visitor.popups.push(page));
    visitor.context.on("console", (message) => visitor.logs.push(message.text()));
    visitor.context.on("weberror", (error) => visitor.uncaught.push(String(error.error())));
    visitor.cdp = await visitor.context.newCDPSession(visitor.page);
    await visitor.cdp.send("FedCm.enable", { disableRejectionDelay: true });
    visitor.cdp.on("FedCm.dialogShown", (dialog) => visitor.dialogs.push(dialog));
    return visitor;
  }

  /** What the package has said to the developer. */
  get warnings() {
    return this.logs.filter((line) => line.startsWith("fedcm-button:"));
  }

  atProvider(path) {
    return this.page.goto(this.world.provider + path);
  }

  logIn(ids = "ada") {
    return this.atProvider(`/login?as=${ids}`);
  }

  /** Logs in at the provider and signs in to the site once, which is what makes the button personal. */
  async becomeKnown(ids = "ada") {
    await this.logIn(ids);
    await this.openButton();
    await this.signIn();
    // The face's refresh must be over, or its requests would spill into the test.
    await this.inFrame()
      .locator(".avatar img")
      .evaluate((img) => img.decode());
    this.world.requests.length = this.world.issued.length = this.logs.length = 0;
  }

  open(body, headers, origin) {
    return this.page.goto(this.world.page(body, headers, origin));
  }

  /** Opens a page with one button, and waits for its frame to take over. */
  async openButton(attributes, headers) {
    await this.open(this.world.button(attributes), headers);
    await this.frameShown();
  }

  frameShown(index = 0) {
    return present(() => this.page.locator("fedcm-button").nth(index).locator("div:not([inert])").count());
  }

  /** The element in the frame. */
  inFrame(index = 0) {
    return this.page.locator("iframe").nth(index).contentFrame().locator("fedcm-personalized-button");
  }

  sees(expected, index) {
    return becomes(() => this.inFrame(index).evaluate(faceText), expected);
  }

  click(index = 0, options = {}) {
    return this.page
      .locator("fedcm-button")
      .nth(index)
      .click({ force: true, ...options });
  }

  dialog() {
    return present(() => this.dialogs.shift());
  }

  async choose(accountIndex = 0) {
    const dialog = await this.dialog();
    await this.cdp.send("FedCm.selectAccount", { dialogId: dialog.dialogId, accountIndex });
    return dialog;
  }

  async dismiss() {
    const dialog = await this.dialog();
    await this.cdp.send("FedCm.dismissDialog", { dialogId: dialog.dialogId, triggerCooldown: false });
    return dialog;
  }

  popup() {
    return present(() => this.popups.shift());
  }

  events() {
    return this.page.evaluate(() => window.events);
  }

  /** Takes the next event that the button fired. */
  event() {
    return present(() => this.page.evaluate(() => window.events.shift()));
  }

  async signIn(index) {
    await this.click(index);
    await this.choose();
    const event = await this.event();
    assert.equal(event.type, "credential");
    return event;
  }

  reaches(url) {
    return eventually(() => assert.equal(this.page.url(), url));
  }
}

/** Clicks something that closes its own window. */
export async function clickToClose(page, selector) {
  await page.locator(selector).waitFor();
  await page.click(selector).catch(() => {});
  await becomes(() => page.isClosed(), true);
}

/** Starts one browser for a test file. The result starts a world and a visitor for one test. */
export function useChromium({ before, after }, ...flags) {
  let browser;
  before(async () => (browser = await launchChromium(...flags)));
  after(() => browser?.close());
  const start = async (t, changes, options) => {
    const world = await startWorld(t, changes);
    return { world, visitor: await start.visitor(t, world, options) };
  };
  start.visitor = (t, world, options) => Visitor.arrive(t, browser, world, options);
  return start;
}

export const WITHOUT_FEDCM = () => {
  delete window.IdentityCredential;
  delete window.IdentityProvider;
};
