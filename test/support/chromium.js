// A visitor in real Chromium with third-party cookies blocked. FedCM's dialog is driven over the DevTools protocol.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { CHROME_FLAGS, findChrome } from "../../scripts/programs.js";
import { reachFrame, untilFrameIdle, untilIdle, watchActivity } from "./activity.js";
import { faceText } from "./face.js";
import { becomes, eventually, present, sleep } from "./wait.js";
import { listen, startWorld } from "./world.js";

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

/** A profile on disk, which outlives each browser that is started on it. */
export async function onDisk(t, { allowsThirdPartyCookies = false, flags } = {}) {
  const profile = await mkdtemp(join(tmpdir(), "fedcm-button-"));
  await mkdir(join(profile, "Default"));
  // Allowing them is Chrome's default, which Debian's build lacks.
  const preferences = { profile: { cookie_controls_mode: allowsThirdPartyCookies ? 0 : 1 } };
  await writeFile(join(profile, "Default/Preferences"), JSON.stringify(preferences));
  const { executablePath, args } = await launchOptions(flags);
  const launch = {
    executablePath,
    args: args.filter((flag) => !(allowsThirdPartyCookies && flag.includes("phaseout"))),
  };
  let context;
  t.after(async () => {
    await context?.close();
    await rm(profile, { recursive: true, force: true, maxRetries: 5 });
  });
  return {
    newContext: async (options) =>
      (context = await chromium.launchPersistentContext(profile, { ...options, ...launch })),
  };
}

/** Chromium prerenders nothing while DevTools is attached. The test can only watch this browser's requests. */
export async function openWithoutDevTools(t, url) {
  const profile = await mkdtemp(join(tmpdir(), "fedcm-button-"));
  await mkdir(join(profile, "Default"));
  await writeFile(join(profile, "Default/Preferences"), JSON.stringify({ net: { network_prediction_options: 0 } }));
  const { executablePath, args } = await launchOptions(["--headless", `--user-data-dir=${profile}`, url]);
  const browser = spawn(executablePath, args, { stdio: "ignore" });
  const exit = once(browser, "exit");
  t.after(async () => {
    browser.kill();
    await exit;
    await rm(profile, { recursive: true, force: true, maxRetries: 5 });
  });
}

export const withThirdPartyCookies = (t) => onDisk(t, { allowsThirdPartyCookies: true });

export { faceText };

export const isChooser = ({ dialogType }) => dialogType === "AccountChooser";

const CONTEXT_OPTIONS = { viewport: { width: 800, height: 600 }, locale: "en-US" };

/**
 * If a page adds an iframe while its tab is on the way to that iframe's site, Chromium can give the next page an
 * emulated viewport of 0 by 0, where nothing can be clicked. It stays so until the size changes.
 */
async function restoreViewport({ page, cdp }) {
  const { cssVisualViewport } = await cdp.send("Page.getLayoutMetrics");
  const size = page.viewportSize();
  if (cssVisualViewport.clientWidth || !size) return;
  for (const width of [size.width + 1, size.width]) await page.setViewportSize({ ...size, width });
}

export class Visitor {
  dialogs = [];
  popups = [];
  logs = [];
  uncaught = [];
  #watching;

  /** A visitor with a browser context of their own. */
  static async arrive(t, browser, world, options) {
    const context = await browser.newContext({ ...CONTEXT_OPTIONS, ...options });
    return Visitor.arriveIn(t, context, world, () => context.close());
  }

  static async arriveIn(t, context, world, leave) {
    const visitor = Object.assign(new Visitor(), { world, context });
    t.after(async () => {
      await leave();
      assert.deepEqual(visitor.uncaught, []);
    });
    context.setDefaultTimeout(15_000);
    visitor.page = await context.newPage();
    context.on("page", (page) => visitor.popups.push(page));
    context.on("console", (message) => visitor.logs.push(message.text()));
    context.on("weberror", (error) => visitor.uncaught.push(String(error.error())));
    visitor.cdp = await context.newCDPSession(visitor.page);
    await visitor.cdp.send("FedCm.enable", { disableRejectionDelay: true });
    visitor.cdp.on("FedCm.dialogShown", (dialog) => visitor.dialogs.push(dialog));
    // The page may be gone again by then.
    visitor.page.on("load", () => restoreViewport(visitor).catch(() => {}));
    return visitor;
  }

