// What a visitor meets off the demo's main paths.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { clickToClose, isChooser, onDisk, useChromium, withThirdPartyCookies } from "../support/chromium.js";
import { goBack, reload } from "../support/history.js";
import { becomes, present, sleep } from "../support/wait.js";
import { arrivingBy, demoFor, SIGNED_IN, SIGNED_OUT } from "./arrive.js";

const { test } = hooks;
const arrive = arrivingBy(useChromium(hooks));
const GENERIC = "Sign in with Orbit";
const ADA = "Sign in as Ada ada@example.com";

const chooser = (visitor) => present(() => visitor.dialogs.find(isChooser));

for (const control of ["Sign out", "Expire my session"]) {
  test(`after "${control}" at the provider, the first view has no name`, async (t) => {
    const { visitor, page, logIn, endSession } = await arrive(t);
    await logIn();
    await page.click("text=The name on the first view");
    await visitor.sees(ADA);
    await endSession(control);
    await page.click("text=The name on the first view");
    await visitor.frameShown();
    await visitor.seesInTheEnd(GENERIC);
  });
}

test("through many logins, the first view names the account that a click signs in, and says which that is", async (t) => {
  const { visitor, page, status, says, logIn, click, endSession } = await arrive(t);
  async function view(id, name) {
    await logIn(id);
    await page.click("text=The name on the first view");
    await visitor.sees(new RegExp(`^Sign in as ${name} `));
  }
  for (const name of ["Ada", "Grace", "Alan", "Ada", "Grace"]) await view(name.toLowerCase(), name);
  await says(/With several accounts logged in, Orbit uses the latest one/);
  await click();
  await status("Signed in to this site as Grace Hopper.");
  await page.click("text=Sign out of the site");
  await endSession();
  await view("ada", "Ada");
});

for (const [cookies, launch, label] of [
  ["allowed", withThirdPartyCookies, ADA],
  ["blocked", onDisk, GENERIC],
]) {
  test(`on another domain, with third-party cookies ${cookies}, a click gives the link's own pages`, async (t) => {
    const { visitor, page, status, says, click, endSession } = await arrive(t, "", { browser: await launch(t) });
    /** Resolves with the pages that `press` leads through. */
    async function signIn(press) {
      await page.click("text=A click on another domain");
      await visitor.frameShown();
      await visitor.seesInTheEnd(GENERIC);
      const pages = [];
      const note = (request) =>
        request.isNavigationRequest() && pages.push(new URL(request.url()).pathname.replace(/\/[\w-]{21,}$/, ""));
      page.on("request", note);
      await press();
      await page.click("[value=ada]");
      await status(SIGNED_IN);
      page.off("request", note);
      await page.click("text=Sign out of the site");
      await visitor.frameShown();
      return pages;
    }
    const byLink = await signIn(() => page.$eval("fedcm-button a", (link) => location.assign(link.href)));
    await visitor.seesInTheEnd(GENERIC);
    await endSession();
    assert.deepEqual(await signIn(click), byLink);
    assert.ok(byLink.includes("/interaction"));
    await visitor.seesInTheEnd(label);
    await says(/No name at step 3\? Then this browser blocks third-party cookies/);
    assert.deepEqual([visitor.dialogs, visitor.popups], [[], []]);

    await endSession("Expire my session");
    await page.click("text=A click on another domain");
    await visitor.frameShown();
    await visitor.seesInTheEnd(GENERIC);
  });
}

test("Disconnect works for an account that did not come through the dialog", async (t) => {
  const { demo, page, home, status, logIn, click } = await arrive(t);
  async function approvedSites() {
    const Cookie = (await page.context().cookies(demo.provider))
      .map(({ name, value }) => `${name}=${value}`)
      .join("; ");
    const headers = { Cookie, "Sec-Fetch-Dest": "webidentity" };
    const { accounts } = await (await fetch(`${demo.provider}/button/fedcm/accounts`, { headers })).json();
    return accounts[0].approved_clients;
  }
  await logIn();
  await home("?ux-mode=redirect");
  await click();
  await status(SIGNED_IN);
  const stranger = { method: "POST", headers: { "Content-Type": "application/json" }, body: '{"sub":"ada"}' };
  assert.equal((await fetch(`${demo.provider}/revoke`, stranger)).status, 401);
  assert.deepEqual(await approvedSites(), ["shop"]);
  await page.click("#disconnect");
  await status(SIGNED_OUT);
  assert.deepEqual([await approvedSites(), await page.textContent("#problem")], [[], ""]);
  await reload(page);
  await status(SIGNED_OUT);
});

