import assert from "node:assert/strict";
import * as hooks from "node:test";
import { closeLoginPopup, resolveContinuation, setLoginStatus } from "fedcm-button/login";
import { useChromium, WITHOUT_FEDCM } from "../support/chromium.js";
import { becomes, present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const call = (visitor, name, ...args) =>
  visitor.page.evaluate(async ([key, values]) => (await import("/dist/login.js"))[key](...values), [name, args]);

test("unknown and logged-in make the browser ask for accounts; logged-out does not", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.open(world.button("prompt"));
  await present(() => world.asked("/accounts").length);

  await visitor.atProvider("/login?as=ada");
  await visitor.becomeKnown();
  await visitor.atProvider("/blank");
  await call(visitor, "setLoginStatus", "logged-out");
  world.requests.length = 0;
  await visitor.openButton("prompt");
  await becomes(async () => (await visitor.idle()).dialogs, ["ended"]);
  await visitor.seesInTheEnd("Sign in with Example");
  assert.equal(world.asked("/accounts").length, 0);

  await visitor.atProvider("/blank");
  await call(visitor, "setLoginStatus", "logged-in");
  await visitor.openButton();
  await visitor.sees(/Ada/);
});

for (const [name, script] of [
  ["Chromium", ""],
  ["a browser without FedCM", `(${WITHOUT_FEDCM})(); delete Navigator.prototype.login`],
]) {
  test(`in an ordinary tab of ${name} every call is harmless`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.page.addInitScript(script);
    await visitor.atProvider("/blank");
    await call(visitor, "setLoginStatus", "logged-in", { legacyChrome: true });
    await call(visitor, "closeLoginPopup");
    assert.equal(await call(visitor, "resolveContinuation", "token", { clientId: "shop" }), false);
    assert.equal(visitor.page.url(), `${world.provider}/blank`);
  });
}

test("on a server every call is harmless, and a wrong argument is a TypeError", async () => {
  await setLoginStatus("logged-in");
  closeLoginPopup();
  assert.equal(await resolveContinuation("token", { clientId: "shop" }), false);
  await assert.rejects(resolveContinuation("token"), /^TypeError: options.clientId/);
  await assert.rejects(setLoginStatus("signed-in"), /^TypeError: status must be "logged-in" or "logged-out"/);
});

test("return_to is followed only on the provider's own origin", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  for (const target of [`${world.site}/`, "//127.0.0.1/", "javascript:location='/ran'"]) {
    await visitor.atProvider(`/login?as=ada&return_to=${encodeURIComponent(target)}`);
    assert.deepEqual((await visitor.idle()).navigations, []);
    assert.match(visitor.page.url(), /\/login\?/);
  }
  await visitor.atProvider("/blank");
  await call(visitor, "closeLoginPopup", "/blank?back");
  await visitor.reaches(`${world.provider}/blank?back`);
});

test("Chrome 116's login() and logout() are called only with the switch on", async (t) => {
  const { visitor } = await start(t);
  await visitor.atProvider("/blank");
  await visitor.page.evaluate(() => {
    window.calls = [];
    for (const name of ["login", "logout"]) window.IdentityProvider[name] = () => window.calls.push(name);
  });
  await call(visitor, "setLoginStatus", "logged-in");
  for (const status of ["logged-out", "logged-in"])
    await call(visitor, "setLoginStatus", status, { legacyChrome: true });
  assert.deepEqual(await visitor.page.evaluate(() => window.calls), ["logout", "login"]);
});

test("login.js goes back to the return_to of the page's URL, or of its own data-return-to", async (t) => {
  const { world, visitor } = await start(t);
  world.intercept = (path, response) =>
    path.startsWith("/done") &&
    !!response
      .writeHead(200, { "Content-Type": "text/html" })
      .end(`<script src="/button/login.js" data-return-to="${path === "/done" ? "" : "/blank?own"}"></script>`);
  for (const [path, target] of [
    ["/done", "url"],
    ["/done-own", "own"],
  ]) {
    await visitor.page.goto(`${world.provider}${path}?return_to=/blank?url`, { waitUntil: "commit" });
    await visitor.reaches(`${world.provider}/blank?${target}`);
  }
});
