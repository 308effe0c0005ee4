// Three real browsers behind one small interface, for journeys that are the same in each.
import assert from "node:assert/strict";
import { untilFrameIdle, watchActivity } from "../support/activity.js";
import { isChooser, onDisk, Visitor } from "../support/chromium.js";
import { faceText } from "../support/face.js";
import { firefox, NEEDS_FIREFOX, readIn } from "../support/firefox.js";
import { TLS } from "../support/tls.js";
import { becomes, eventually, present } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { GENERIC } from "./journey.js";

const isShown = () => !!document.querySelector("fedcm-button")?.shadowRoot?.querySelector("div:not([inert]) iframe");

async function chromiumTab(visitor) {
  await visitor.watch();
  return {
    goto: (url) => visitor.page.goto(url),
    run: (code, argument) => visitor.page.evaluate(code, argument),
    inFrame: (code) => visitor.inFrame().evaluate(code),
    frameIdle: () => visitor.frameIdle(),
    label: (index) => visitor.inFrame(index).evaluate(faceText),
  };
}

/** Chrome's default settings, unless third-party cookies are blocked. */
export async function chromium(t, { allowsThirdPartyCookies = true } = {}) {
  const visitor = await Visitor.arrive(t, await onDisk(t, { allowsThirdPartyCookies, flags: [TLS.chromeFlag] }), {});
  const { page, context } = visitor;
  let windows = 0;
  // Playwright can miss a popup that closes at once.
  await visitor.cdp.send("Target.setDiscoverTargets", { discover: true });
  visitor.cdp.on("Target.targetCreated", ({ targetInfo }) => (windows += targetInfo.type === "page"));
  return {
    visitor,
    ...(await chromiumTab(visitor)),
    click: (selector) => page.click(selector, { force: true }),
    clickAt: ({ x, y }) => page.mouse.click(x, y),
    windows: () => windows,
    async inPopups(code, argument) {
      const open = visitor.popups.filter((popup) => !popup.isClosed());
      return Promise.all(open.map((popup) => popup.evaluate(code, argument).catch(() => false)));
    },
    /** Resolves with whether there was a chooser to answer. */
    async answerDialog() {
      visitor.dialogs = visitor.dialogs.filter(isChooser);
      return !!visitor.dialogs.length && !!(await visitor.choose());
    },
    async inOtherTab(work) {
      const tab = await context.newPage();
      await work(await chromiumTab(Object.assign(new Visitor(), { page: tab })));
      await tab.close();
      // Under Playwright every tab is visible.
      const frame = page.frames().find((each) => each.url().includes("/button/frame"));
      await frame?.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    },
  };
}

async function firefoxTab(tab) {
  await tab.evaluateOnNewDocument(watchActivity);
  const frame = (index) => present(() => tab.frames().filter((each) => each.url().includes("/button/frame"))[index]);
  const run = (code, argument) => tab.evaluate(code, argument);
  const inFrame = async (code) => (await frame(0)).evaluate(code);
  return {
    goto: (url) => tab.goto(url),
    run,
    inFrame,
    frameIdle: () => untilFrameIdle(run, inFrame),
    label: async (index = 0) => readIn(await frame(index), "fedcm-personalized-button", faceText),
  };
}

async function realFirefox(t) {
  // Puppeteer loses the frames of a page that comes from the back-forward cache.
  const { page, click } = await firefox(t, { extraPrefsFirefox: { "browser.sessionhistory.max_total_viewers": 0 } });
  let windows = 0;
  // Puppeteer gives an iframe's target the type "page" too.
  const isWindow = (target) => target.type() === "page" && !/Frame/.test(target.constructor.name);
  page.browser().on("targetcreated", (target) => (windows += isWindow(target)));
  return {
    ...(await firefoxTab(page)),
    click,
    clickAt: ({ x, y }) => page.mouse.click(x, y),
    windows: () => windows,
    async inOtherTab(work) {
      const tab = await page.browser().newPage();
      await tab.bringToFront();
      await work(await firefoxTab(tab));
      await tab.close();
      await page.bringToFront();
    },
  };
}

async function realWebKit(t) {
  const browser = await webkit(t);
  return {
    ...browser,
    label: browser.face,
    async inOtherTab(work) {
      await browser.inOtherTab(() => work({ ...browser, label: browser.face }));
      // Under WebDriver, MiniBrowser keeps every tab visible.
      await browser.inFrame(() => document.dispatchEvent(new Event("visibilitychange")));
    },
  };
}

export const BROWSERS = {
  Chromium: { launch: chromium, needs: {} },
  Firefox: { launch: realFirefox, needs: NEEDS_FIREFOX },
  WebKitGTK: { launch: realWebKit, needs: NEEDS_WEBKIT },
};

