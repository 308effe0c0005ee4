import assert from "node:assert/strict";
import * as hooks from "node:test";
import axe from "axe-core";
import { decodeJwt, generateKeyPair, SignJWT } from "jose";
import Provider from "oidc-provider";
import { clickToClose, faceText, useChromium } from "../support/chromium.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { reload } from "../support/history.js";
import { CLAIMS, quietly } from "../support/oidc-provider.js";
import { becomes, present } from "../support/wait.js";
import { source } from "../support/source.js";
import { arrivingBy, demoFor, SIGNED_IN, SIGNED_OUT } from "./arrive.js";

const { issueIdToken } = await source("demo/provider/oidc.ts");

const { test } = hooks;
const arrive = arrivingBy(useChromium(hooks));

test("a newcomer's journey, with an expired session on the way", async (t) => {
  const { visitor, page, home, status, click, endSession } = await arrive(t);
  async function signInThroughLogin() {
    await visitor.seesInTheEnd("Sign in with Orbit");
    await click();
    await clickToClose(await visitor.popup(), "[value=ada]");
    await visitor.choose();
    await status(SIGNED_IN);
    await page.click("#sign-out");
    await status(SIGNED_OUT);
    await home();
    await visitor.sees("Sign in as Ada ada@example.com");
  }

  await signInThroughLogin();
  for (const control of ["Expire my session", "Sign out"]) {
    await endSession(control);
    await home();
    await signInThroughLogin();
  }
});

test("the site takes a token once, from its own browser, and only with the provider's signature", async (t) => {
  const { demo, visitor, page, home, logIn, click } = await arrive(t);
  await logIn();
  await home();
  await page.route("**/session", (route) => route.fulfill({ status: 503, json: { error: "held back" } }), { times: 1 });
  const sent = page.waitForRequest("**/session");
  await click();
  await visitor.choose();
  const { token } = (await sent).postDataJSON();
  const claims = decodeJwt(token);
  assert.deepEqual([claims.iss, claims.aud, claims.sub], [demo.provider, "shop", "ada"]);

  const post = (value) =>
    page.evaluate(
      async (body) => (await fetch("/session", { method: "POST", body: new URLSearchParams(body) })).status,
      { token: value },
    );
  const forged = await new SignJWT(claims)
    .setProtectedHeader({ alg: "RS256" })
    .sign((await generateKeyPair("RS256")).privateKey);
  const elsewhere = await fetch(`${demo.site}/session`, {
    method: "POST",
    headers: { Origin: demo.site },
    body: new URLSearchParams({ token }),
  });
  assert.deepEqual([elsewhere.status, await post(forged), await post(token), await post(token)], [401, 401, 200, 401]);
});

test("the provider's switches give an error and a continuation, and Disconnect turns the button generic", async (t) => {
  const { demo, visitor, page, home, status, logIn, click } = await arrive(t);
  await logIn();
  async function signInWith(outcome) {
    await page.goto(demo.provider);
    await page.selectOption("[name=outcome]", outcome);
    await page.check("[name=legacyChrome]");
    await page.click("text=Save");
    await home();
    await click();
    await visitor.choose();
  }
  await signInWith("error");
  await visitor.dismiss();
  await becomes(() => page.textContent("#log"), /fedcm-error.*access_denied.*\/help/);
  assert.equal((await (await fetch(`${demo.provider}/fedcm.json`)).json()).signin_url, `${demo.provider}/login?popup`);

  await signInWith("continue_on");
  await clickToClose(await visitor.popup(), "text=Allow");
  await status(SIGNED_IN);
  await visitor.sees(/Ada/);
  await page.click("#disconnect");
  await status(SIGNED_OUT);
  await visitor.sees("Sign in with Orbit");
});

test("login-uri signs in through a form, and the switch for no FedCM leads to the popup", async (t) => {
  const { visitor, page, status, unfold } = await arrive(t, "?login-uri=/session");
  await unfold();
  await Promise.all([page.waitForEvent("load"), page.check("[name=no-fedcm]")]);
  await becomes(() => page.evaluate(() => document.activeElement.name), "no-fedcm");
  await visitor.click();
  const popup = await visitor.popup();
  await popup.click("[name=account][value=ada]");
  await clickToClose(popup, "[name=account_id]");
  await status(SIGNED_IN);
  assert.match(page.url(), /login-uri=.*no-fedcm/);
  await page.press("#sign-out", "Enter");
  await becomes(() => page.evaluate(() => document.activeElement.localName), "fedcm-button");
});

test("with hand-off, the account chosen in the dialog is signed in with no page, and the settings and the log stay", async (t) => {
  const { visitor, page, home, status, logIn, click } = await arrive(t);
  for (const [id, chosen, name] of [
    ["ada", "ada", "Ada Lovelace"],
    ["grace", "grace", "Grace Hopper"],
    ["alan", "ada", "Ada Lovelace"],
  ]) {
    await logIn(id);
    await home("?theme=brand");
    await page.check("[name=hand-off]");
    assert.match(await page.textContent("#snippets pre"), /hand-off>\s*<a href="\/login">/);
    await click();
    const { accounts } = await present(() => visitor.dialogs[0]);
    await Promise.all([
      page.waitForEvent("load"),
      visitor.choose(accounts.findIndex(({ accountId }) => accountId === chosen)),
    ]);
    await status(`Signed in to this site as ${name}.`);
    assert.equal(new URL(page.url()).search, "?hand-off=&theme=brand");
  }
  assert.equal(await page.locator("#log li").count(), 3);
});

