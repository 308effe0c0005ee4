import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import * as hooks from "node:test";
import { clickToClose, useChromium, Visitor, withProfile } from "../support/chromium.js";
import { becomes, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);
const call = (visitor, method, ...args) =>
  visitor.page.$eval("fedcm-button", (button, [name, values]) => button[name](...values), [method, args]);

test("a visitor goes from unknown to personalized and, signed out at the provider, back to generic", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.openButton('auth-nonce="n-1"');
  await visitor.sees("Sign in with Example");

  await visitor.click();
  await clickToClose(await visitor.popup(), "#ada");
  await visitor.choose();
  assert.deepEqual(await visitor.event(), {
    type: "credential",
    token: "ada@shop",
    via: "fedcm",
    isAutoSelected: false,
  });
  assert.equal(world.issued[0].nonce, "n-1");
  await visitor.sees("Sign in as Ada ada@example.com");

  await visitor.openButton();
  await visitor.sees("Sign in as Ada ada@example.com");
  await becomes(
    () =>
      visitor
        .inFrame()
        .locator(".avatar img")
        .evaluate((img) => img.naturalWidth),
    128,
  );
  for (const path of ["/frame", "/ada.png"]) {
    assert.deepEqual(world.asked(path).at(-1).headers.cookie, undefined, `${path} carried a third-party cookie`);
  }
  assert.equal(world.asked("/ada.png").at(-1).headers.referer, undefined);

  await visitor.atProvider("/logout");
  await visitor.openButton();
  await visitor.seesInTheEnd("Sign in with Example");
  assert.deepEqual(visitor.warnings, []);
});

test("a click downloads nothing of the button's before the dialog opens", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton('locale="ko"');
  await visitor.click();
  await visitor.dialog();
  const own = world.requests.map(({ path }) => path).filter((path) => /^\/button\/(?!fedcm)/.test(path));
  assert.deepEqual(own, ["/button/embed.js", "/button/frame"]);
});

for (const [context, label, title] of [
  ["signin", "Sign in", /^Sign in to /],
  ["signup", "Sign up", /^Sign up to /],
  ["continue", "Continue", /^Continue to /],
  ["use", "Use", /^Use /],
]) {
  test(`context="${context}" sets the label and the dialog's title`, async (t) => {
    const { visitor } = await start(t);
    await visitor.logIn();
    await visitor.openButton(`context="${context}"`);
    await visitor.sees(new RegExp(`^${label} (with )?Example$`));
    await visitor.click();
    assert.match((await visitor.choose()).title, title);
    await visitor.sees(`${label} as Ada ada@example.com`);
  });
}

test("a login hint picks the same account on the button and in the dialog, and is in no URL", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown("ada.grace");
  await visitor.openButton('login-hint="grace+navy@navy.example"');
  await visitor.sees("Sign in as Grace grace+navy@navy.example");
  assert.equal(await visitor.inFrame().locator(".more").count(), 0);
  assert.equal(world.asked("/ada.png").length, 0, "the first account showed before the hint arrived");
  await visitor.click();
  assert.deepEqual(
    (await visitor.dismiss()).accounts.map(({ accountId }) => accountId),
    ["grace"],
  );
  assert.ok(world.requests.every(({ url }) => !url.includes("navy")));

  await visitor.page.$eval("fedcm-button", (button) => (button.loginHint = "nobody@example.com"));
  await visitor.sees("Sign in with Example");
  await visitor.page.$eval("fedcm-button", (button) => (button.loginHint = null));
  await visitor.sees(/Ada/);
  assert.equal(await visitor.inFrame().locator(".more").textContent(), "+1");
});

test("a domain hint narrows the button and the dialog", async (t) => {
  const { world, visitor } = await start(t);
  world.accounts[1].domain_hints = ["navy.example"];
  await visitor.becomeKnown("ada.grace");
  await visitor.openButton('domain-hint="navy.example"');
  await visitor.sees(/Grace/);
  assert.equal((await visitor.signIn()).token, "grace@shop");
});

test("fields, params and the nonce reach the adapter", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton(`fields="Email, picture" params='{"scope":"a b&c"}' auth-nonce="n+1"`);
  await visitor.signIn();
  const { fields, params, nonce, origin, via, disclosureShownFor } = world.issued[0];
  assert.deepEqual(
    { fields, params, nonce, origin, via, disclosureShownFor },
    {
      fields: ["email", "picture"],
      params: { scope: "a b&c", nonce: "n+1" },
      nonce: "n+1",
      origin: world.site,
      via: "fedcm",
      disclosureShownFor: ["email", "picture"],
    },
  );

  for (const [attribute, expected] of [
    ["", ["name", "email", "picture"]],
    ['fields=""', []],
  ]) {
    await visitor.openButton(attribute);
    await visitor.signIn();
    assert.deepEqual(world.issued.at(-1).fields, expected);
  }
});