test("the width that is typed is in every snippet, in any window, and one out of range is refused", async (t) => {
  const { page, says } = await arrive(t);
  const buttonWidth = async () => (await page.locator("fedcm-button").boundingBox()).width;
  async function widthsInSnippets() {
    const widths = [];
    for (const name of ["Script", "Bare iframe", "React", "Vue"]) {
      await page.getByRole("button", { name, exact: true }).click();
      widths.push(/width(?:: |=")(\d+)/.exec(await page.textContent("#snippets pre"))?.[1]);
    }
    return widths;
  }
  for (const [window, drawn] of [
    [1280, 500],
    [800, undefined],
    [320, undefined],
  ]) {
    await page.setViewportSize({ width: window, height: 800 });
    await page.fill("[name=width]", "500");
    assert.deepEqual(await widthsInSnippets(), ["500", "500", "500", "500"]);
    if (drawn) assert.equal(await buttonWidth(), drawn);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), window);

    await page.fill("[name=width]", "1");
    await says(/greater than or equal to 160/);
    assert.deepEqual(await widthsInSnippets(), [undefined, "280", undefined, undefined]);
    assert.ok((await buttonWidth()) >= 160);
  }
});

test("each tab comes back from its login to its own settings, and both logins work", async (t) => {
  const { demo, visitor, page, status, click } = await arrive(t, "?ux-mode=redirect");
  await page.check("[name=hand-off]");
  await page.selectOption("[name=theme]", "brand");
  const first = page.url();
  await click();
  await page.waitForSelector("[value=ada]");

  const other = await visitor.context.newPage();
  await other.goto(`${demo.site}/?size=small&ux-mode=redirect`);
  await other.click("fedcm-button:defined");
  await other.waitForSelector("[value=grace]");

  await page.click("[value=ada]");
  await status(SIGNED_IN);
  await other.click("[value=grace]");
  await other.getByText("Signed in to this site as Grace Hopper.").waitFor();
  assert.deepEqual([page.url(), new URL(other.url()).search], [first, "?size=small&ux-mode=redirect"]);

  await page.click("text=Your Orbit account");
  await page.click("text=Back to the playground");
  await visitor.reaches(first);
});

test("with hand-off and two accounts, the provider does not ask again after continue_on", async (t) => {
  const { visitor, page, home, status, logIn, click } = await arrive(t);
  await logIn("ada");
  await logIn("grace");
  await page.selectOption("[name=outcome]", "continue_on");
  await page.click("text=Save");
  await home("?hand-off");
  await click();
  await visitor.choose((await chooser(visitor)).accounts.findIndex(({ accountId }) => accountId === "ada"));
  await clickToClose(await visitor.popup(), "text=Allow");
  await status(SIGNED_IN);
});

test("a chooser that was closed is no choice", async (t) => {
  const { demo, visitor, page, home, status, says, logIn, click } = await arrive(t, "", { browser: await onDisk(t) });
  await logIn("ada");
  await home("?hand-off");
  await click();
  await visitor.choose();
  await status(SIGNED_IN);
  await logIn("grace");
  await home("?hand-off");
  // The browser picks Ada by itself first, as she alone has been here.
  await click();
  visitor.dialogs = [await chooser(visitor)];
  await visitor.readAndDismiss();
  await says(/fedcm-cancel/);
  await page.goto(`${demo.site}/login`);
  await says(/Choose a sample account/);
});

