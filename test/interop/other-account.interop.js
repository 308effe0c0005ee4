// "Use another account" on real providers, with the files that `init` wrote. SCREENSHOTS may name a folder for pictures.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as hooks from "node:test";
import { anotherMiddle } from "../support/other-account.js";
import { present, says } from "../support/wait.js";
import { APPS } from "./apps.js";
import { attachApp } from "./attached-app.js";
import { BROWSERS, chromium, logOutAtProvider } from "./browsers.js";
import { hydra, NEEDS_HYDRA } from "./hydra.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { attached, BRIDGE_LOGOUT, goBack, pressAnother, pressOnPage, reaches } from "./login-pages.js";
import { restsAt, signsIn, SPRING_LABELS, staysOn, wrappedLink } from "./login-pages.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";
import { deployOverHttps } from "./provider-journey.js";
import { cookieHeader, endOnServer, signInBy } from "./sessions.js";
import { NEEDS_SPRING, spring } from "./spring.js";

const { test } = hooks;
const keycloak = useKeycloak(hooks);
const KEYCLOAK_LOGOUT = "#kc-logout";
const [DJANGO, OIDC_PROVIDER, GLEWLWYD] = ["django-oauth-toolkit 1.7", "oidc-provider 9", "Glewlwyd 2.7"].map(
  (name) => PLAIN_PROVIDERS[name],
);

async function deployWithControl(t, kind, options) {
  return Object.assign(await deployOverHttps(t, kind, options), { attributes: "other-account" });
}

async function picture(browser, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await browser.visitor?.page.screenshot({ path: join(folder, `${name}.png`) });
}

async function logoutFinding(deployment, cookie) {
  const {
    status,
    message,
    fix = "",
  } = (await deployment.findings(cookie)).find(({ check }) => check === "bridge.logout");
  return `${status}: ${message} ${fix}`.trim();
}

async function signInAsAda(browser, deployment, site) {
  await staysOn(browser, site, site.labels[0]);
  await browser.click("fedcm-button");
  await signsIn(browser, deployment, site, "ada");
  await staysOn(browser, site, site.labels[1]);
}

/** `questions` select the presses that end the session. `isProven` says that the browser vouches for a click. */
async function testSwitch(t, browser, deployment, site, { questions, isProven = true }) {
  const [, ada, bob] = site.labels;
  await signInAsAda(browser, deployment, site);

  await t.test("after Back, nobody is signed in, Ada is still logged in, and the button works", async () => {
    await pressAnother(browser);
    await reaches(browser, questions[0]);
    await goBack(browser);
    await restsAt(browser, ada);
    await browser.click("fedcm-button");
    assert.equal(await signsIn(browser, deployment, site, "ada"), 0);
  });

  await t.test("Bob confirms the logout, types his password, and is on the page that he asked for", async () => {
    await staysOn(browser, site, ada);
    await picture(browser, `another-${site.id?.split("-")[0] ?? "link"}`);
    const windows = await browser.windows();
    await pressAnother(browser);
    for (const selector of questions) await pressOnPage(browser, selector);
    await reaches(browser, "[type=password]");
    const clicks = await signsIn(browser, deployment, site, "bob");
    assert.deepEqual([clicks, await browser.windows()], [1 + (site.consents ?? 0), windows]);
    await staysOn(browser, site, bob);
  });

  await t.test("a visitor who is not logged in gets the site's login", async () => {
    if (deployment.kind.logoutPath) await logOutAtProvider(browser, deployment);
    else await deployment.kind.logOut(browser.visitor.page, deployment.issuerOrigin);
    await staysOn(browser, site, site.labels[0]);
    await pressAnother(browser);
    if (!isProven) await pressOnPage(browser, BRIDGE_LOGOUT);
    await reaches(browser, "[type=password]");
    await signsIn(browser, deployment, site, "ada");
  });
}

const ON_KEYCLOAK = {
  Chromium: { questions: [KEYCLOAK_LOGOUT] },
  Firefox: { questions: [KEYCLOAK_LOGOUT] },
  // It sends no Sec-Fetch-User. So the bridge asks, and Keycloak then need not.
  WebKitGTK: { questions: [BRIDGE_LOGOUT], isProven: false },
};

