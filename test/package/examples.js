// Part of install.test.js: the examples, run in an app that has the packed package.
import assert from "node:assert/strict";
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { createSite } from "../../examples/site.js";
import { clickToClose } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { goBackAfterLogin, logInInTwoTabs, logOutAtProvider } from "../support/example-detours.js";
import { reload } from "../support/history.js";
import { freePort } from "../support/ports.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";
import { eventually, present, says } from "../support/wait.js";
import { listen } from "../support/world.js";

const { scripts } = JSON.parse(await readFile(join(ROOT, "package.json")));

const ON_OIDC_PROVIDER = {
  async logIn(page, user) {
    await page.fill("[name=login]", "mallory");
    await page.click("text=Log in >> nth=-1");
    await page.getByText("There is no such user").waitFor();
    await page.fill("[name=login]", user);
    await page.click("button").catch(() => {});
  },
  cancel: (page) => clickToClose(page, "[name=cancel]"),
  confirmLogout: "[name=logout]",
  /** This provider's login page has a link only once it is old. */
  ageLoginPage: (page) =>
    page
      .context()
      .clearCookies()
      .then(() => reload(page)),
};

const EXAMPLES = {
  "oidc-provider": ON_OIDC_PROVIDER,
  bridge: ON_OIDC_PROVIDER,
  "better-auth": {
    async logIn(page, user) {
      await page.fill("[name=email]", `${user}@example.com`);
      await page.fill("[name=password]", `${user}-password`);
      await page.click("button").catch(() => {});
    },
    cancel: (page) => clickToClose(page, "text=Back to the shop"),
    asksForConsent: true,
  },
};

/** Starts an example, and a visitor. `restart` takes what to do while it is down. */
async function startExample(t, app, start, name) {
  const ports = { PROVIDER_PORT: await freePort(), SITE_PORT: await freePort() };
  const [provider, site] = [`http://localhost:${ports.PROVIDER_PORT}`, `http://127.0.0.1:${ports.SITE_PORT}/`];
  // What comes before it in the script sets up the checkout.
  const command = scripts[`example:${name}`].split(" && ").at(-1).split(" ");
  let stop;
  const scope = { after: (kill) => t.after((stop = kill)) };
  const run = () => serve(scope, site, command, { cwd: app, env: { ...env, ...ports } });
  const output = await run();
  const visitor = await start.visitor(t, { provider }, {});
  await visitor.watch();
  return {
    site,
    output,
    visitor,
    page: visitor.page,
    open: () => visitor.page.goto(site).then(() => visitor.frameShown()),
    async restart(meanwhile) {
      stop();
      await eventually(() => assert.rejects(fetch(site)));
      await meanwhile?.();
      await run();
    },
  };
}

export async function testExamples(t, app, start) {
  await cp(join(ROOT, "examples"), join(app, "examples"), { recursive: true });

  for (const [name, { logIn, cancel, confirmLogout, ageLoginPage, asksForConsent }] of Object.entries(EXAMPLES)) {
    async function signInByButton(visitor, user) {
      await visitor.click();
      const popup = await visitor.popup();
      await logIn(popup, user);
      await visitor.choose();
      await says(visitor.page, new RegExp(`Signed in as ${user}@example.com`));
    }

    await t.test(`in the ${name} example, two users sign in and out, and a cancel leaves no window`, async (t) => {
      const { site, output, visitor, page, open } = await startExample(t, app, start, name);
      await open();
      await visitor.click();
      await cancel(await visitor.popup());
      await says(page, /Nobody was signed in/);

      for (const [user, label] of Object.entries({ ada: "Ada ada", bob: "Bob bob" })) {
        await open();
        await signInByButton(visitor, user);
        await reload(page);
        await page.getByRole("button", { name: "Sign out" }).click();
        await visitor.sees(`Sign in as ${label}@example.com`);
        await logOutAtProvider(visitor, site, confirmLogout ?? "form button");
        await visitor.frameShown();
        await visitor.seesInTheEnd("Sign in with Example");
      }

      await page.goto(`${site}login`);
      if (name !== "better-auth")
        await page.click("[name=cancel]").then(() => says(page, /You cancelled.*Back to the shop/s));
      await page.goto(`${site}callback?code=forged`);
      await says(page, /This sign-in has ended.*Back to the shop/s);
      assert.doesNotMatch(output(), /fedcm-button:|\berror/i);

      const started = await visitor.context.request.get(`${site}login`, { maxRedirects: 0 });
      const state = new URL(started.headers().location).searchParams.get("state");
      await page.goto(`${site}callback?code=forged&state=${state}`);
      await says(page, /answer could not be used.*Back to the shop/s);
    });

    await t.test(`the ${name} example takes two tabs, Back, and a logout while signed in`, async (t) => {
      const { site, visitor, page } = await startExample(t, app, start, name);
      await logInInTwoTabs(visitor, site, async (page, user) => {
        await logIn(page, user);
        if (asksForConsent) await page.click("text=Share my name");
      });
      await goBackAfterLogin(visitor, site);
      await logOutAtProvider(visitor, site, confirmLogout);
      await visitor.frameShown();
      await visitor.seesInTheEnd("Sign in with Example");
      await page.goto(`${site}login`);
      await says(page, /^Log in/);
    });

    await t.test(`in the ${name} example, an open page outlives a restart, and a popup's link closes it`, async (t) => {
      const { visitor, open, restart } = await startExample(t, app, start, name);
      await open();
      await visitor.click();
      const popup = await visitor.popup();
      await popup.waitForSelector("form");
      await ageLoginPage?.(popup);
      await clickToClose(popup, "text=Back to the shop");
      await says(visitor.page, /Nobody was signed in/);
      await restart();
      await signInByButton(visitor, "ada");
    });
  }

  await t.test("better-auth's login page says when its server is down, and when it is old", async (t) => {
    const { site, page, restart } = await startExample(t, app, start, "better-auth");
    await page.goto(`${site}login`);
    await restart(() => page.click("button").then(() => says(page, /The provider cannot be reached/)));
    await page.click("button");
    await says(page, /This page is old.*Back to the shop/s);
  });

  await t.test("an account that is logged out during the dialog gets a message in words", async (t) => {
    const { visitor, page, open } = await startExample(t, app, start, "better-auth");
    await open();
    await visitor.click();
    await EXAMPLES["better-auth"].logIn(await visitor.popup(), "ada");
    await present(() => visitor.dialogs.length);
    await visitor.context.clearCookies();
    await visitor.choose();
    await visitor.dismiss();
    await says(page, /That account has been logged out\. Press the button to try again/);
  });

  await t.test("the examples' site says so when the provider is down", async (t) => {
    const { server, origin } = await listen(t);
    server.on(
      "request",
      createSite({ origin, issuer: `http://localhost:${await freePort()}`, clientId: "shop", clientSecret: "s" }),
    );
    assert.match(await (await fetch(`${origin}/login`)).text(), /provider cannot be reached.*Back to the shop/s);
  });
}
