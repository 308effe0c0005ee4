import assert from "node:assert/strict";
import * as hooks from "node:test";
import { clickToClose, useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

/** A logged-in visitor on a page with one button, in a browser that `script` has changed. */
async function arrive(t, script, attributes, changes, headers) {
  const { world, visitor } = await start(t, changes);
  await visitor.logIn();
  await visitor.page.addInitScript(script);
  await visitor.watch();
  await visitor.open(world.button(attributes), headers);
  await visitor.page.locator("fedcm-button:defined").waitFor();
  return { world, visitor, loginUri: `${world.site}/start?iss=${encodeURIComponent(world.provider)}` };
}

async function signsInByPopup(visitor) {
  await clickToClose(await visitor.popup(), "[value=ada]");
  assert.deepEqual(await visitor.event(), {
    type: "credential",
    token: "ada@shop",
    via: "popup",
    isAutoSelected: false,
  });
}

const failWith = (name, delay) =>
  `navigator.credentials.get = () => (window.calls = (window.calls ?? 0) + 1,
     new Promise((_, reject) => ${delay ? `setTimeout(reject, ${delay}, ` : "reject("}new DOMException("", "${name}"))))`;

test("without FedCM no frame is loaded, and a click opens the popup", async (t) => {
  const { world, visitor } = await arrive(t, WITHOUT_FEDCM);
  await visitor.click();
  await signsInByPopup(visitor);
  assert.equal(world.asked("/frame").length, 0);
});

test("ux-mode picks the first path", async (t) => {
  const { visitor, loginUri } = await arrive(t, "", 'ux-mode=" Popup "');
  await visitor.frameShown();
  await visitor.click();
  await signsInByPopup(visitor);
  await visitor.openButton('ux-mode="redirect"');
  await visitor.click();
  await visitor.reaches(loginUri);
  assert.deepEqual(visitor.dialogs, []);
});

test("FedCM that reports itself unsupported leads to the popup in the same click", async (t) => {
  const { visitor } = await arrive(t, failWith("NotSupportedError"));
  await visitor.click();
  await signsInByPopup(visitor);
});

test("FedCM that fails at once, twice, leads to the popup", async (t) => {
  const { visitor } = await arrive(t, `${failWith("NetworkError")}; performance.now = () => 0`);
  await visitor.click();
  assert.deepEqual(await visitor.event(), { type: "cancel" });
  await visitor.click();
  await signsInByPopup(visitor);
});

test("FedCM that keeps failing slowly is passed over on the fourth click", async (t) => {
  const { visitor } = await arrive(t, failWith("NetworkError", 100));
  for (let round = 0; round < 3; round++) {
    await visitor.click();
    assert.deepEqual(await visitor.event(), { type: "cancel" });
  }
  await visitor.click();
  await signsInByPopup(visitor);
  assert.equal(await visitor.page.evaluate(() => window.calls), 3);
});

test("a Permissions-Policy that forbids FedCM leads to the popup", async (t) => {
  const { visitor } = await arrive(t, "", "", {}, { "Permissions-Policy": "identity-credentials-get=()" });
  await visitor.click();
  await signsInByPopup(visitor);
});

const WITHOUT_ACTIVE_MODE = () => {
  delete window.IdentityProvider.resolve;
  const get = navigator.credentials.get.bind(navigator.credentials);
  navigator.credentials.get = (options) => {
    delete options.identity.mode;
    delete options.identity.providers[0].params;
    return get(options);
  };
};

test("without active mode the popup signs the visitor in", async (t) => {
  const { visitor } = await arrive(t, WITHOUT_ACTIVE_MODE);
  await visitor.click();
  await signsInByPopup(visitor);
});

test("without active mode or any other path, the passive dialog does, and the nonce still arrives", async (t) => {
  const { world, visitor } = await arrive(t, WITHOUT_ACTIVE_MODE, 'client-id="blog" auth-nonce="n"', { popup: false });
  await visitor.signIn();
  assert.equal(world.issued[0].nonce, "n");
});

test("a browser that refuses the word active gets a passive request", async (t) => {
  const { visitor } = await arrive(t, () => {
    const get = navigator.credentials.get.bind(navigator.credentials);
    navigator.credentials.get = (options) =>
      options.identity.mode ? Promise.reject(new TypeError("mode")) : get(options);
  });
  assert.equal((await visitor.signIn()).via, "fedcm");
});

const COOP = { "Cross-Origin-Opener-Policy": "same-origin" };

for (const [where, signedIn] of [
  ["site", true],
  ["site", false],
  ["login page", true],
  ["login page", false],
]) {
  test(`an opener policy on the ${where} leads a signed-${signedIn ? "in" : "out"} visitor to fallback-url, with no cancel and no popup left`, async (t) => {
    const { world, visitor } = await arrive(
      t,
      WITHOUT_FEDCM,
      'fallback-url="#fallback"',
      {},
      where === "site" ? COOP : {},
    );
    if (!signedIn) await visitor.context.clearCookies();
    world.intercept = (path, response) => path === "/login" && !!response.writeHead(200, COOP).end();
    await visitor.click();
    if (signedIn && where !== "site") await clickToClose(await visitor.popup(), "#another");
    await becomes(() => visitor.page.url(), /#fallback$/);
    await becomes(() => visitor.openPopups(), []);
    assert.deepEqual([await visitor.events(), world.issued], [[], []]);
  });
}

test("a double click on the redirect path starts one login", async (t) => {
  const { visitor } = await arrive(t, "", 'ux-mode="redirect" fallback-url="#fallback"');
  const navigations = await visitor.page.$eval("fedcm-button", async (button) => {
    let count = 0;
    window.navigation.addEventListener("navigate", () => count++);
    button.click();
    await new Promise((resolve) => setTimeout(resolve));
    await button.signIn();
    return count;
  });
  assert.equal(navigations, 1);
});

test("with no path left, the site gets fedcm-error", async (t) => {
  const { visitor } = await arrive(t, WITHOUT_FEDCM, 'client-id="blog"', { popup: false });
  await visitor.click();
  assert.equal((await visitor.event()).code, "unavailable");
});

for (const [attributes, name] of [
  ['ux-mode="redirect" fallback-url="javascript:window.ran=1"', "fallback-url"],
  ['ux-mode="redirect" fallback-url=" JaVa&#9;Script:window.ran=1"', "fallback-url"],
  ['login-uri="javascript:window.ran=1"', "login-uri"],
  ['login-uri="//localhost/steal"', "login-uri"],
  ['params="{oops"', "params"],
  ['params="[1]"', "params"],
  ['client-id=""', "client-id"],
]) {
  test(`${attributes} is refused by name`, async (t) => {
    const { visitor } = await arrive(t, "", attributes);
    await visitor.click();
    const { code, message } = await visitor.event();
    assert.deepEqual([code, message.split(" ")[0]], ["invalid_attribute", name]);
    assert.equal(await visitor.page.evaluate(() => window.ran), undefined);
  });
}

test("a continuation in the popup hands over the token", async (t) => {
  const { world, visitor } = await arrive(t, WITHOUT_FEDCM);
  world.result = () => ({ continueOn: "/continue" });
  await visitor.click();
  const popup = await visitor.popup();
  await popup.click("[value=ada]");
  await clickToClose(popup, "#allow.ready");
  assert.equal((await visitor.event()).token, "continued");
});

test("a popup taken to another client's continuation hands over nothing", async (t) => {
  const { world, visitor } = await arrive(t, WITHOUT_FEDCM);
  world.result = () => ({ continueOn: "/continue?for=shop" });
  await visitor.click();
  const popup = await visitor.popup();
  await popup.click("[value=ada]");
  await popup.waitForURL(/for=shop/);
  await popup.evaluate(() => location.assign("/continue?for=blog"));
  await popup.waitForURL(/for=blog/);
  await popup.click("#allow.ready");
  await becomes(() => popup.textContent("#allow"), "false");
  assert.deepEqual(await visitor.events(), []);
});

for (const [name, result] of [
  ["token", { token: "secret" }],
  ["continuation", { continueOn: "/continue" }],
]) {
  test(`the popup posts no ${name} to an opener that lied about its origin`, async (t) => {
    const { world, visitor } = await start(t);
    world.result = () => result;
    await visitor.logIn();
    await visitor.open("", {}, world.otherSite);
    await visitor.page.evaluate(
      (url) => void open(url),
      `${world.provider}/button/popup?client_id=shop&origin=${world.site}`,
    );
    const popup = await visitor.popup();
    // The page that hands over a token would close its window before the test could speak from it.
    await popup.addInitScript(() => (window.close = () => {}));
    await popup.click("[value=ada]");
    if (result.continueOn) await popup.click("#allow.ready");
    await present(() => world.issued.length);
    if (result.continueOn) await becomes(() => popup.textContent("#allow"), "true");
    else
      await present(() =>
        popup.evaluate(() => document.readyState === "complete" && !document.querySelector("[value=ada]")),
      );
    // Messages keep their order, so a token would come before this one.
    await popup.evaluate(() => opener.postMessage("last", "*"));
    await becomes(() => visitor.page.evaluate(() => window.messages), ["last"]);
  });
}

test("an error in the popup reaches the site once, and stays on show", async (t) => {
  const { world, visitor } = await arrive(t, WITHOUT_FEDCM);
  world.result = () => ({ error: { code: "access_denied", url: "/help" } });
  await visitor.click();
  const popup = await visitor.popup();
  await popup.click("[value=ada]");
  const { code, url } = await visitor.event();
  assert.deepEqual({ code, url }, { code: "access_denied", url: `${world.provider}/help` });
  await clickToClose(popup, "#cancel");
  await visitor.idle();
  assert.deepEqual(await visitor.events(), []);
});

test('"use another account" in the popup goes by the login page and back', async (t) => {
  const { visitor } = await arrive(t, WITHOUT_FEDCM);
  await visitor.click();
  const popup = await visitor.popup();
  await popup.click("text=Use another account");
  await popup.click("#grace");
  await clickToClose(popup, "[value=grace]");
  assert.equal((await visitor.event()).token, "grace@shop");
});

test("the popup cannot be framed, even by a registered site", async (t) => {
  const { world, visitor } = await start(t, ({ provider }) => ({ clients: [{ id: "shop", origins: [provider] }] }));
  await visitor.atProvider("/login?as=ada");
  await visitor.page.setContent(`<iframe src="/button/popup?client_id=shop&origin=${world.provider}"></iframe>`);
  assert.equal(world.asked("/popup").length, 1);
  assert.equal(await visitor.page.$eval("iframe", (frame) => frame.contentDocument), null);
});

test("buttons share one look-up of their client", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.page.addInitScript(WITHOUT_FEDCM);
  await visitor.open(world.button().repeat(3));
  await present(() => world.asked("/client").length);
  await visitor.page.$eval("fedcm-button", (button) => (button.theme = "dark"));
  await visitor.idle();
  assert.equal(world.asked("/client").length, 1);
});

for (const [name, cutOff] of Object.entries({
  "answers 502": (_, world) => void (world.intercept = (_, response) => !!response.writeHead(502).end()),
  "is out of an offline browser's reach": (visitor) => visitor.context.setOffline(true),
})) {
  test(`when the provider ${name}, the first click goes to fallback-url or is an error`, async (t) => {
    const { world, visitor } = await start(t, {}, {});
    await visitor.logIn();
    await visitor.open(
      world.button('personalize="off"', "") + world.button('personalize="off" fallback-url="#fallback"'),
    );
    await cutOff(visitor, world);
    await visitor.click(0);
    assert.equal((await visitor.event()).code, "unavailable");
    await visitor.click(1);
    await becomes(() => visitor.page.url(), /#fallback$/);
    assert.deepEqual([await visitor.events(), visitor.popups], [[], []]);
  });
}
