// `fedcm-button serve` beside real providers, behind real nginx, with the files that `init` wrote.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium, Visitor, withThirdPartyCookies } from "../support/chromium.js";
import { deploy } from "./deployment.js";
import { journey, testOtherBrowsers } from "./journey.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";

const { test } = hooks;
const start = useChromium(hooks);

for (const [name, kind] of Object.entries(PLAIN_PROVIDERS)) {
  test(name, async (t) => {
    const deployment = await deploy(t, kind);
    assert.match(deployment.printed, new RegExp(`^The provider is ${name.split(" ")[0]}\\.`));
    await t.test("by the dialog, with third-party cookies blocked", async (t) =>
      journey(await start.visitor(t, deployment, {}), deployment, true),
    );

    await t.test("by the site's own login, with them allowed", async (t) => {
      await journey(await Visitor.arrive(t, await withThirdPartyCookies(t), deployment), deployment, false);
    });

    await testOtherBrowsers(t, deployment, "(accounts/login|login.html|interaction)");
    assert.deepEqual(await deployment.doctor(), []);
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });
}

test("on a host of its own, with tokenCheck", async (t) => {
  const deployment = await deploy(t, PLAIN_PROVIDERS["oidc-provider 9"], { hasOwnHost: true });
  await journey(await start.visitor(t, deployment, {}), deployment, true);
});
