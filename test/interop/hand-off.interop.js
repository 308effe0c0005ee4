// Hand-off in front of real site libraries, whose server code knows nothing of the button.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import * as hooks from "node:test";
import { multiSession } from "better-auth/plugins";
import { createSite } from "../../examples/site.js";
import { useChromium } from "../support/chromium.js";
import { freePort } from "../support/ports.js";
import { PROVIDERS } from "../support/providers.js";
import { becomes, present } from "../support/wait.js";
import { listen, startWorld } from "../support/world.js";
import { SITES } from "./sites.js";

const { test } = hooks;
const start = useChromium(hooks);

async function startBoth(t, siteName, providerName) {
  const { callback, configuration, hosts, start: startSite } = SITES[siteName];
  const world = await startWorld(t, {}, hosts);
  world.site = `http://${hosts?.site ?? "127.0.0.1"}:${await freePort()}`;
  const client = { [providerName === "better-auth" ? "redirectUris" : "redirect_uris"]: [world.site + callback] };
  const setUp = await PROVIDERS[providerName](t, world, { stored: true, client, configuration });
  await startSite(t, world.site, setUp.issuer);
  const visitor = await start.visitor(t, world);
  return {
    world,
    setUp,
    visitor,
    user: () => visitor.page.locator("#user").innerText(),
    /** Signed out of the site alone. */
    async comeBack() {
      await visitor.context.clearCookies({ domain: new URL(world.site).hostname });
      await visitor.page.goto(world.site);
    },
  };
}

for (const [siteName, providerName] of [
  ...Object.keys(SITES).map((name) => [name, "oidc-provider 9"]),
  ["@auth/express", "better-auth"],
]) {
  test(`${siteName} on ${providerName}: one login, then the name, then only the dialog, as the user of the plain control`, async (t) => {
    const { world, setUp, visitor, user, comeBack } = await startBoth(t, siteName, providerName);
    await comeBack();
    await visitor.frameShown();
    await visitor.click();
    await setUp.fillLogin(await visitor.popup());
    await visitor.choose();
    const first = await user();

    await comeBack();
    await visitor.sees("Sign in as Ada ada@example.com");
    await visitor.click();
    await visitor.choose();
    assert.deepEqual([await user(), visitor.popups], [first, []]);

    await visitor.page.route("**/embed.js", (route) => route.abort());
    await comeBack();
    await visitor.page.getByText("Sign in").click();
    assert.deepEqual([await user(), world.errors, visitor.warnings], [first, [], []]);
  });
}

test("the React component hands off from a Next.js server component", async (t) => {
  const { world, setUp, visitor, user } = await startBoth(t, "next-auth", "oidc-provider 9");
  await visitor.page.goto(`${world.site}/component`);
  await visitor.frameShown();
  await visitor.click();
  await setUp.fillLogin(await visitor.popup());
  await visitor.choose();
  assert.deepEqual([await user(), visitor.logs.filter((line) => /hydrat|React error/i.test(line))], ["ada", []]);
});

test("with multiSession() and Grace active, choosing Ada signs in Ada", async (t) => {
  const { world, visitor } = await start(t);
  const { server, origin } = await listen(t);
  const setUp = await PROVIDERS["better-auth"](t, Object.assign(world, { site: origin }), { before: [multiSession()] });
  server.on("request", createSite({ origin, issuer: setUp.issuer, clientId: "shop", clientSecret: "secret" }));
  for (const id of ["ada", "grace"]) await setUp.logInAt(visitor, id);
  await visitor.page.goto(origin);
  await visitor.frameShown();
  await visitor.click();
  const { accounts } = await present(() => visitor.dialogs[0]);
  await visitor.choose(accounts.findIndex(({ email }) => email === "ada@example.com"));
  await becomes(() => visitor.page.innerText("body"), /Signed in as ada@/);
  assert.deepEqual(visitor.popups, []);
});

test("Turbo takes the link, and the page is not loaded anew", async (t) => {
  const { world, visitor } = await start(t);
  const turbo = await readFile(
    new URL("node_modules/@hotwired/turbo/dist/turbo.es2017-umd.js", import.meta.url),
    "utf8",
  );
  await visitor.logIn();
  await visitor.open(
    `<fedcm-button client-id="shop" hand-off><a href="/login">Sign in</a></fedcm-button>${world.script("")}`,
  );
  await visitor.page.addScriptTag({
    content: `${turbo};addEventListener("turbo:visit", ({ detail }) => (window.visited = detail.url))`,
  });
  await visitor.click();
  await visitor.choose();
  await becomes(() => visitor.page.evaluate(() => window.visited), `${world.site}/login`);
});