test("Keycloak", NEEDS_KEYCLOAK, async (t) => {
  const deployment = await deployWithControl(t, await keycloak());
  assert.match(
    await logoutFinding(deployment),
    /^ok: The provider takes the post-logout redirect URI https:.*callback/,
  );
  const sites = { "a wrapped link": wrappedLink(deployment.wiki) };
  if (!APPS.gitea.needs.skip) sites.Gitea = attached(await attachApp(t, deployment, "gitea", { route: "nginx" }));

  for (const [browserName, { launch, needs }] of Object.entries(BROWSERS)) {
    for (const [siteName, site] of Object.entries(sites)) {
      await t.test(`${siteName} in ${browserName}`, needs, async (t) =>
        testSwitch(t, await launch(t), deployment, site, ON_KEYCLOAK[browserName]),
      );
    }
  }

  const shop = wrappedLink(deployment.shop);
  await t.test("on another domain in Chromium", async (t) =>
    testSwitch(t, await chromium(t), deployment, shop, ON_KEYCLOAK.Chromium),
  );
  await t.test("on another domain in Firefox", BROWSERS.Firefox.needs, async (t) => {
    // Firefox gives the frame its cookies only for a while after a visit to the provider.
    const nameless = { ...shop, labels: [shop.labels[0], shop.labels[0], /Example$|Bob/] };
    await testSwitch(t, await BROWSERS.Firefox.launch(t), deployment, nameless, ON_KEYCLOAK.Firefox);
  });
  await t.test("a cookie whose session has ended on the server leads straight to the site's login", async (t) => {
    const browser = await chromium(t);
    await signInAsAda(browser, deployment, shop);
    await endOnServer(browser, deployment);
    await browser.goto(shop.url);
    await pressAnother(browser);
    await reaches(browser, "[type=password]");
    assert.equal(await signsIn(browser, deployment, shop, "bob"), 1);
  });
  await t.test("with third-party cookies blocked, the way back opens no dialog", async (t) => {
    const browser = await chromium(t, { allowsThirdPartyCookies: false });
    await signInAsAda(browser, deployment, shop);
    await pressAnother(browser);
    await pressOnPage(browser, KEYCLOAK_LOGOUT);
    assert.equal(await signsIn(browser, deployment, shop, "bob"), 1);
  });
  assert.match(deployment.output(), /^Serving \S+\n/);
  assert.doesNotMatch(deployment.output(), /logout/);
});

test(
  "Keycloak takes the way back from a client that 0.5 made, which lists no post-logout URI",
  NEEDS_KEYCLOAK,
  async (t) => {
    const kind = await keycloak({}, ({ attributes }) => delete attributes["post.logout.redirect.uris"]);
    const deployment = await deployWithControl(t, kind);
    assert.match(await logoutFinding(deployment), /^ok/);
    await testSwitch(t, await chromium(t), deployment, wrappedLink(deployment.app), ON_KEYCLOAK.Chromium);
  },
);

/** The provider would not lead back. `finish` ends the session in the tab that the bridge's page opens. */
async function switchBySecondTab(t, deployment, site, { asks = true, finish }) {
  const browser = await chromium(t);
  await signInAsAda(browser, deployment, site);
  const cookie = await cookieHeader(browser, deployment);
  const finding = await logoutFinding(deployment, cookie);
  await staysOn(browser, site, site.labels[1]);
  await pressAnother(browser);
  if (asks) await pressOnPage(browser, BRIDGE_LOGOUT);
  await pressOnPage(browser, "a[target=_blank]");
  await picture(browser, "another-second-tab");
  const tab = await browser.visitor.popup();
  await finish(tab);
  await tab.close();
  await pressOnPage(browser, "a[href*=callback]");
  await reaches(browser, "[type=password]");
  await signsIn(browser, deployment, site, "bob");
  return finding;
}

const ADD_URI =
  /^warn: .*second tab\. Add https:\S+\/callback to the post-logout redirect URIs of the client "fedcm-button"/;

