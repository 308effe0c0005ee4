import assert from "node:assert/strict";
import * as hooks from "node:test";
import { multiSession } from "better-auth/plugins";
import { useChromium } from "../support/chromium.js";
import { cli } from "../support/cli.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { LAX, PROVIDERS, verify } from "../support/providers.js";
import { becomes, present } from "../support/wait.js";
import { startWorld, TWO_SITES } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);
const [GENERIC, PERSONAL] = ["Sign in with Example", "Sign in as Ada ada@example.com"];

const CASES = [
  ...Object.entries(PROVIDERS),
  [
    "oidc-provider 9 under a path",
    (t, world, options) => PROVIDERS["oidc-provider 9"](t, world, { ...options, path: "/oidc" }),
  ],
];

for (const [name, startProvider] of CASES) {
  test(`${name}, in Chromium: login, token, name, logout, login again, and a client that has not opted in`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.watch();
    const setUp = await startProvider(t, world);
    const { page } = visitor;
    await visitor.openButton('auth-nonce="n-1"');
    await visitor.sees(GENERIC);
    await visitor.click();
    await setUp.fillLogin(await visitor.popup());
    await visitor.choose();
    const { payload } = await verify(setUp, (await visitor.event()).token);
    assert.deepEqual({ nonce: payload.nonce, email: payload.email }, { nonce: "n-1", email: "ada@example.com" });
    await visitor.openButton();
    await visitor.sees(PERSONAL);

    await setUp.logOutIn(page);
    world.requests.length = 0;
    await visitor.openButton();
    await visitor.seesInTheEnd(GENERIC);
    assert.equal(world.asked("/accounts").length, 0, "the browser was not told of the logout");

    await page.goto(setUp.loginUrl);
    await Promise.all([page.waitForResponse(/login\.js/), setUp.fillLogin(page)]);
    await visitor.openButton();
    await visitor.sees(PERSONAL);
    assert.equal((await verify(setUp, (await visitor.signIn()).token)).payload.email, "ada@example.com");

    // A recent login is asked for on the provider's own page, whose end hands the token over.
    if (name.startsWith("oidc")) {
      await visitor.openButton(`params='{"max_age":0}' auth-nonce="n-2"`);
      await visitor.click();
      await visitor.choose();
      await setUp.fillLogin(await visitor.popup());
      assert.equal((await verify(setUp, (await visitor.event()).token)).payload.nonce, "n-2");
    }

    await visitor.open(world.button('client-id="blog"'));
    await present(() => visitor.warnings.length);
    await visitor.click();
    assert.equal((await visitor.event()).code, "unregistered_origin");
    assert.deepEqual(
      { framesShown: await page.locator("div:not([inert])").count(), errors: world.errors },
      { framesShown: 0, errors: [] },
    );
  });

  test(`${name}, in Chromium: a page view fixes a missing FedCM cookie, and ends one that has lost the main one`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.watch();
    const setUp = await startProvider(t, world, LAX);
    await visitor.openButton();
    await visitor.click();
    await setUp.fillLogin(await visitor.popup());
    await visitor.choose();
    await visitor.event();
    const hasSecond = async () => (await visitor.context.cookies()).some(({ name }) => name.includes("fedcm"));

    // The frame asks again after a sign-in, and the answer may set cookies.
    await visitor.frameIdle();
    await visitor.context.clearCookies({ name: /fedcm/ });
    await visitor.openButton();
    await visitor.sees(PERSONAL);
    assert.ok((await visitor.signIn()).token);

    await visitor.frameIdle();
    await visitor.context.clearCookies({ name: /^(?!.*fedcm)/ });
    assert.ok(await hasSecond());
    await visitor.openButton();
    await becomes(hasSecond, false);
    await visitor.sees(GENERIC);
  });

  test(`${name} passes the doctor, with a real token`, async (t) => {
    const world = await startWorld(t);
    const setUp = await startProvider(t, world, { button: { personalizeWithCookies: true } });
    const agent = await setUp.logIn();
    await agent.token();
    const cookie = await agent.jar.getCookieString(`${setUp.origin}${setUp.base}/fedcm/accounts`, {
      sameSiteContext: "none",
    });
    const flags = ["--client-id", "shop", "--origin", world.site, "--cookie", cookie, "--issue-token"];
    const { code, stdout } = await cli("doctor", setUp.configURL, ...flags);
    assert.match(stdout, /nonce is the one that was sent.* 0 failed, 1 warned/s);
    assert.deepEqual([code, /WARN {2}(\w+)/.exec(stdout)[1]], [0, "icons"]);
  });
}

test("in Firefox, over HTTPS on two sites", NEEDS_FIREFOX, async (t) => {
  const browser = await firefox(t);
  await browser.watch();
  for (const [name, startProvider] of Object.entries(PROVIDERS)) {
    await t.test(
      `${name}: the popup logs in and gives a token, and the cookie path follows login and logout`,
      async (t) => {
        const world = await startWorld(t, {}, TWO_SITES);
        const setUp = await startProvider(t, world, { button: { personalizeWithCookies: true } });
        const open = () => browser.open(world.page(world.button('auth-nonce="n"')));
        await open();
        await browser.sees(GENERIC);
        await browser.click();
        await setUp.fillLogin(await browser.popup("button"));
        await browser.choose();
        const [{ token, via }] = await present(async () => (await browser.events()).length && browser.events());
        await browser.popupClosed();
        const keys = await browser.page.evaluate(
          async (url) => (await fetch(url).catch(() => undefined))?.text(),
          setUp.jwksUrl,
        );
        const jwks = keys ?? JSON.stringify(await setUp.auth.api.getJwks());
        const { payload } = await verify({ ...setUp, fetch: () => new Response(jwks) }, token);
        assert.deepEqual(
          { via, nonce: payload.nonce, email: payload.email },
          { via: "popup", nonce: "n", email: "ada@example.com" },
        );

        await open();
        await browser.sees(PERSONAL);
        await setUp.logOutIn(browser.page);
        world.requests.length = 0;
        await open();
        await becomes(() => world.asked("/user-info").length > 0, true);
        await browser.frameIdle();
        await browser.sees(GENERIC);
      },
    );
  }
});

test("with multiSession() and Grace active, a click that offers no choice does not promise Ada", async (t) => {
  const { world, visitor } = await start(t);
  const button = { personalizeWithCookies: true };
  const setUp = await PROVIDERS["better-auth"](t, world, { before: [multiSession()], button });
  await setUp.logInAt(visitor, "ada");
  await visitor.openButton();
  await visitor.signIn();
  await visitor.openButton('hand-off fallback-url="/login" ux-mode="redirect"');
  await visitor.sees(PERSONAL);

  await setUp.logInAt(visitor, "grace");
  await visitor.openButton('hand-off fallback-url="/login"');
  await visitor.sees(PERSONAL);
  await visitor.page.$eval("fedcm-button", (element) => (element.uxMode = "redirect"));
  await visitor.sees(GENERIC);

  const agent = await setUp.logIn("ada");
  await agent.token();
  const ask = () =>
    agent.send(`${setUp.issuer}/button/fedcm/user-info?client_id=shop`, {
      headers: { "Sec-Fetch-Site": "same-origin" },
    });
  assert.equal((await ask()).headers.has("Fedcm-Other-Accounts"), false);
  await setUp.logIn("grace", agent);
  assert.equal((await ask()).headers.has("Fedcm-Other-Accounts"), true);
});