test("the dialog gets the privacy and terms links and the brand's icon", async (t) => {
  const { world, visitor } = await start(t, ({ site }) => ({
    clients: [{ id: "shop", origins: [site], privacyPolicyUrl: `${site}/privacy`, termsOfServiceUrl: `${site}/terms` }],
  }));
  await visitor.logIn();
  await visitor.openButton();
  await visitor.click();
  const [account] = (await visitor.dialog()).accounts;
  assert.deepEqual(
    [account.privacyPolicyUrl, account.termsOfServiceUrl],
    [`${world.site}/privacy`, `${world.site}/terms`],
  );
  await present(() => world.asked("/icon.png").length);
});

test("a dismissal fires fedcm-cancel, and the next click tries FedCM again", async (t) => {
  const { visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton();
  for (let round = 0; round < 2; round++) {
    await visitor.click();
    await visitor.readAndDismiss();
    assert.deepEqual(await visitor.event(), { type: "cancel" });
  }
  await visitor.signIn();
  assert.equal(visitor.popups.length, 0);
});

test("a double click, or a click on a second button, starts no second flow", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(world.button() + world.button('client-id="blog"'));
  await visitor.frameShown(1);
  await visitor.click(0, { clickCount: 2 });
  await present(() => visitor.dialogs.length);
  await visitor.page
    .locator("fedcm-button")
    .nth(1)
    .evaluate((button) => button.click());
  assert.equal(await visitor.inFrame().locator("button").getAttribute("aria-busy"), "true");
  await visitor.choose();
  await present(async () => (await visitor.events()).length);
  const calls = await visitor.frameIdle();
  assert.deepEqual(
    (await visitor.events()).map(({ token }) => token),
    ["ada@shop"],
  );
  assert.deepEqual(
    { asked: calls.dialogs, windows: calls.windows, dialogs: visitor.dialogs, popups: visitor.popups },
    { asked: ["ended"], windows: 0, dialogs: [], popups: [] },
  );
  assert.equal(await visitor.inFrame().locator("button").getAttribute("aria-busy"), "false");
});

test("prompt shows one passive dialog for the page, with the latest nonce", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(world.button("prompt") + world.button("prompt"));
  await visitor.dialog();
  await visitor.page.$eval("fedcm-button", (button) => (button.authNonce = "late"));
  await visitor.choose();
  assert.equal((await visitor.event()).token, "ada@shop");
  assert.equal(world.issued[0].nonce, "late");
  await visitor.sees(/Ada/, 1);

  await visitor.page.$eval("fedcm-button", (button) => (button.authNonce = "next"));
  const calls = await visitor.idle();
  assert.deepEqual(
    { asked: calls.dialogs, dialogs: visitor.dialogs, events: await visitor.events() },
    { asked: ["ended", "ended"], dialogs: [], events: [] },
  );
});

