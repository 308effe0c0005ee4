// One `attach` command and one tag, on unmodified apps beside Keycloak. SCREENSHOTS may name a folder for their pictures.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import * as hooks from "node:test";
import { ROOT } from "../support/cli.js";
import { ANOTHER } from "../support/other-account.js";
import { becomes, eventually, present } from "../support/wait.js";
import { APPS } from "./apps.js";
import { attachApp } from "./attached-app.js";
import { BROWSERS, chromium, finishSignIn, logOutAtProvider } from "./browsers.js";
import { HOSTS } from "./deployment.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { deployOverHttps, LIKE_THE_LINK, ONE_CLICK } from "./provider-journey.js";

const { test } = hooks;
const keycloak = useKeycloak(hooks);

const LOGO = `data:image/svg+xml;base64,${await readFile(join(ROOT, "demo/assets/logo.svg"), "base64")}`;
const GENERIC = "Continue with Example";
const [ADA, BOB] = ["Continue as Ada ada@example.com", "Continue as Bob bob@example.com"];

/** Runs in the login page. */
function whatShows(control) {
  const isOnShow = (selector) => !!document.querySelector(selector)?.getClientRects().length;
  const hasFrame = !!document.querySelector("fedcm-button")?.shadowRoot?.querySelector("[data-frame=shown]");
  return { own: isOnShow(control), ours: isOnShow("fedcm-button"), hasFrame };
}

/** Runs in a page. The files that it has asked for, of those that are ours. */
const ourRequests = () =>
  performance
    .getEntriesByType("resource")
    .map(({ name }) => /button\/([\w.]+)(\?|$)/.exec(name)?.[1])
    .filter(Boolean);

/** What one visitor does in one app. */
function visit(browser, deployment, app) {
  const open = () => browser.goto(app.origin + app.deepLink);
  return {
    async sees(label) {
      await open();
      await becomes(() => browser.run(whatShows, app.control), { own: false, ours: true, hasFrame: true });
      if (label === GENERIC) await browser.frameIdle();
      await becomes(browser.label, label);
    },
    /** Resolves with what it cost. The visitor ends on the page that they asked for. */
    async signIn(selector, user) {
      const before = browser.windows();
      await browser.click(selector);
      const clicks = 1 + (await finishSignIn(browser, deployment, user, app));
      return { clicks, windows: browser.windows() - before };
    },
    async usesOwnControl(user) {
      await open();
      await becomes(() => browser.run(whatShows, app.control), { own: true, ours: false, hasFrame: false });
      assert.deepEqual(await this.signIn(app.control, user), ONE_CLICK);
    },
  };
}

/** Runs in the login page. Of the element, this is the button without "Use another account". */
function boxOf(selector) {
  const element = document.querySelector(selector);
  const { x, y, width, height } = (element.shadowRoot?.firstChild ?? element).getBoundingClientRect();
  const overflows = document.documentElement.scrollWidth > innerWidth;
  return { middle: x + width / 2, y, width, height, overflows };
}