  /** Asked of the browser, as Playwright can miss the end of a popup that closes at once. */
  async openPopups() {
    const { targetInfos } = await this.cdp.send("Target.getTargets");
    return targetInfos.filter(({ type, url }) => type === "page" && url.startsWith(this.world.provider));
  }

  /** What the package has said to the developer. */
  get warnings() {
    return this.logs.filter((line) => line.startsWith("fedcm-button:"));
  }

  atProvider(path) {
    return this.page.goto(this.world.provider + path);
  }

  /** Gives the browser the provider's session cookie, without the cost of its page. */
  logIn(ids = "ada") {
    const domain = new URL(this.world.provider).hostname;
    return this.context.addCookies([
      { name: "session", value: ids, domain, path: "/", secure: true, sameSite: "None" },
    ]);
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

  /** Notes the activity of each page and frame that is opened from now on. `idle` and `frameIdle` need it. */
  watch() {
    return (this.#watching ??= this.page.addInitScript(watchActivity));
  }

  /** Waits until the page has nothing left to do. Resolves with the dialogs, windows and navigations that it asked for. */
  idle() {
    return untilIdle((code) => this.page.evaluate(code));
  }

  /** The same for the page and its frame together, so the provider's answer has been drawn. */
  frameIdle({ index = 0, isAnswerHeld } = {}) {
    const inPage = (code) => this.page.evaluate(code);
    const inFrame = (code) => this.inFrame(index).evaluate(code);
    const reach = () => this.page.locator("iframe").nth(index).evaluate(reachFrame);
    return untilFrameIdle(inPage, inFrame, { reach, isAnswerHeld });
  }

  /** Every button starts out generic, so that label counts only once the answer has been drawn. */
  async seesInTheEnd(expected) {
    await this.frameIdle();
    await this.sees(expected);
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

  /** Real time must pass: the element takes a dialog that ends at once for one that never opened. */
  async readAndDismiss() {
    await present(() => this.dialogs.length);
    await sleep(200);
    return this.dismiss();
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

/**
 * Most of a test's time would go into starting a profile and a process for each site. So tests take turns in one context,
 * where a tab that stays open keeps both processes. Each has new origins, a new tab and no cookies.
 */
async function sharedContext(browser, after) {
  const context = await browser.newContext(CONTEXT_OPTIONS);
  const { origin } = await listen({ after }, ({ url, socket }, response) =>
    response
      .writeHead(200, { "Content-Type": "text/html" })
      .end(url === "/" ? `<iframe src="//localhost:${socket.localPort}/inner"></iframe>` : ""),
  );
  const keeper = await context.newPage();
  await keeper.goto(origin);
  const cdp = await context.newCDPSession(keeper);
  const { targetInfo: kept } = await cdp.send("Target.getTargetInfo");
  /** Chromium forgets a request to close that comes just as a page is replaced, and `page.close()` asks only once. */
  async function closeOthers() {
    const { targetInfos } = await cdp.send("Target.getTargets", { filter: [{ type: "page" }] });
    for (const { targetId, browserContextId } of targetInfos) {
      if (browserContextId === kept.browserContextId && targetId !== kept.targetId)
        await cdp.send("Target.closeTarget", { targetId });
    }
    assert.equal(context.pages().length, 1);
  }
  async function clear() {
    await eventually(closeOthers);
    await context.removeAllListeners(undefined, { behavior: "ignoreErrors" });
    await context.clearCookies();
  }
  return { context, clear };
}

/**
 * Starts one browser for a test file. The result starts a world and a visitor for one test. A test that changes its
 * context, and not only its page, gets one of its own by passing `options`.
 */
export function useChromium({ before, after }, ...flags) {
  const cleanUps = [];
  let browser, shared;
  let isTaken = false;
  before(async () => (browser = await launchChromium("--process-per-site", ...flags)));
  after(() => Promise.all([browser?.close(), ...cleanUps.map((cleanUp) => cleanUp())]));

  const start = async (t, changes, options) => {
    const world = await startWorld(t, changes);
    return { world, visitor: await start.visitor(t, world, options) };
  };
  start.visitor = async (t, world, options) => {
    if (options || isTaken) return Visitor.arrive(t, browser, world, options);
    isTaken = true;
    shared ??= await sharedContext(browser, (cleanUp) => cleanUps.push(cleanUp));
    return Visitor.arriveIn(t, shared.context, world, () => shared.clear().then(() => (isTaken = false)));
  };
  return start;
}

export const WITHOUT_FEDCM = () => {
  delete window.IdentityCredential;
  delete window.IdentityProvider;
};
