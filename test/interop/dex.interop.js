// The bridge on Dex, with sessions.
import assert from "node:assert/strict";
import { test } from "node:test";
import { scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { chromium, logInByLink, logOutAtProvider, signInByButton, views } from "./browsers.js";
import { cli } from "./deployment.js";
import { dex, NEEDS_DEX } from "./dex.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, frameLoginFinding, LIKE_THE_LINK, testJourney } from "./provider-journey.js";
import { testSessions } from "./sessions.js";

/** As init says. No site shares a session with another. */
const sharing = (id) => (id === "fedcm-button" ? ["shop", "blog", "app", "wiki"] : ["fedcm-button"]);

test("Dex", NEEDS_DEX, async (t) => {
  const deployment = await deployOverHttps(t, dex({ sharing }));
  assert.match(deployment.printed, /^The provider is Dex\./);
  await testJourney(t, deployment, { asksAgain: true });
  assert.equal(await frameLoginFinding(deployment), "ok: Passed.");
  await testSessions(t, deployment, { reuseSeconds: 60 });
});

test("with ssoSharedWithDefault and a second connector, the bridge gets the name", NEEDS_DEX, async (t) => {
  const connectors = [{ type: "mockCallback", id: "other", name: "Other" }];
  const kind = dex({ changes: { sessions: { ssoSharedWithDefault: "all" }, connectors } });
  const deployment = await deployOverHttps(t, { ...kind, siteParams: { connector_id: "local" } });
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, ADA);
});

test("without sharing, the button is generic, and the click is the link's", NEEDS_DEX, async (t) => {
  const deployment = await deployOverHttps(t, dex());
  const browser = await chromium(t);
  await views(browser, deployment.app, GENERIC);
  assert.deepEqual(await signInByButton(browser, deployment, "ada"), LIKE_THE_LINK);
  await views(browser, deployment.app, GENERIC);
  await logOutAtProvider(browser, deployment);
  await views(browser, deployment.shop, GENERIC);
  assert.deepEqual(await signInByButton(browser, deployment, "ada"), LIKE_THE_LINK);
});

test("Dex's approval screen keeps the button generic, and the log says why", NEEDS_DEX, async (t) => {
  const deployment = await deployOverHttps(t, dex({ sharing, changes: { oauth2: {} } }));
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, GENERIC);
  assert.match(deployment.output(), /interaction_required\. Exempt the bridge's client from consent/);
});

test("init refuses a Dex without sessions", NEEDS_DEX, async (t) => {
  const port = await freePort();
  const origin = `http://localhost:${port}`;
  await dex({ hasSessions: false }).start(t, port, origin, []);
  const args = ["--issuer", `${origin}/dex`, "--site", "shop=https://shop.example", "--out", await scratch(t)];
  const { code, stderr } = await cli(["init", "--client-id", "fedcm-button", ...args]);
  assert.equal(code, 1);
  assert.match(stderr, /Dex without sessions.*DEX_SESSIONS_ENABLED/);
});