/** Unless a provider has `buttons` of its own. The first selector that matches counts. */
const BUTTONS = { login: ["#kc-login", "button"], logout: ["#kc-logout", "button"] };

/** Runs in a page of the provider's. It fills in a login form, and presses the page's button once. */
function answerPage({ origin, buttons, login, password }) {
  const find = (selector) => document.querySelector(selector);
  const submit = buttons.map(find).find(Boolean);
  // Firefox may drop a form that is sent just as its page has loaded, and then takes no second try.
  const { loadEventEnd } = performance.getEntriesByType("navigation")[0];
  const isSettled = loadEventEnd > 0 && performance.now() - loadEventEnd > 200;
  if (location.origin !== origin || !isSettled || !submit || window.isAnswered) return false;
  const fields = {
    "input:is([name=username], [name=login], [autocomplete=username])": login,
    "[type=password]": password,
  };
  for (const [selector, value] of Object.entries(fields).filter(([each]) => find(each))) {
    // React takes no notice of a plain assignment.
    Reflect.set(HTMLInputElement.prototype, "value", value, find(selector));
    find(selector).dispatchEvent(new Event("input", { bubbles: true }));
  }
  setTimeout(() => submit.click());
  // Now and then a browser drops a navigation that starts just as the page has loaded.
  setTimeout(() => submit.click(), 15_000);
  return (window.isAnswered = true);
}

/** Both run in the site's pages. */
export const EXAMPLE_SITE = {
  userIn: () => /Signed in as (\w+)/.exec(document.body.innerText)?.[1],
  signOut: () => fetch("/logout", { method: "POST", redirect: "manual" }).then(() => true),
};

/**
 * Answers each page and dialog until the site has signed `user` in, on its `deepLink` if it has one. Then it ends the site's
 * session. Resolves with the clicks.
 */
export async function finishSignIn(browser, deployment, user, site = EXAMPLE_SITE) {
  const { issuerOrigin, loginOrigin = issuerOrigin, kind = {} } = deployment;
  const argument = {
    origin: loginOrigin,
    buttons: (kind.buttons ?? BUTTONS).login,
    login: kind.loginOf?.(user) ?? user,
    password: `${user}-password`,
  };
  let clicks = 0;
  await eventually(async () => {
    // Each is counted at once, as the navigation that follows may make the next call throw.
    if (await browser.answerDialog?.()) clicks++;
    clicks += ((await browser.inPopups?.(answerPage, argument)) ?? []).filter(Boolean).length;
    if (await browser.run(answerPage, argument)) clicks++;
    assert.equal(await browser.run(site.userIn), user, await browser.run(() => document.body.innerText));
  }, 40_000);
  if (site.deepLink) assert.equal(await browser.run(() => location.pathname + location.search), site.deepLink);
  await browser.run(site.signOut);
  return clicks;
}

/** By a site's own link, so that the visitor meets no button. */
export async function logInByLink(browser, deployment, site, user) {
  await browser.goto(`${site}/login`);
  return finishSignIn(browser, deployment, user);
}

export async function logOutAtProvider(browser, { issuerOrigin, kind }) {
  await browser.goto(issuerOrigin + kind.logoutPath);
  await eventually(async () => {
    await browser.run(answerPage, { origin: issuerOrigin, buttons: (kind.buttons ?? BUTTONS).logout });
    assert.match(await browser.run(() => document.body.innerText), kind.loggedOut ?? /logged out/i);
  });
}

/** Runs in a site's page whose frame has not shown. */
const whatLoaded = () =>
  JSON.stringify({
    url: location.href,
    hasScriptRun: !!customElements.get("fedcm-button"),
    hasFrame: !!document.querySelector("fedcm-button")?.shadowRoot?.querySelector("iframe"),
    requests: performance.getEntriesByType("resource").map(({ name }) => name),
  });

export async function openButton(browser, site) {
  await browser.goto(site);
  await present(() => browser.run(isShown)).catch(async (cause) => {
    throw new Error(`The frame never showed: ${await browser.run(whatLoaded)}`, { cause });
  });
}

export async function views(browser, site, label) {
  await openButton(browser, site);
  // The button starts out generic.
  if (label === GENERIC) await browser.frameIdle();
  await becomes(browser.label, label);
}

/** Resolves with what the click cost the visitor. */
export async function signInByButton(browser, deployment, user) {
  const before = await browser.windows();
  await browser.click("fedcm-button");
  const clicks = 1 + (await finishSignIn(browser, deployment, user));
  return { clicks, windows: (await browser.windows()) - before };
}
