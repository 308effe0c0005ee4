// autoSignIn on real providers, with the files that `init` wrote.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import * as hooks from "node:test";
import { applyEdits, modify, parse } from "jsonc-parser";
import { becomes, sleep } from "../support/wait.js";
import { APPS } from "./apps.js";
import { attachApp } from "./attached-app.js";
import { BROWSERS, chromium, logInByLink, logOutAtProvider } from "./browsers.js";
import { hydra, NEEDS_HYDRA } from "./hydra.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { attached, BRIDGE_LOGOUT, goBack, pressAnother, pressOnPage, reaches } from "./login-pages.js";
import { restsAt, signsIn, SPRING_LABELS, staysOn, wrappedLink } from "./login-pages.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";
import { deployOverHttps } from "./provider-journey.js";
import { signInBy } from "./sessions.js";
import { NEEDS_SPRING, spring } from "./spring.js";

const { test } = hooks;
const keycloak = useKeycloak(hooks);

/** `blog`, on another domain, and `app` have it. Visitors log in through `shop`. */
const deployWithAuto = (t, kind) =>
  deployOverHttps(t, kind, { edit: { "clients.1.autoSignIn": true, "clients.2.autoSignIn": true } });

/** As an operator would, in the file of a bridge that is running. */
async function turnOn({ configPath, bridge, config }, id) {
  const text = await readFile(configPath, "utf8");
  const path = ["clients", parse(text).clients.findIndex((client) => client.id === id), "autoSignIn"];
  await writeFile(configPath, applyEdits(text, modify(text, path, true, {})));
  const info = async () => (await fetch(`${bridge}${config.basePath}/client?client_id=${id}`)).json();
  await becomes(async () => (await info()).bridge?.autoSignIn, true);
}

/** The page may leave while it is being opened. */
async function signsInByItself(browser, deployment, site, user) {
  const windows = await browser.windows();
  await browser.run((url) => void setTimeout(() => location.assign(url)), site.url);
  await becomes(() => browser.run((url) => location.origin === new URL(url).origin, site.url), true);
  assert.deepEqual([await signsIn(browser, deployment, site, user), await browser.windows()], [0, windows]);
}

async function testAuto(t, browser, deployment, site) {
  const [nobody, ada, bob] = site.labels;
  async function newSession(user) {
    await logOutAtProvider(browser, deployment);
    await logInByLink(browser, deployment, deployment.shop, user);
  }

  await t.test("a stranger stays, and the provider gets no request", async () => {
    await deployment.takeRequests();
    await staysOn(browser, site, nobody);
    assert.deepEqual(await deployment.takeRequests(), []);
  });

  await t.test("after a sign-in that began logged out and a sign-out, Ada stays", async () => {
    await browser.click("fedcm-button");
    assert.equal(await signsIn(browser, deployment, site, "ada"), 1);
    for (let view = 0; view < 2; view++) await staysOn(browser, site, ada);
  });

  await t.test("her next session signs in with no click, once, in any tab", async () => {
    await newSession("ada");
    await signsInByItself(browser, deployment, site, "ada");
    await staysOn(browser, site, ada);
    await browser.inOtherTab((tab) => staysOn(tab, site, ada));
    await browser.click("fedcm-button");
    assert.equal(await signsIn(browser, deployment, site, "ada"), 0);
    await staysOn(browser, site, ada);
  });

  await t.test("so does Bob's, and Back does not trap him", async () => {
    await newSession("bob");
    await signsInByItself(browser, deployment, site, "bob");
    for (let step = 0; step < 2 && (await browser.run(() => location.origin)) !== deployment.shop; step++) {
      await goBack(browser);
      if ((await browser.run(() => location.origin)) !== deployment.shop) await restsAt(browser, bob);
    }
    assert.equal(await browser.run(() => location.origin), deployment.shop);
  });

  await t.test("after a sign-in by way of another account and a sign-out, Ada stays", async () => {
    await staysOn(browser, site, bob);
    await pressAnother(browser);
    await pressOnPage(browser, `#kc-logout, ${BRIDGE_LOGOUT}`);
    await reaches(browser, "[type=password]");
    await signsIn(browser, deployment, site, "ada");
    await staysOn(browser, site, ada);
  });
}

