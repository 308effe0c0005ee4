// Part of install.test.js: the examples, run in an app that has the packed package.
import assert from "node:assert/strict";
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { ROOT } from "../support/cli.js";
import { freePort } from "../support/nginx.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";
import { becomes, settle } from "../support/wait.js";

const { scripts } = JSON.parse(await readFile(join(ROOT, "package.json")));

const EXAMPLES = {
  "oidc-provider": {
    logoutPath: "/session/end",
    logoutButton: "[name=logout]",
    async logIn(page) {
      await page.fill("[name=login]", "ada");
      await page.fill("[name=password]", "any");
      await page.click("button").catch(() => {});
    },
  },
  bridge: {
    logoutPath: "/session/end",
    logoutButton: "[name=logout]",
    consent: "text=Continue",
    async logIn(page) {
      await EXAMPLES["oidc-provider"].logIn(page);
      await page.click("text=Continue").catch(() => {});
    },
  },
  "better-auth": {
    logoutPath: "/sign-out",
    logoutButton: "button",
    logIn: (page) => page.click("button").catch(() => {}),
  },
};

export async function testExamples(t, app, start) {
  await cp(join(ROOT, "examples"), join(app, "examples"), { recursive: true });

  for (const [name, { logIn, consent, logoutPath, logoutButton }] of Object.entries(EXAMPLES)) {
    await t.test(`the ${name} example logs in, hands off, shows the name and logs out`, async (t) => {
      const ports = { PROVIDER_PORT: await freePort(), SITE_PORT: await freePort() };
      const [provider, site] = [`http://localhost:${ports.PROVIDER_PORT}`, `http://127.0.0.1:${ports.SITE_PORT}/`];
      // What comes before it in the script sets up the checkout.
      const command = scripts[`example:${name}`].split(" && ").at(-1).split(" ");
      const output = await serve(t, site, command, { cwd: app, env: { ...env, ...ports } });
      const visitor = await start.visitor(t, { provider });
      const { page } = visitor;
      const open = () => page.goto(site).then(() => visitor.frameShown());

      await open();
      await visitor.click();
      await logIn(await visitor.popup());
      await visitor.choose();
      if (consent) await page.click(consent);
      await becomes(() => page.innerText("body"), /^Signed in as ada@example\.com\./);
      await open();
      await visitor.sees("Sign in as Ada ada@example.com");

      await page.goto(provider + logoutPath);
      await Promise.all([page.waitForNavigation(), page.click(logoutButton)]);
      await open();
      await settle();
      await visitor.sees("Sign in with Example");

      assert.equal((await fetch(`${site}callback?code=forged`)).status, 401);
      assert.ok(output().includes(`Open the site at ${site}`) && output().includes(provider + logoutPath), output());
      assert.doesNotMatch(output(), /fedcm-button:|error/i);
    });
  }
}