test("the login popup closes for a visitor whom the browser then signs in by itself", async (t) => {
  const { demo, visitor, home, status, logIn, click, endSession } = await arrive(t, "", { browser: await onDisk(t) });
  await logIn();
  await home("?hand-off");
  await click();
  await visitor.choose();
  await status(SIGNED_IN);
  await endSession();
  await visitor.context.clearCookies({ name: "shop_session" });
  await home("?hand-off");
  await status(SIGNED_OUT);
  // On a slow network, the browser would be faster than the script that closes the popup.
  await visitor.context.route(`${demo.provider}/script.js`, (route) =>
    sleep(1500).then(() => route.continue().catch(() => {})),
  );
  await click();
  await clickToClose(await visitor.popup(), "[value=ada]");
  await status(SIGNED_IN);
});

test("an open page says when the server is down, and signs in after its restart", async (t) => {
  const { demo, visitor, page, home, status, says, logIn, click } = await arrive(t);
  await logIn();
  await home();
  await click();
  await visitor.choose();
  await status(SIGNED_IN);

  demo.close();
  for (const control of ["#sign-out", "#disconnect", "fedcm-button"]) {
    await page.click("#live h2");
    await becomes(() => page.textContent("#problem"), "");
    await page.click(control);
    await says(/server cannot be reached\. Run npm start/);
    await status(SIGNED_IN);
  }

  await demoFor(t, ...[demo.provider, demo.site].map((url) => Number(new URL(url).port)));
  await page.click("#sign-out");
  await status(SIGNED_OUT);
  await visitor.click();
  await clickToClose(await visitor.popup(), "[value=ada]");
  await visitor.choose();
  await status(SIGNED_IN);
  assert.equal(await page.textContent("#problem"), "");
});

test("Back after a login, and any address that leads nowhere, give a page with a way on", async (t) => {
  const { demo, page, status, says, click } = await arrive(t, "?ux-mode=redirect");
  await click();
  await page.click("[value=ada]");
  await status(SIGNED_IN);
  await goBack(page);
  await says(/This page is old/);
  await page.click("text=Back to the playground");
  await status(SIGNED_IN);

  await page.goto(`${demo.provider}/login`);
  await page.click("[value=grace]");
  await page.click("text=The name on the first view");
  await page.waitForURL(/first-view/);
  await goBack(page);
  await says(/Signed in as Grace Hopper/);

  for (const [url, text] of [
    [`${demo.site}/callback?state=old&code=x`, /This page is old/],
    [`${demo.site}/login?iss=https://other.example`, /Unknown provider/],
    [`${demo.site}/nothing`, /Not found/],
    [`${demo.provider}/consent/old`, /This page is old/],
    [`${demo.provider}/oidc/authorization?client_id=nobody`, /That did not work\s+client is invalid/],
    [`${demo.provider}/nothing`, /Not found/],
  ]) {
    await page.goto(url);
    await says(text);
    await page.click("text=Back to the playground");
    await status(SIGNED_IN);
  }
});

test("a link to the playground closes a popup, and does not open the playground in it", async (t) => {
  for (const query of ["", "?ux-mode=popup"]) {
    const { visitor, click } = await arrive(t, query);
    await click();
    const popup = await visitor.popup();
    await popup.click(".wordmark");
    await popup.waitForLoadState();
    await clickToClose(popup, "text=Back to the playground");
  }
});

test("Tab passes over the previews", async (t) => {
  const { visitor, page } = await arrive(t);
  await visitor.frameShown();
  await page.focus("fedcm-button");
  await page.keyboard.press("Tab");
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Script");
});

test("on a phone, every page fits the screen, and its controls are 44 px high", async (t) => {
  const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
  const { demo, page, unfold } = await arrive(t, "", phone);
  const sitePages = ["", "privacy", "terms", "first-view", "other-domain", "no-click"].map(
    (path) => `${demo.site}/${path}`,
  );
  for (const url of [...sitePages, demo.provider, `${demo.provider}/login`]) {
    await page.goto(url);
    await unfold();
    const seen = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      small: [...document.querySelectorAll("button, .button, select, input, summary, nav a")]
        .map((control) => (control.type === "checkbox" ? control.closest("label") : control))
        .filter((control) => control.offsetHeight < 44)
        .map(({ outerHTML }) => outerHTML),
    }));
    assert.deepEqual({ url, ...seen }, { url, width: 360, small: [] });
  }
});