test("Keycloak", NEEDS_KEYCLOAK, async (t) => {
  const deployment = await deployWithAuto(t, await keycloak());
  deployment.attributes = "other-account";
  const sites = { "a wrapped link": wrappedLink(deployment.app) };
  if (!APPS.gitea.needs.skip) {
    sites.Gitea = attached(await attachApp(t, deployment, "gitea", { route: "setting" }));
    await turnOn(deployment, sites.Gitea.id);
  }
  for (const [browserName, { launch, needs }] of Object.entries(BROWSERS)) {
    for (const [siteName, site] of Object.entries(sites))
      await t.test(`${siteName} in ${browserName}`, needs, async (t) => testAuto(t, await launch(t), deployment, site));
  }
  await t.test("on another domain in Chromium", async (t) =>
    testAuto(t, await chromium(t), deployment, wrappedLink(deployment.blog)),
  );

  await t.test("with third-party cookies blocked nothing can be stored, so the name waits for a click", async (t) => {
    const [browser, site] = [await chromium(t, { allowsThirdPartyCookies: false }), wrappedLink(deployment.blog)];
    await signInBy("button", browser, deployment, deployment.blog, "ada");
    await logOutAtProvider(browser, deployment);
    await logInByLink(browser, deployment, deployment.shop, "ada");
    await staysOn(browser, site, site.labels[1]);
  });

  await t.test("a login that the app refuses is not repeated", { skip: !sites.Gitea }, async (t) => {
    const [browser, site] = [await chromium(t), sites.Gitea];
    const user = { username: "eve", firstName: "Eve", lastName: "Third", email: "eve@example.com", enabled: true };
    await deployment.kind.admin("POST", "/users", {
      ...user,
      credentials: [{ type: "password", value: "eve-password" }],
    });
    await logInByLink(browser, deployment, deployment.shop, "eve");
    const [client] = await deployment.kind.admin("GET", `/clients?clientId=${site.id}`);
    await deployment.kind.admin("PUT", `/clients/${client.id}`, { ...client, secret: "not-the-one-that-gitea-has" });
    await deployment.takeRequests();
    await browser.goto(site.url);
    await reaches(browser, ".flash-error, .status-page-error");
    await staysOn(browser, site, "Continue as Eve eve@example.com");
    assert.equal((await deployment.takeRequests()).filter((line) => line.includes(`client_id=${site.id}`)).length, 1);
  });
});

for (const [name, kind, needs, labels] of [
  ["Hydra", hydra(), NEEDS_HYDRA],
  ["Spring", spring(), NEEDS_SPRING, SPRING_LABELS],
  ...["django-oauth-toolkit 1.7", "oidc-provider 9"].map((name) => [name, PLAIN_PROVIDERS[name], {}]),
]) {
  test(`${name} tells one session from the next`, needs, async (t) => {
    const deployment = await deployWithAuto(t, kind);
    const [browser, site] = [await chromium(t), wrappedLink(deployment.app, labels)];
    await signInBy("button", browser, deployment, deployment.app, "ada");
    await staysOn(browser, site, site.labels[1]);
    // Without a sid, sessions differ only by the second in which they began.
    await sleep(1000);
    await browser.click("fedcm-button");
    await signsIn(browser, deployment, site, "ada");
    await staysOn(browser, site, site.labels[1]);

    if (kind.logOut) await kind.logOut(browser.visitor.page, deployment.issuerOrigin);
    else await logOutAtProvider(browser, deployment);
    await signInBy("link", browser, deployment, deployment.shop, "ada");
    let logins = 0;
    browser.visitor.page.on("request", (request) => (logins += request.url() === `${deployment.app}/login`));
    await browser.goto(site.url);
    await becomes(() => logins, 1);
    await signsIn(browser, deployment, site, "ada");
    await staysOn(browser, site, site.labels[1]);
    assert.equal(logins, 1);
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });
}

test("Glewlwyd's ID token has no sid and an auth_time of 0, so the name waits for a click, and the log says why", async (t) => {
  const deployment = await deployWithAuto(t, PLAIN_PROVIDERS["Glewlwyd 2.7"]);
  const [browser, site] = [await chromium(t), wrappedLink(deployment.app)];
  await signInBy("link", browser, deployment, deployment.shop, "ada");
  await staysOn(browser, site, site.labels[1]);
  assert.match(deployment.output(), /autoSignIn signs nobody in/);
});