test("a click wins over a pending prompt, which ends without an event", async (t) => {
  const { visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.openButton("prompt");
  await visitor.dialog();
  await visitor.signIn();
  await becomes(async () => (await visitor.idle()).dialogs, ["ended", "ended"]);
  assert.deepEqual(await visitor.events(), []);
});

test("dismissing the prompt fires fedcm-cancel", async (t) => {
  const { visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton("prompt");
  await visitor.dismiss();
  assert.deepEqual(await visitor.event(), { type: "cancel" });
});

test("auto-select signs a returning visitor in, but not after signOut()", async (t) => {
  // Chromium never re-authenticates in the incognito contexts that the other tests use.
  const visitor = await Visitor.arrive(t, withProfile, await startWorld(t));
  await visitor.becomeKnown();
  await call(visitor, "signOut");
  await visitor.openButton("prompt auto-select");
  assert.equal((await visitor.choose()).dialogType, "AccountChooser");
  assert.equal((await visitor.event()).isAutoSelected, false);

  await visitor.openButton("prompt auto-select");
  assert.equal((await visitor.event()).isAutoSelected, true);
});

test("disconnect() reaches the adapter with a + intact, and turns the button generic", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown("grace");
  await visitor.sees(/Grace/);
  await call(visitor, "disconnect", "grace+navy@navy.example");
  assert.deepEqual(
    [world.disconnected.accountHint, world.disconnected.account.id],
    ["grace+navy@navy.example", "grace"],
  );
  await visitor.sees("Sign in with Example");
  const code = await visitor.page.$eval("fedcm-button", (button) =>
    button.disconnect("grace").catch((error) => error.code),
  );
  assert.equal(code, "disconnect_failed");
});

test("an expired session: generic button, the login popup closes itself, and the sign-in completes", async (t) => {
  const { visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  await visitor.atProvider("/expire");
  await visitor.openButton();
  await visitor.seesInTheEnd("Sign in with Example");
  await visitor.click();
  await clickToClose(await visitor.popup(), "#ada");
  await visitor.choose();
  assert.equal((await visitor.event()).token, "ada@shop");
});

test("an expired session is mended from the passive prompt too", async (t) => {
  const { visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.atProvider("/expire");
  await visitor.openButton("prompt");
  const { dialogId, dialogType } = await visitor.dialog();
  assert.equal(dialogType, "ConfirmIdpLogin");
  await visitor.cdp.send("FedCm.clickDialogButton", { dialogId, dialogButton: "ConfirmIdpLoginContinue" });
  await clickToClose(await visitor.popup(), "#ada");
  await visitor.choose();
  assert.equal((await visitor.event()).token, "ada@shop");
});

test("a hint that matches nobody opens the login page", async (t) => {
  const { visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton('login-hint="grace"');
  await visitor.click();
  await clickToClose(await visitor.popup(), "#grace");
  await visitor.choose();
  assert.equal((await visitor.event()).token, "grace@shop");
});

test("a provider's error carries its code and URL", async (t) => {
  const { world, visitor } = await start(t);
  world.result = () => ({ error: { code: "access_denied", url: "/help" } });
  await visitor.logIn();
  await visitor.openButton();
  await visitor.click();
  await visitor.choose();
  await visitor.dismiss();
  const { type, code, url } = await visitor.event();
  assert.deepEqual({ type, code, url }, { type: "error", code: "access_denied", url: `${world.provider}/help` });
});

test("an adapter that throws gives server_error and calls the hook, with no detail for the site", async (t) => {
  const { world, visitor } = await start(t);
  world.result = () => Promise.reject(new Error("database password"));
  await visitor.logIn();
  await visitor.openButton();
  await visitor.click();
  await visitor.choose();
  await visitor.dismiss();
  const event = await visitor.event();
  assert.equal(event.code, "server_error");
  assert.doesNotMatch(JSON.stringify([event, visitor.logs]), /password/);
  assert.deepEqual(world.errors.map(String), ["Error: database password"]);
});

test("continue_on opens the provider's page, which hands over the token", async (t) => {
  const { world, visitor } = await start(t);
  world.result = () => ({ continueOn: "/continue" });
  await visitor.logIn();
  await visitor.openButton();
  await visitor.click();
  await visitor.choose();
  await clickToClose(await visitor.popup(), "#allow.ready");
  assert.equal((await visitor.event()).token, "continued");
});

test("login-uri gets the token as a form", async (t) => {
  const { world, visitor } = await start(t);
  world.result = () => ({ token: "a&b=c" });
  await visitor.logIn();
  await visitor.open(`<base target="_blank">${world.button('login-uri="/session"')}`);
  await visitor.frameShown();
  await visitor.click();
  await visitor.choose();
  await visitor.reaches(`${world.site}/session`);
  assert.deepEqual(
    world.siteRequests.find(({ method }) => method === "POST"),
    { url: "/session", method: "POST", body: "token=a%26b%3Dc" },
  );
});

test("a site's own button can call signIn()", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(
    `${world.button("hidden")}<button id="own" onclick="document.querySelector('fedcm-button').signIn()">Go</button>`,
  );
  await visitor.page.evaluate(() => customElements.whenDefined("fedcm-button"));
  await visitor.page.click("#own");
  await visitor.choose();
  assert.equal((await visitor.event()).token, "ada@shop");
});

test("topLevelNonce sends the nonce in both places, and by default it goes only in params", async (t) => {
  for (const topLevelNonce of [true, false]) {
    const { world, visitor } = await start(t, { topLevelNonce });
    let form;
    world.intercept = async (path, _, request) => {
      if (path.endsWith("/assertion")) form = request.body = new URLSearchParams(await text(request));
    };
    await visitor.logIn();
    await visitor.openButton('auth-nonce="n"');
    await visitor.signIn();
    assert.deepEqual([form.get("nonce"), form.get("params")], [topLevelNonce ? "n" : null, '{"nonce":"n"}']);
  }
});

test("an account with only a username and a relative picture shows both", async (t) => {
  const { world, visitor } = await start(t);
  world.accounts = [{ id: "ada", username: "countess", picture: "/ada.png" }];
  await visitor.becomeKnown();
  await visitor.sees("Sign in as countess");
});

test("an empty or null token is an error", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton();
  for (const token of ["", null]) {
    world.intercept = (path, response) =>
      path.endsWith("/assertion") &&
      !!response
        .writeHead(200, {
          "Content-Type": "application/json",
          "Access-Control-Allow-Origin": world.site,
          "Access-Control-Allow-Credentials": "true",
        })
        .end(JSON.stringify({ token }));
    await visitor.click();
    await visitor.choose();
    assert.deepEqual(await visitor.event(), {
      type: "error",
      code: "provider_error",
      message: "The token is empty.",
      url: undefined,
    });
  }
});

test("after one 503 from the accounts endpoint, a login page that finds the session alive leads on to the dialog", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  world.intercept = (path, response) => path.endsWith("/accounts") && !!response.writeHead(503).end();
  await visitor.openButton();
  await becomes(() => world.asked("/accounts").length > 0, true);
  await visitor.frameIdle();
  world.intercept = (path, response) =>
    path === "/login" &&
    !!response.writeHead(200, { "Content-Type": "text/html" }).end('<script src="/button/login.js"></script>');
  assert.equal((await visitor.signIn()).token, "ada@shop");
  assert.equal(world.asked("/login").length, 1);
});