test(
  "a Keycloak client that refuses the way back costs a second tab, and the doctor has the fix",
  NEEDS_KEYCLOAK,
  async (t) => {
    const kind = await keycloak({}, ({ attributes }) => (attributes["post.logout.redirect.uris"] = "-"));
    const deployment = await deployWithControl(t, kind);
    const finish = (tab) => tab.click(KEYCLOAK_LOGOUT).then(() => says(tab, /logged out/));
    assert.match(await switchBySecondTab(t, deployment, wrappedLink(deployment.app), { asks: false, finish }), ADD_URI);
    assert.match(deployment.output(), /needs a second tab.*post-logout redirect URIs/);
  },
);

for (const [name, kind, needs, { labels, consents, questions = [BRIDGE_LOGOUT], finish }] of [
  ["Hydra", hydra(), NEEDS_HYDRA, { finish: (tab) => says(tab, /logged out/) }],
  ["Spring", spring(), NEEDS_SPRING, { labels: SPRING_LABELS, finish: (tab) => says(tab, /sign in/i) }],
  [
    "oidc-provider",
    OIDC_PROVIDER,
    {},
    {
      consents: 1,
      questions: [BRIDGE_LOGOUT, "[name=logout]"],
      finish: (tab) => tab.click("[name=logout]").then(() => says(tab, /success/i)),
    },
  ],
]) {
  const siteOf = (deployment) => ({ ...wrappedLink(deployment.app, labels), consents });

  test(name, needs, async (t) => {
    const deployment = await deployWithControl(t, kind);
    assert.match(deployment.printed, /give it the post-logout redirect URI https:\S+\/button\/callback too/);
    const [browser, site] = [await chromium(t), siteOf(deployment)];
    await testSwitch(t, browser, deployment, site, { questions });

    await t.test("the doctor's check and a cancel both leave Ada logged in", async () => {
      assert.match(await logoutFinding(deployment, await cookieHeader(browser, deployment)), /^ok/);
      await staysOn(browser, site, site.labels[1]);
      await pressAnother(browser);
      await reaches(browser, BRIDGE_LOGOUT);
      await picture(browser, "another-question");
      await pressOnPage(browser, "#cancel");
      await restsAt(browser, site.labels[1]);
      assert.equal(await browser.run(() => location.href), site.url);
    });

    if (questions[1]) {
      await t.test("so does a no on the provider's page, which leads back too", async () => {
        await pressAnother(browser);
        await pressOnPage(browser, BRIDGE_LOGOUT);
        await reaches(browser, questions[1]);
        await pressOnPage(browser, "button:not([name])");
        await present(() => browser.run((url) => location.href === url, site.url));
        await browser.frameIdle();
        await browser.click("fedcm-button");
        await signsIn(browser, deployment, site, "ada");
      });
    }
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });

  test(`${name}, with a client as 0.5 asked for it: a second tab, and the doctor has the fix`, needs, async (t) => {
    const deployment = await deployWithControl(t, kind, { lacksPostLogoutUri: true });
    assert.match(
      await logoutFinding(deployment),
      /post-logout redirect URI.* "fedcm-button"|"fedcm-button" needs the post-logout/,
    );
    assert.match(await switchBySecondTab(t, deployment, siteOf(deployment), { finish }), ADD_URI);
  });
}

test("django-oauth-toolkit, with bridge.logoutUrl", async (t) => {
  const deployment = await deployWithControl(t, DJANGO, { edit: { "bridge.logoutUrl": "/accounts/logout/" } });
  await testSwitch(t, await chromium(t), deployment, wrappedLink(deployment.app), { questions: [BRIDGE_LOGOUT] });
});

for (const [name, kind] of Object.entries({ "django-oauth-toolkit": DJANGO, Glewlwyd: GLEWLWYD })) {
  test(`${name} has no logout in discovery, so no control shows, and the doctor says why`, async (t) => {
    const deployment = await deployWithControl(t, kind);
    assert.match(deployment.printed, /no end_session_endpoint\. For "Use another account", set bridge\.logoutUrl/);
    assert.match(await logoutFinding(deployment), /^skip: .*does not show.*no end_session_endpoint.*bridge\.logoutUrl/);
    const [browser, site] = [await chromium(t), wrappedLink(deployment.app)];
    await signInBy("button", browser, deployment, deployment.app, "ada");
    await staysOn(browser, site, site.labels[1]);
    assert.equal(await browser.run(anotherMiddle), undefined);
  });
}
