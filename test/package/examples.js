// Part of install.test.js: the examples, run in an app that has the packed package.
import assert from "node:assert/strict";
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { createSite } from "../../examples/site.js";
import { clickToClose } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";
import { becomes } from "../support/wait.js";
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
    cancel: (page) => page.waitForSelector("form").then(() => page.close()),
  },
};

export async function testExamples(t, app, start) {
  await cp(join(ROOT, "examples"), join(app, "examples"), { recursive: true });

  for (const [name, { logIn, cancel }] of Object.entries(EXAMPLES)) {
    await t.test(`in the ${name} example, two users sign in and out, and a cancel leaves no window`, async (t) => {
      const ports = { PROVIDER_PORT: await freePort(), SITE_PORT: await freePort() };
      const [provider, site] = [`http://localhost:${ports.PROVIDER_PORT}`, `http://127.0.0.1:${ports.SITE_PORT}/`];
      // What comes before it in the script sets up the checkout.
      const command = scripts[`example:${name}`].split(" && ").at(-1).split(" ");
      const output = await serve(t, site, command, { cwd: app, env: { ...env, ...ports } });
      const visitor = await start.visitor(t, { provider });
      await visitor.watch();
      const { page } = visitor;
      const says = (pattern) => becomes(() => page.innerText("main"), pattern);
      const open = () => page.goto(site).then(() => visitor.frameShown());

      await open();
      await visitor.click();
      await cancel(await visitor.popup());
      await says(/Nobody was signed in/);

      for (const [user, label] of Object.entries({ ada: "Ada ada", bob: "Bob bob" })) {
        await open();
        await visitor.click();
        await logIn(await visitor.popup(), user);
        await visitor.choose();
        await says(new RegExp(`Signed in as ${user}@example.com`));
        await page.reload();
        await page.getByRole("button", { name: "Sign out" }).click();
        await visitor.sees(`Sign in as ${label}@example.com`);
        await page.click("text=Log out at the provider");
        await page.getByRole("button", { name: "Log out" }).click();
        await says(/Logged out/);
        await page.click("text=Go to the shop");
        await visitor.seesInTheEnd("Sign in with Example");
      }

      await page.goto(`${site}login`);
      if (name !== "better-auth")
        await page.click("[name=cancel]").then(() => says(/You cancelled.*Back to the shop/s));
      await page.goto(`${site}callback?code=forged`);
      await says(/The sign-in failed.*Back to the shop/s);
      assert.doesNotMatch(output(), /fedcm-button:|\berror/i);
    });
  }

  await t.test("the examples' site says so when the provider is down", async (t) => {
    const { server, origin } = await listen(t);
    server.on(
      "request",
      createSite({ origin, issuer: `http://localhost:${await freePort()}`, clientId: "shop", clientSecret: "s" }),
    );
    assert.match(await (await fetch(`${origin}/login`)).text(), /provider cannot be reached.*Back to the shop/s);
  });
}