async function testLooks(t, browser, deployment, app, name) {
  const { page } = browser.visitor;
  const ada = visit(browser, deployment, app);
  for (const [look, colorScheme, width] of [
    ["light", "light", 1000],
    ["dark", "dark", 1000],
    ["phone", "light", 360],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 640 });
    await page.route("**/attach.js*", (route) => route.abort());
    await browser.goto(app.origin + app.deepLink);
    await page.locator(app.control).waitFor();
    await page.waitForLoadState("networkidle");
    const own = await browser.run(boxOf, app.control);
    await page.unrouteAll();

    await ada.sees(ADA);
    await page.getByRole("button", ANOTHER).waitFor();
    const ours = await browser.run(boxOf, "fedcm-button");
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${look}.png`) });
    const said = `${look}: ${JSON.stringify({ own, ours })}`;
    t.diagnostic(said);
    assert.equal(ours.overflows, own.overflows, said);
    assert.ok(Math.abs(ours.middle - own.middle) <= 1, said);
    assert.ok(ours.width >= own.width - 1 && ours.width <= Math.max(own.width + 1, 240), said);
    if (own.height < 32) continue;
    assert.ok(Math.abs(ours.height - own.height) <= 1, said);
    // The 28 px of "Use another account" go below, above, or half to each side, as the app anchors its box.
    assert.ok(
      [0, 14, 28].some((rise) => Math.abs(own.y - ours.y - rise) <= 1),
      said,
    );
  }
  await page.setViewportSize({ width: 800, height: 600 });
}

async function testApp(t, name, route) {
  const deployment = await deployOverHttps(t, await keycloak(), { edit: { "brand.logo": LOGO } });
  const app = await attachApp(t, deployment, name, { route });
  await eventually(async () => {
    const { code, stdout } = await app.doctor();
    assert.equal(code, 0, stdout);
    assert.match(stdout, /^OK +\[1\/1\] .* loads attach\.js/m);
  });

  const visits = [];
  for (const browserName of ["Chromium", "Firefox"]) {
    const { launch, needs } = BROWSERS[browserName];
    if (needs.skip) continue;
    const browser = await launch(t);
    const visitor = visit(browser, deployment, app);
    visits.push(visitor);

    await t.test(`${browserName}: the name is where the control was, and one click keeps the deep link`, async () => {
      await visitor.sees(GENERIC);
      assert.deepEqual(await visitor.signIn("fedcm-button", "ada"), LIKE_THE_LINK);
      await visitor.sees(ADA);
      assert.deepEqual(await visitor.signIn("fedcm-button", "ada"), ONE_CLICK);
    });

    if (browser.visitor) {
      await t.test("it fits, in light and dark and on a phone", (t) => testLooks(t, browser, deployment, app, name));
      await t.test("with either script blocked, the app's own control signs in", async () => {
        for (const script of ["attach.js", "embed.js"]) {
          await browser.visitor.page.route(`**/${script}*`, (request) => request.abort());
          await visitor.usesOwnControl("ada");
          await browser.visitor.page.unrouteAll();
        }
      });
    }

    await t.test(`${browserName}: it is generic after a logout, and never Ada for Bob`, async () => {
      await logOutAtProvider(browser, deployment);
      await visitor.sees(GENERIC);
      assert.deepEqual(await visitor.signIn("fedcm-button", "bob"), LIKE_THE_LINK);
      await visitor.sees(BOB);
    });

    await t.test(`${browserName}: another page has no button, and loads nothing but attach.js`, async () => {
      // Node-RED's editor is the same page, once the visitor is signed in.
      await browser.click("fedcm-button");
      await finishSignIn(browser, deployment, "bob", { ...app, signOut: () => {} });
      await browser.goto(app.origin + app.deepLink);
      await becomes(() => browser.run(app.userIn), "bob");
      const expected = app.isTagOnEveryPage?.[route] ? ["attach.js"] : [];
      await becomes(() => browser.run(ourRequests), expected);
      const traces = () => [
        document.querySelector("fedcm-button, [data-fedcm-control]"),
        !!customElements.get("fedcm-button"),
      ];
      assert.deepEqual(await browser.run(traces), [null, false]);
      await browser.run(app.signOut);
    });
  }
  return { deployment, app, visits };
}

/** Each app takes the tag in both ways, where it has a setting. */
const ROUTES = [
  ["gitea", "setting"],
  ["gitea", "nginx"],
  ["jupyterhub", "setting"],
  ["jupyterhub", "static"],
  ["node-red", "setting"],
  ["node-red", "nginx"],
  ["superset", "nginx"],
];

for (const [name, route] of ROUTES) {
  test(`${name}, by ${route}`, { skip: NEEDS_KEYCLOAK.skip || APPS[name].needs.skip }, async (t) => {
    const { deployment, app, visits } = await testApp(t, name, route);

    await t.test("with the bridge down and the scripts cached, the app's own control signs in", async () => {
      deployment.stopBridge();
      await becomes(async () => (await app.doctor()).code, 1);
      for (const visitor of visits) await visitor.usesOwnControl("bob");
    });
  });
}

const NEEDS_GITEA = { skip: NEEDS_KEYCLOAK.skip || APPS.gitea.needs.skip };

test("on another domain with third-party cookies blocked, the dialog earns the name", NEEDS_GITEA, async (t) => {
  const deployment = await deployOverHttps(t, await keycloak());
  const app = await attachApp(t, deployment, "gitea", { route: "setting", host: HOSTS.shop, more: [] });
  const ada = visit(await chromium(t, { allowsThirdPartyCookies: false }), deployment, app);
  await ada.sees(GENERIC);
  assert.deepEqual(await ada.signIn("fedcm-button", "ada"), { clicks: 3, windows: 1 });
  await ada.sees(ADA);
  assert.deepEqual(await ada.signIn("fedcm-button", "ada"), ONE_CLICK);
});

for (const [browserName, { launch, needs }] of Object.entries(BROWSERS).slice(0, 2)) {
  test(
    `${browserName}: with a wrong rule, the app's own control signs in`,
    { skip: NEEDS_GITEA.skip || needs.skip },
    async (t) => {
      const deployment = await deployOverHttps(t, await keycloak());
      // The second selector is the whole password form.
      for (const selector of ["#gone", "form.ui.form"]) {
        const app = await attachApp(t, deployment, "gitea", { route: "setting", more: ["--selector", selector] });
        const browser = await launch(t);
        await browser.goto(`${app.origin}/user/login`);
        await present(async () => (await browser.run(ourRequests)).includes("attach.js"));
        if (selector !== "#gone") await present(() => browser.run(() => !!document.querySelector("fedcm-button")));
        assert.equal((await browser.run(whatShows, "#password")).own, true);
        await browser.goto(app.origin + app.deepLink);
        await becomes(() => browser.run(whatShows, app.control), { own: true, ours: false, hasFrame: false });
        assert.deepEqual(await visit(browser, deployment, app).signIn(app.control, "ada"), LIKE_THE_LINK);
      }
    },
  );
}
