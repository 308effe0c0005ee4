// The name on the first view, on real providers over HTTPS, in three browsers, with the files that `init` wrote.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { becomes, sleep } from "../support/wait.js";
import { readTrace, WATCHER } from "../support/watcher.js";
import {
  BROWSERS,
  chromium,
  finishSignIn,
  logInByLink,
  logOutAtProvider,
  openButton,
  signInByButton,
  views,
} from "./browsers.js";
import { ADA, BOB, GENERIC } from "./journey.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";
import { deployOverHttps, ONE_CLICK } from "./provider-journey.js";

const { test } = hooks;
const newRealm = useKeycloak(hooks);

/** WebKitGTK has no window manager here, so its focus comes and goes, and two timers of the element can end in either order. */
const withoutRaces = (trace) => ({ ...trace, focus: undefined, dom: [...new Set(trace.dom.map(String))].sort() });

for (const [provider, kindOf, needs] of [
  ["Keycloak", newRealm, NEEDS_KEYCLOAK],
  ["django-oauth-toolkit", () => PLAIN_PROVIDERS["django-oauth-toolkit 1.7"], {}],
]) {
  test(provider, needs, async (t) => {
    const deployment = await deployOverHttps(t, await kindOf());
    const { app, wiki, blog, shop } = deployment;
    assert.deepEqual(
      deployment.config.clients.map(({ firstParty }) => !!firstParty),
      [false, true, true, false],
    );

    for (const [name, { launch, needs }] of Object.entries(BROWSERS)) {
      await t.test(`in ${name}`, needs, async (t) => {
        const browser = await launch(t);
        const switchTo = (user) => async (tab) => {
          await logOutAtProvider(tab, deployment);
          await logInByLink(tab, deployment, blog, user);
        };

        await t.test("a visitor with no session cookie costs the provider no request", async () => {
          await deployment.takeRequests();
          await views(browser, app, GENERIC);
          assert.deepEqual(await deployment.takeRequests(), []);
        });

        await t.test(
          "a first-party site has the name on the first view, for one code flow, and one click signs in",
          async () => {
            await logInByLink(browser, deployment, blog, "ada");
            deployment.head = '<fedcm-button client-id="app"><a href="/login">In</a></fedcm-button>'.repeat(2);
            await openButton(browser, app);
            for (const index of [0, 1, 2]) await becomes(() => browser.label(index), ADA);
            deployment.head = "";
            for (let view = 0; view < 3; view++) await views(browser, app, ADA);
            assert.equal(await deployment.takeFlows(), 1);
            assert.deepEqual(await signInByButton(browser, deployment, "ada"), ONE_CLICK);
          },
        );

        await t.test(
          "after Bob's login, the next view and a tab that was left open say Bob, and never Ada",
          async () => {
            await views(browser, app, ADA);
            await browser.inOtherTab(switchTo("bob"));
            // From here on, the visitor can read the label.
            await becomes(() => browser.inFrame(() => document.hidden), false);
            const labels = new Set();
            await becomes(async () => labels.add(await browser.label()).has(BOB), true);
            await switchTo("ada")(browser);
            await views(browser, app, ADA);
            await switchTo("bob")(browser);
            await openButton(browser, app);
            labels.delete(BOB);
            await becomes(async () => labels.add(await browser.label()).has(BOB), true);
            assert.equal(labels.has(ADA), false);
          },
        );

        await t.test(
          "another site is generic until a sign-in by the button, and has the name in later sessions",
          async () => {
            await views(browser, wiki, GENERIC);
            assert.equal((await signInByButton(browser, deployment, "bob")).windows, 0);
            await switchTo("ada")(browser);
            await views(browser, wiki, GENERIC);
            await switchTo("bob")(browser);
            await views(browser, wiki, BOB);
            assert.deepEqual(await signInByButton(browser, deployment, "bob"), ONE_CLICK);
          },
        );

        await t.test("on another domain it has the name in later sessions in Chromium alone", async () => {
          await views(browser, shop, GENERIC);
          await signInByButton(browser, deployment, "bob");
          await logOutAtProvider(browser, deployment);
          await views(browser, shop, GENERIC);
          await logInByLink(browser, deployment, blog, "bob");
          await views(browser, shop, name === "Chromium" ? BOB : GENERIC);
          assert.deepEqual(await signInByButton(browser, deployment, "bob"), ONE_CLICK);
        });

        await t.test(
          "the site sees the same for a stranger, a visitor who is being learnt, and a known one",
          async () => {
            deployment.head = WATCHER;
            t.after(() => (deployment.head = ""));
            const trace = (label) =>
              views(browser, app, label)
                .then(() => browser.frameIdle())
                .then(() => browser.run(readTrace))
                .then(withoutRaces);
            await logOutAtProvider(browser, deployment);
            const stranger = await trace(GENERIC);
            await logInByLink(browser, deployment, blog, "ada");
            assert.deepEqual(
              { beingLearnt: await trace(ADA), known: await trace(ADA) },
              { beingLearnt: stranger, known: stranger },
            );
          },
        );
      });
    }

    await t.test("a login that is half done in another tab is unharmed, and no cookie piles up", async (t) => {
      const browser = await chromium(t);
      const { context } = browser.visitor;
      await logInByLink(browser, deployment, blog, "ada");
      // Keycloak asks for the password again, within the session. Django's form is always there.
      deployment.params = { prompt: "login" };
      await browser.goto(
        provider === "Keycloak" ? `${shop}/login` : `${deployment.issuerOrigin}/accounts/login/?next=/o/none`,
      );
      deployment.params = undefined;
      const cookies = [];
      await browser.inOtherTab(async (tab) => {
        for (let round = 0; round < 3; round++) {
          await context.clearCookies({ name: "fedcm_bridge_visitor" });
          await tab.goto(app);
          await becomes(async () => (await context.cookies()).some(({ name }) => name.endsWith("visitor")), true);
          cookies.push(
            (await context.cookies())
              .map(({ name }) => name)
              .filter((name) => !name.endsWith("checked"))
              .sort(),
          );
        }
      });
      assert.deepEqual(cookies, [cookies[0], cookies[0], cookies[0]]);
      if (provider === "Keycloak") return void (await finishSignIn(browser, deployment, "ada"));
      const { page } = browser.visitor;
      await page.fill("[name=username]", "ada");
      await page.fill("[name=password]", "ada-password");
      await Promise.all([page.waitForURL(/\/o\/none/), page.click("button")]);
    });
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });
}

