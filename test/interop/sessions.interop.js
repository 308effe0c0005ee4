// However a session ends or changes hands, the earlier name goes. Spring, Hydra, Dex and Authelia have files of their own.
import assert from "node:assert/strict";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as hooks from "node:test";
import { scratch } from "../support/cli.js";
import { eventually, present, sleep } from "../support/wait.js";
import { chromium, openButton, views } from "./browsers.js";
import { ADA, GENERIC } from "./journey.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";
import { deployOverHttps } from "./provider-journey.js";
import { endOnServer, signInBy, testSessions } from "./sessions.js";

const { test } = hooks;
const newRealm = useKeycloak(hooks);
const [DJANGO, OIDC_PROVIDER] = ["django-oauth-toolkit 1.7", "oidc-provider 9"].map((name) => PLAIN_PROVIDERS[name]);

test("Keycloak", NEEDS_KEYCLOAK, async (t) => testSessions(t, await deployOverHttps(t, await newRealm())));

for (const [name, kind] of Object.entries(PLAIN_PROVIDERS))
  test(name, async (t) => testSessions(t, await deployOverHttps(t, kind)));

/** Ada has signed in to the shop by its button, and sees her name there. */
async function withName(t, kind, options) {
  const deployment = await deployOverHttps(t, kind, options);
  const browser = await chromium(t);
  await signInBy("button", browser, deployment, deployment.shop, "ada");
  await views(browser, deployment.shop, ADA);
  return { deployment, browser, shop: deployment.shop };
}

test("on Keycloak, a page that is left open follows a disabled account", NEEDS_KEYCLOAK, async (t) => {
  const kind = await newRealm();
  const { browser } = await withName(t, kind);
  await kind.admin("PUT", await kind.userPath("ada"), { enabled: false });
  // The frame asks once a minute.
  await eventually(async () => assert.equal(await browser.label(), GENERIC), 75_000);
});

test("with the config that 0.5 wrote for Django, an end on the server takes the name", async (t) => {
  const { deployment, browser, shop } = await withName(t, DJANGO, { edit: { "bridge.sessionCheck": undefined } });
  await endOnServer(browser, deployment);
  await sleep(5000);
  await views(browser, shop, GENERIC);
});

test("with the config that 0.5 wrote for oidc-provider, the name goes with the provider's cookie", async (t) => {
  const { browser, shop } = await withName(t, OIDC_PROVIDER, { edit: { "bridge.sessionCookie": undefined } });
  await browser.visitor.context.clearCookies({ name: /^_session/ });
  await views(browser, shop, GENERIC);
});

test("on Django, Ada's callback that arrives after Bob's login names Bob", async (t) => {
  const deployment = await deployOverHttps(t, DJANGO);
  const browser = await chromium(t);
  const { context } = browser.visitor;
  await signInBy("link", browser, deployment, deployment.shop, "ada");
  let callback = `${deployment.provider}/button/fedcm/login`;
  const cookie = (await context.cookies(callback)).map(({ name, value }) => `${name}=${value}`).join("; ");
  const started = await fetch(`${deployment.bridge}/button/fedcm/login`, { redirect: "manual", headers: { cookie } });
  const [, name, value] = /^(.+?)=(.+?);/.exec(started.headers.get("set-cookie"));
  await context.addCookies([
    { name, value, domain: new URL(callback).hostname, path: "/", secure: true, sameSite: "None" },
  ]);
  const request = started.headers.get("location").replace(deployment.provider, deployment.upstream);
  callback = (await fetch(request, { redirect: "manual", headers: { cookie } })).headers.get("location");
  assert.match(callback, /\/button\/callback\?code=/);

  await DJANGO.logOut(browser.visitor.page, deployment.issuerOrigin);
  await signInBy("link", browser, deployment, deployment.shop, "bob");
  await browser.goto(callback);
  await present(async () => (await context.cookies()).some((each) => each.name.endsWith("visitor")));
  await views(browser, deployment.app, "Sign in as Bob bob@example.com");
});

test("on Django, a 502 from the bridge costs the name until the next sign-in by the button", async (t) => {
  const flag = join(await scratch(t), "down");
  const moreLines = `set $down ""; if (-f ${flag}) { set $down $uri; } if ($down ~ /fedcm/accounts$) { return 502; }`;
  const { deployment, browser, shop } = await withName(t, DJANGO, { moreLines });
  await writeFile(flag, "");
  await views(browser, shop, GENERIC);
  await rm(flag);
  await views(browser, shop, GENERIC);
  assert.equal((await signInBy("button", browser, deployment, shop, "ada")).windows, 0);
  await views(browser, shop, ADA);
});

test("on Django, so does a prompt that a logged-out visitor is shown", async (t) => {
  const deployment = await deployOverHttps(t, DJANGO);
  const browser = await chromium(t);
  const { shop } = deployment;
  await views(browser, shop, GENERIC);
  deployment.attributes = "prompt";
  await openButton(browser, shop);
  await browser.visitor.dismiss();
  await browser.visitor.cdp.send("FedCm.resetCooldown");
  deployment.attributes = "";
  assert.equal((await signInBy("button", browser, deployment, shop, "ada")).windows, 0);
  await views(browser, shop, ADA);
});
