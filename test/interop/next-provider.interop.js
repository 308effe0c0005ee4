// better-auth in Next.js, set up by the manual's samples.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { cli } from "../support/cli.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { verify } from "../support/providers.js";
import { startWorld } from "../support/world.js";
import { startNext } from "./next.js";

const start = useChromium(hooks);
const GENERIC = "Sign in with Example";

hooks.test("better-auth in Next.js", async (t) => {
  const world = await startWorld(t);
  const provider = (world.provider = `http://localhost:${await freePort()}`);
  const issuer = `${provider}/api/auth`;
  world.script = () => `<script async src="${issuer}/button/embed.js"></script>`;
  const recipes = [...samples("js"), ...samples("jsx")].filter((code) =>
    /^\/\/ app\/(\.well-known|signed-in)/.test(code),
  );
  const output = await startNext(t, "next-provider", provider, { PROVIDER: provider, SITE: world.site }, recipes);
  for (const [name, email] of [
    ["Ada Lovelace", "ada@example.com"],
    ["Grace Hopper", "grace@example.org"],
  ]) {
    const headers = { "Content-Type": "application/json", Origin: provider };
    const body = JSON.stringify({ name, email, password: "a long password" });
    assert.equal((await fetch(`${issuer}/sign-up/email`, { method: "POST", headers, body })).status, 200);
  }
  const emailIn = async ({ token }) => (await verify({ issuer, jwksUrl: `${issuer}/jwks` }, token)).payload.email;
  const press = (page, id) => page.locator(`.ready #${id}`).click();

  await t.test("login in the popup, token, name, another login by server action, and logout", async (t) => {
    const visitor = await start.visitor(t, world);
    await visitor.watch();
    const { page } = visitor;
    await visitor.openButton();
    await visitor.sees(GENERIC);
    await visitor.click();
    await press(await visitor.popup(), "ada");
    await visitor.choose();
    assert.equal(await emailIn(await visitor.event()), "ada@example.com");
    await visitor.openButton();
    await visitor.sees("Sign in as Ada ada@example.com");

    await visitor.atProvider("/sign-in");
    await press(page, "grace");
    await page.getByText("You are signed in.").waitFor();
    // With no frame, nothing but the server action has set the FedCM cookie.
    await visitor.open(world.button('personalize="off"', ""));
    assert.equal(await emailIn(await visitor.signIn()), "grace@example.org");

    await visitor.atProvider("/sign-in");
    await press(page, "out");
    await page.locator(".out").waitFor();
    await visitor.openButton();
    await visitor.seesInTheEnd(GENERIC);
  });

  await t.test("the provider's own popup comes back to its chooser after router.push", async (t) => {
    const visitor = await start.visitor(t, world);
    await visitor.openButton('ux-mode="popup"');
    await visitor.click();
    const popup = await visitor.popup();
    await press(popup, "ada");
    await popup.click(".account").catch(() => {});
    assert.equal(await emailIn(await visitor.event()), "ada@example.com");
  });

  await t.test("the doctor passes it, and the script is compressed once", async () => {
    const { code, stdout } = await cli("doctor", `${issuer}/fedcm.json`, "--client-id", "shop", "--origin", world.site);
    assert.equal(code, 0, stdout);
    const script = await fetch(`${issuer}/button/embed.js`, { headers: { "Accept-Encoding": "gzip" } });
    assert.deepEqual(
      [script.headers.get("content-encoding"), /customElements/.test(await script.text())],
      ["gzip", true],
    );
  });
  assert.doesNotMatch(output(), /fedcm-button|should be placed last/);
});