test("Django gives an anonymous visitor a session cookie, which costs one flow, and their login still gets the name", async (t) => {
  const deployment = await deployOverHttps(t, PLAIN_PROVIDERS["django-oauth-toolkit 1.7"]);
  const browser = await chromium(t);
  await browser.goto(`${deployment.issuerOrigin}/anonymous-session/`);
  for (let view = 0; view < 3; view++) await views(browser, deployment.app, GENERIC);
  const requests = await deployment.takeRequests();
  assert.equal(
    requests.filter((line) => line.includes("/o/authorize/?")).filter((line) => !line.includes("next=")).length,
    1,
  );
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, ADA);
});

test(
  "a Keycloak client that needs consent costs one flow, and leaves the button generic and the click working",
  NEEDS_KEYCLOAK,
  async (t) => {
    const deployment = await deployOverHttps(t, await newRealm({}, (client) => (client.consentRequired = true)));
    const browser = await chromium(t);
    await logInByLink(browser, deployment, deployment.blog, "ada");
    for (let view = 0; view < 3; view++) await views(browser, deployment.app, GENERIC);
    assert.deepEqual(
      { flows: await deployment.takeFlows(), cost: await signInByButton(browser, deployment, "ada") },
      { flows: 1, cost: ONE_CLICK },
    );
    assert.match(deployment.output(), /interaction_required\. Exempt the bridge's client from consent/);
  },
);

test(
  "on Keycloak the name lasts while another app keeps the session alive, and views alone do not keep it",
  NEEDS_KEYCLOAK,
  async (t) => {
    const deployment = await deployOverHttps(t, await newRealm({ ssoSessionIdleTimeout: 10 }));
    const browser = await chromium(t);
    await logInByLink(browser, deployment, deployment.blog, "ada");
    await views(browser, deployment.app, ADA);
    // Real time must pass, here and below: each loop outlasts the session's idle timeout.
    for (let login = 0; login < 3; login++) {
      await sleep(4000);
      assert.equal(await logInByLink(browser, deployment, deployment.blog, "ada"), 0);
    }
    await views(browser, deployment.app, ADA);
    for (const end = Date.now() + 12_000; Date.now() < end; await sleep(700)) await openButton(browser, deployment.app);
    await views(browser, deployment.app, GENERIC);
    assert.equal(await logInByLink(browser, deployment, deployment.blog, "ada"), 1);
  },
);
