// What must hold on every provider that the manual calls supported, from the files that `init` wrote.
import assert from "node:assert/strict";
import { becomes, present, sleep } from "../support/wait.js";
import { BROWSERS, chromium, finishSignIn, logInByLink, logOutAtProvider } from "./browsers.js";
import { openButton, signInByButton, views } from "./browsers.js";
import { deploy, HOSTS } from "./deployment.js";
import { ADA, BOB, GENERIC } from "./journey.js";

/** A click and a password, as with the site's link. */
export const LIKE_THE_LINK = { clicks: 2, windows: 0 };
export const ONE_CLICK = { clicks: 1, windows: 0 };

/** `app` is first-party, and so is `blog`, on another domain. `wiki` shares the provider's domain too, and is not. */
export const deployOverHttps = (t, kind, { edit, ...options } = {}) =>
  deploy(t, kind, {
    hosts: HOSTS,
    edit: { "clients.1.firstParty": true, "clients.2.firstParty": true, ...edit },
    ...options,
  });

/** Goes to the login page by the blog's link. Another tab then shows each site's button, until it has this label for good. */
async function waitAtLoginPage(browser, deployment, sites, label) {
  await browser.goto(`${deployment.blog}/login`);
  deployment.params = undefined;
  await present(() => browser.run(() => !!document.querySelector("[type=password]")));
  await browser.inOtherTab(async (tab) => {
    for (const site of sites) await views(tab, site, label);
  });
}

const SET_UPS = {
  "Chromium, with third-party cookies allowed": { launch: chromium, sites: ["wiki", "shop"], getsCookies: true },
  "Chromium, with them blocked": {
    launch: (t) => chromium(t, { allowsThirdPartyCookies: false }),
    sites: ["wiki", "shop"],
  },
  Firefox: { ...BROWSERS.Firefox, sites: ["wiki"] },
};

const PLACES = { wiki: "on the provider's domain", shop: "on another domain" };

/**
 * With `hasAnonymousSession` the provider sets its cookie before a login, and with `asksAgain` it honours prompt=login.
 */
export async function testJourney(t, deployment, facts) {
  const { hasAnonymousSession = false, asksAgain, labels: [ada, bob] = [ADA, BOB] } = facts;
  const { app, blog } = deployment;
  for (const [name, { launch, needs = {}, sites, getsCookies }] of Object.entries(SET_UPS)) {
    await t.test(`in ${name}`, needs, async (t) => {
      const browser = await launch(t);
      async function logOut() {
        await logOutAtProvider(browser, deployment);
        // The check is reused for so long.
        if (deployment.kind.keepsCookie) await sleep(5000);
      }
      const switchTo = async (user) => {
        await logOut();
        assert.equal(await logInByLink(browser, deployment, blog, user), 1);
      };

      await t.test("a visitor at the login page, while another tab shows a button, ends up at the site", async () => {
        await deployment.takeRequests();
        await waitAtLoginPage(browser, deployment, [app, ...sites.map((id) => deployment[id])], GENERIC);
        assert.equal((await deployment.takeFlows()) > 0, hasAnonymousSession, "the bridge has tried to log in");
        assert.equal(await finishSignIn(browser, deployment, "ada"), 1);
        assert.equal(await browser.run(() => location.origin), blog);
      });

      await t.test("a first-party site has the name on the first view", async () => {
        await views(browser, app, ada);
        await logOut();
        await views(browser, app, GENERIC);
      });

      for (const id of sites) {
        const site = deployment[id];
        const getsNameWithoutDialog = id === "wiki" || !!getsCookies;
        await t.test(`${PLACES[id]}: one password, the name on the next view, and none after a logout`, async () => {
          await views(browser, site, GENERIC);
          await deployment.takeRequests();
          const cost = await signInByButton(browser, deployment, "ada");
          // The dialog adds its popup and a choice.
          assert.deepEqual(cost, getsNameWithoutDialog ? LIKE_THE_LINK : { clicks: 3, windows: 1 });
          const hasOwnLogin = (await deployment.takeRequests()).some((line) => line.includes("state=fedcm-popup-"));
          assert.equal(hasOwnLogin, !getsNameWithoutDialog, "the bridge's login went ahead of the site's");
          await views(browser, site, ada);
          assert.deepEqual(await signInByButton(browser, deployment, "ada"), ONE_CLICK);
          await logOut();
          await views(browser, site, GENERIC);
        });
      }

      if (asksAgain) {
        await t.test("a login that asks for the password again is unharmed while the bridge asks", async () => {
          await logInByLink(browser, deployment, blog, "ada");
          deployment.params = { prompt: "login" };
          await waitAtLoginPage(browser, deployment, [app], ada);
          assert.equal(await finishSignIn(browser, deployment, "ada"), 1);
        });
      }

      await t.test("Bob never sees Ada", async () => {
        for (const id of sites) {
          await switchTo("ada");
          await openButton(browser, deployment[id]);
          await browser.frameIdle();
          await signInByButton(browser, deployment, "ada");
          await views(browser, deployment[id], ada);
          await switchTo("bob");
          await views(browser, deployment[id], GENERIC);
        }
        await openButton(browser, app);
        await browser.frameIdle();
        await becomes(browser.label, bob);
      });

      if (getsCookies) {
        await t.test("the doctor logs in with Bob's cookies, and finds nothing wrong with the bridge", async () => {
          const cookies = await browser.visitor.context.cookies(deployment.config.configURL);
          const findings = await deployment.findings(cookies.map((each) => `${each.name}=${each.value}`).join("; "));
          assert.match(findings.find(({ check }) => check === "bridge.login").message, /worked/);
          assert.deepEqual(
            findings.filter(({ check, fix }) => fix && check.startsWith("bridge.")),
            [],
          );
        });
      }
    });
  }
  assert.deepEqual(await deployment.doctor(), []);
  assert.match(deployment.output(), /^Serving \S+\n$/);
}

/** What the doctor says of `bridge.frameLogin`, in one line. */
export async function frameLoginFinding(deployment) {
  const {
    status,
    message,
    fix = "",
  } = (await deployment.findings()).find(({ check }) => check === "bridge.frame-login");
  return `${status}: ${message} ${fix}`.trim();
}
