// The bridge on Ory Hydra, with a small login app.
import assert from "node:assert/strict";
import { test } from "node:test";
import { scratch } from "../support/cli.js";
import { chromium, logInByLink, signInByButton, views } from "./browsers.js";
import { cli, deploy } from "./deployment.js";
import { hydra, NEEDS_HYDRA } from "./hydra.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, frameLoginFinding, LIKE_THE_LINK, ONE_CLICK, testJourney } from "./provider-journey.js";

const ELSEWHERE = { appHost: "login.example.localhost" };

test("Hydra, with its login app on the same origin", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra());
  assert.match(deployment.printed, /^The provider is Hydra\./);
  await testJourney(t, deployment, { learnsOn: "any-site", asksAgain: true });
});

test("Hydra, with its login app on another origin", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra(ELSEWHERE));
  assert.match(deployment.printed, /The login app is on https:\/\/login\.example\.localhost:\d+, where the frame/);
  await testJourney(t, deployment, { learnsOn: "none" });
  assert.match(await frameLoginFinding(deployment), /^ok: .*Leave bridge\.frameLogin off/);
});

test("the doctor warns of a frame's login that cannot reach the login app", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra(ELSEWHERE), { edit: { "bridge.frameLogin": undefined } });
  assert.match(await frameLoginFinding(deployment), /^warn: .*The login app is on https:.* Set it to "off"/);
});

test("before the client exists the frame's login is off, and then the doctor offers it", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra(), { edit: { "bridge.frameLogin": "off" } });
  const args = ["--issuer", deployment.issuerOrigin, "--site", "shop=https://shop.example", "--out", await scratch(t)];
  const { stdout } = await cli(["init", "--client-id", "not-yet", ...args]);
  assert.match(stdout, /login is off.*\n.*lacks the bridge's client/);
  assert.match(await frameLoginFinding(deployment), /^ok: .*you can set bridge\.frameLogin to "plain"/);
});

test("in development mode, Hydra's cookie has another name", NEEDS_HYDRA, async (t) => {
  const deployment = await deploy(t, hydra());
  const browser = await chromium(t);
  await views(browser, deployment.shop, GENERIC);
  await signInByButton(browser, deployment, "ada");
  await views(browser, deployment.shop, ADA);
});

test("Hydra refuses prompt=none to a client that skips consent", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra(), { edit: { "bridge.frameLogin": "prompt-none" } });
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, GENERIC);
  assert.match(deployment.output(), /consent_required/);
});

test("with extend_session_lifespan the button is generic, and the click is the link's", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra({ accept: { extend_session_lifespan: true } }));
  const browser = await chromium(t);
  for (const cost of [LIKE_THE_LINK, ONE_CLICK]) {
    await views(browser, deployment.app, GENERIC);
    assert.deepEqual(await signInByButton(browser, deployment, "ada"), cost);
  }
});
