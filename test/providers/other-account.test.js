// "Use another account" on the integrations, with their default settings.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { ANOTHER } from "../support/other-account.js";
import { PROVIDERS, verify } from "../support/providers.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

for (const [name, startProvider] of Object.entries(PROVIDERS)) {
  async function arrive(t, script) {
    const { world, visitor } = await start(t);
    const setUp = await startProvider(t, world);
    await visitor.page.goto(setUp.loginUrl);
    await Promise.all([visitor.page.waitForResponse(/login\.js/), setUp.fillLogin(visitor.page)]);
    if (script) await visitor.page.addInitScript(script);
    await visitor.open(world.button("other-account"));
    await visitor.page.getByRole("button", ANOTHER).click();
    return { setUp, visitor };
  }

  test(`${name}: it opens the dialog's chooser, whose way to another account asks for a login`, async (t) => {
    const { setUp, visitor } = await arrive(t);
    const { dialogType, accounts } = await visitor.dialog();
    assert.deepEqual([dialogType, accounts.length], ["AccountChooser", 1]);
    const config = await (await fetch(setUp.configURL)).json();
    assert.equal(config.supports_use_other_account, true);
    // DevTools cannot press the dialog's own button for that, so its window is opened by hand.
    const tab = await visitor.context.newPage();
    await tab.goto(config.login_url);
    await tab.locator("button").waitFor();
    assert.equal(await tab.locator("script[src*='login.js']").count(), 0);
  });

  test(`${name}: without FedCM it opens the popup's chooser, whose link leads to a login and back`, async (t) => {
    const { setUp, visitor } = await arrive(t, WITHOUT_FEDCM);
    const popup = await visitor.popup();
    await popup.click("#another");
    await popup.waitForURL((url) => !url.pathname.endsWith("/popup"));
    await setUp.fillLogin(popup);
    await popup.locator("[name=account_id]").click();
    assert.equal((await verify(setUp, (await visitor.event()).token)).payload.email, "ada@example.com");
  });
}

for (const name of ["oidc-provider 8", "oidc-provider 9"]) {
  test(`${name}: the browser's login popup asks for a password only after a dialog that had the account`, async (t) => {
    const setUp = await PROVIDERS[name](t, await startWorld(t));
    const agent = await setUp.logIn();
    const asks = async () => (await agent.visit(setUp.loginUrl)).url.pathname.startsWith("/interaction/");
    await agent.userInfo();
    assert.equal(await asks(), false);
    await agent.accounts();
    assert.equal(await asks(), true);

    await setUp.relogIn(agent, await agent.visit(setUp.loginUrl), "grace").then(async ({ url, text }) => {
      // The library ends Ada's session by a form that sends itself.
      const fields = [...text.matchAll(/name="(\w+)" value="(.*?)"/g)].map(([, key, value]) => [key, value]);
      await agent.post(new URL(/action="(.+?)"/.exec(text)[1], url), fields);
    });
    assert.deepEqual(
      (await agent.accounts()).map(({ id }) => id),
      ["grace"],
    );
  });
}
