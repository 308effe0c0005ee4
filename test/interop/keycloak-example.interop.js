import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { goBackAfterLogin, logInInTwoTabs, logOutAtProvider } from "../support/example-detours.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { eventually } from "../support/wait.js";
import { ADA, BOB, GENERIC, shows, signIn } from "./journey.js";
import { NEEDS_KEYCLOAK } from "./keycloak.js";

const start = useChromium(hooks);

hooks.test(
  "the Keycloak example signs in both users, and takes Keycloak with it when it stops",
  NEEDS_KEYCLOAK,
  async (t) => {
    const ports = {};
    for (const name of ["PROVIDER", "SITE", "KEYCLOAK", "BRIDGE"]) ports[`${name}_PORT`] = await freePort();
    const [provider, site] = [`http://localhost:${ports.PROVIDER_PORT}`, `http://127.0.0.1:${ports.SITE_PORT}`];

    await t.test("the journey", async (t) => {
      const options = { cwd: ROOT, env: { ...process.env, ...ports }, patienceMs: 400_000 };
      const output = await serve(t, site, [process.execPath, "examples/keycloak.js"], options);
      const deployment = {
        provider,
        issuerOrigin: provider,
        kind: { fields: ["#username", "#password", "#kc-login"] },
      };
      const visitor = await start.visitor(t, deployment, {});
      for (const [user, label] of Object.entries({ ada: ADA, bob: BOB })) {
        assert.equal((await signIn(visitor, deployment, site, user)).passwords, 1);
        await shows(visitor, site, label);
        await logOutAtProvider(visitor, `${site}/`, "#kc-logout");
        await shows(visitor, site, GENERIC);
      }

      await logInInTwoTabs(visitor, `${site}/`, async (page, user) => {
        await page.fill("#username", user);
        await page.fill("#password", `${user}-password`);
        await page.click("#kc-login");
      });
      await goBackAfterLogin(visitor, `${site}/`);
      await logOutAtProvider(visitor, `${site}/`);
      assert.equal((await signIn(visitor, deployment, site, "bob")).passwords, 1);
      assert.doesNotMatch(output(), /fedcm-button:/);
    });
    for (const port of [ports.KEYCLOAK_PORT, ports.BRIDGE_PORT])
      await eventually(() => assert.rejects(fetch(`http://127.0.0.1:${port}/`)));
  },
);