test("the page about the first view shows each user's name before any click, and one click signs in", async (t) => {
  const { visitor, page, home, status, logIn, click, endSession } = await arrive(t);
  for (const [id, name] of Object.entries({ ada: "Ada Lovelace", alan: "Alan Turing" })) {
    await logIn(id);
    await home();
    await page.click("text=The name on the first view");
    await visitor.sees(new RegExp(`^Sign in as ${name.split(" ")[0]} `));
    await click();
    await status(`Signed in to this site as ${name}.`);
    await page.click("text=Sign out of the site");
    await endSession();
  }
  assert.deepEqual([visitor.dialogs, visitor.popups], [[], []]);
});

test("the playground follows the system's dark mode, and its width control sizes the buttons and the snippet", async (t) => {
  const { visitor, page } = await arrive(t);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.fill("[name=width]", "340");
  await visitor.inFrame().locator("button.dark").waitFor();
  for (const selector of ["fedcm-button", "#previews fedcm-personalized-button"])
    assert.equal((await page.locator(selector).first().boundingBox()).width, 340);
  assert.match(await page.textContent("#snippets pre"), /style="width: 340px"/);
  await page.evaluate(axe.source);
  assert.deepEqual(
    (await page.evaluate(() => window.axe.run({ iframes: false }))).violations.map(({ id }) => id),
    [],
  );
});

test("the playground's controls drive the button, the previews, the URL and the snippets", async (t) => {
  const { visitor, page, unfold } = await arrive(t);
  await unfold();
  const names = await page.$$eval(":is(.look, .behaviour) [name]", (controls) => controls.map(({ name }) => name));
  assert.deepEqual(
    names.sort(),
    await page.evaluate(() => [...customElements.get("fedcm-button").observedAttributes].sort()),
  );

  await page.selectOption("[name=context]", "continue");
  await page.selectOption("[name=locale]", "de");
  await page.fill("[name=params]", '{"a":"<b>"}');
  await page.check("[name=dark]");
  for (const isReloaded of [false, true]) {
    if (isReloaded) await reload(page);
    await visitor.sees("Weiter mit Orbit");
    assert.equal(
      await page.locator("#previews fedcm-personalized-button").nth(1).evaluate(faceText),
      "Weiter als Sam sam@sample.example",
    );
    assert.equal(await page.getAttribute("fedcm-button", "params"), '{"a":"<b>"}');
    await visitor.inFrame().locator("button.dark").waitFor();
  }
  assert.doesNotMatch(await visitor.inFrame().evaluate(() => document.documentElement.outerHTML), /sample/i);

  await page.evaluate(axe.source);
  assert.deepEqual(
    (await page.evaluate(() => window.axe.run({ iframes: false }))).violations.map(({ id }) => id),
    [],
  );

  const snippets = {};
  for (const name of ["Script", "Bare iframe", "React", "Vue"]) {
    await page.getByRole("button", { name, exact: true }).click();
    await page.click("text=Copy");
    await page.getByText("Copied").waitFor();
    snippets[name] = await page.evaluate(() => navigator.clipboard.readText());
    assert.match(snippets[name], /context="?continue/);
  }
  for (const name of ["Script", "Bare iframe"]) {
    await page.goto(new URL("/terms", page.url()).href);
    await page.setContent(snippets[name]);
    await visitor.sees("Weiter mit Orbit");
  }
});

test(
  "in Firefox the previews show, the popup signs in, a cut opener leads to the code flow with PKCE, and the switch for cookies personalizes",
  NEEDS_FIREFOX,
  async (t) => {
    const demo = await demoFor(t);
    const { page, open, click, clickInPopup, choose, sees } = await firefox(t);
    const status = (expected) => becomes(() => page.$eval("#status", (element) => element.textContent), expected);
    await open(demo.site);
    await becomes(
      () => page.$eval("figure:nth-of-type(2) fedcm-personalized-button", faceText),
      "Sign in as Sam sam@sample.example",
    );
    await click();
    await clickInPopup("[name=account][value=ada]");
    await choose();
    await status(SIGNED_IN);

    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    for (const query of ["coop", "blocked-popups"]) {
      await open(`${demo.site}/?${query}`);
      await click("#sign-out:enabled");
      await status(SIGNED_OUT);
      await click();
      await status(SIGNED_IN);
    }
    assert.ok(urls.some((url) => url.includes("code_challenge_method=S256")));

    const body = new URLSearchParams({ popup: "on", personalizeWithCookies: "on" });
    await fetch(`${demo.provider}/switches`, { method: "POST", headers: { Origin: demo.provider }, body });
    await page.evaluate(() => location.assign("/"));
    await sees("Sign in as Ada ada@example.com");
  },
);

test("the demo's token has a pairwise subject for a client that wants one", async (t) => {
  quietly(t);
  const client = {
    client_id: "shop",
    client_secret: "s",
    redirect_uris: ["https://shop.example/"],
    subject_type: "pairwise",
  };
  const settings = {
    clients: [client],
    subjectTypes: ["pairwise"],
    pairwiseIdentifier: (_, id) => `pair-${id}`,
    claims: CLAIMS,
  };
  const grant = {
    user: { id: "ada", name: "Ada", email: "ada@example.com" },
    clientId: "shop",
    nonce: "n",
    fields: ["email"],
  };
  const { sub, name, email } = decodeJwt(await issueIdToken(new Provider("https://idp.example", settings), grant));
  assert.deepEqual([sub, name, email], ["pair-ada", undefined, "ada@example.com"]);
});
