// Three real browsers behind one small interface, for journeys that are the same in each.
import assert from "node:assert/strict";
import { onDisk, Visitor } from "../support/chromium.js";
import { faceText } from "../support/face.js";
import { firefox, NEEDS_FIREFOX, readIn } from "../support/firefox.js";
import { TLS } from "../support/tls.js";
import { eventually, present } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";

const isShown = () => !!document.querySelector("fedcm-button")?.shadowRoot?.querySelector("div:not([inert]) iframe");

/** Chrome's default settings, unless third-party cookies are blocked. */
export async function chromium(t, { allowsThirdPartyCookies = true } = {}) {
  const visitor = await Visitor.arrive(t, await onDisk(t, { allowsThirdPartyCookies, flags: [TLS.chromeFlag] }), {});
  const { page, context } = visitor;
  await visitor.watch();
  let windows = 0;
  // Playwright can miss a popup that closes at once.
  await visitor.cdp.send("Target.setDiscoverTargets", { discover: true });
  visitor.cdp.on("Target.targetCreated", ({ targetInfo }) => (windows += targetInfo.type === "page"));
  return {
    visitor,
    goto: (url) => page.goto(url),
    run: (code, argument) => page.evaluate(code, argument),
    click: (selector) => page.click(selector, { force: true }),
    inFrame: (code) => visitor.inFrame().evaluate(code),
    frameIdle: () => visitor.frameIdle(),
    label: (index) => visitor.inFrame(index).evaluate(faceText),
    windows: () => windows,
    async inPopups(code, argument) {
      const open = visitor.popups.filter((popup) => !popup.isClosed());
      return Promise.all(open.map((popup) => popup.evaluate(code, argument).catch(() => false)));
    },
    /** Resolves with whether there was a chooser to answer. */
    async answerDialog() {
      visitor.dialogs = visitor.dialogs.filter(({ dialogType }) => dialogType === "AccountChooser");
      return !!visitor.dialogs.length && !!(await visitor.choose());
    },
    async inOtherTab(work) {
      const tab = await context.newPage();
      await work({ goto: (url) => tab.goto(url), run: (code, argument) => tab.evaluate(code, argument) });
      await tab.close();
      // Under Playwright every tab is visible.
      const frame = page.frames().find((each) => each.url().includes("/button/frame"));
      await frame?.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    },
  };
}

async function realFirefox(t) {
  const { page, click, watch, frameIdle } = await firefox(t);
  await watch();
  const frame = (index) => present(() => page.frames().filter((each) => each.url().includes("/button/frame"))[index]);
  const driverOf = (tab) => ({ goto: (url) => tab.goto(url), run: (code, argument) => tab.evaluate(code, argument) });
  let windows = 0;
  page.browser().on("targetcreated", (target) => (windows += target.type() === "page"));
  return {
    ...driverOf(page),
    click,
    inFrame: async (code) => (await frame(0)).evaluate(code),
    frameIdle,
    label: async (index = 0) => readIn(await frame(index), "fedcm-personalized-button", faceText),
    windows: () => windows,
    async inOtherTab(work) {
      const tab = await page.browser().newPage();
      await tab.bringToFront();
      await work(driverOf(tab));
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
      await browser.inOtherTab(() => work(browser));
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

/** Runs in a page of the provider's. It fills in a login form, and presses the page's button once. */
function answerPage([origin, user]) {
  const find = (selector) => document.querySelector(selector);
  const submit = find("#kc-login, #kc-logout") ?? find("button");
  if (location.origin !== origin || document.readyState !== "complete" || !submit || window.isAnswered) return false;
  Object.assign(find("[name=username], [name=login]") ?? {}, { value: user });
  Object.assign(find("[type=password]") ?? {}, { value: `${user}-password` });
  setTimeout(() => submit.click());
  // Now and then a browser drops a navigation that starts just as the page has loaded.
  setTimeout(() => submit.click(), 15_000);
  return (window.isAnswered = true);
}

/** Answers each page and dialog until the site has signed `user` in, then ends the site's session. Resolves with the clicks. */
export async function finishSignIn(browser, { issuerOrigin }, user) {
  let clicks = 0;
  await eventually(async () => {
    const argument = [issuerOrigin, user];
    const answers = [
      await browser.answerDialog?.(),
      ...((await browser.inPopups?.(answerPage, argument)) ?? []),
      await browser.run(answerPage, argument),
    ];
    clicks += answers.filter(Boolean).length;
    assert.match(await browser.run(() => document.body.innerText), new RegExp(`Signed in as ${user}@example.com`));
  }, 40_000);
  await browser.run(() => fetch("/logout", { method: "POST", redirect: "manual" }).then(() => true));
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
    await browser.run(answerPage, [issuerOrigin]);
    assert.match(await browser.run(() => document.body.innerText), /logged out/i);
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

/** Resolves with what the click cost the visitor. */
export async function signInByButton(browser, deployment, user) {
  const before = await browser.windows();
  await browser.click("fedcm-button");
  const clicks = 1 + (await finishSignIn(browser, deployment, user));
  return { clicks, windows: (await browser.windows()) - before };
}
