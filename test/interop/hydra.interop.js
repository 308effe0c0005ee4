// The bridge on Ory Hydra, with a small login app.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SECRET } from "../support/bridge.js";
import { scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { chromium, logInByLink, signInByButton, views } from "./browsers.js";
import { cli, deploy } from "./deployment.js";
import { hydra, NEEDS_HYDRA } from "./hydra.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, LIKE_THE_LINK, ONE_CLICK, testJourney } from "./provider-journey.js";
import { testSessions } from "./sessions.js";

test("Hydra, with its login app on the same origin", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra());
  assert.match(deployment.printed, /^The provider is Hydra\./);
  await testJourney(t, deployment, { asksAgain: true });
  await testSessions(t, deployment, { reuseSeconds: 60 });
});

test(
  "with Hydra's login app on another origin nothing can confirm a session, so init refuses",
  NEEDS_HYDRA,
  async (t) => {
    const port = await freePort();
    const origin = `http://localhost:${port}`;
    const client = { client_id: "fedcm-button", client_secret: SECRET, redirect_uris: [`${origin}/button/callback`] };
    await hydra({ appHost: "127.0.0.1" }).start(t, port, origin, [client]);
    const args = ["--issuer", origin, "--site", "shop=https://shop.example", "--out", await scratch(t)];
    const { code, stderr } = await cli(["init", "--client-id", "fedcm-button", ...args]);
    assert.equal(code, 1);
    assert.match(stderr, /Nothing can confirm a session at Hydra.*The login app is on http:\/\/127\.0\.0\.1:/);
  },
);

test(
  "with the bridge's login off, as 0.5 wrote it, there is no name, and the log and the doctor say why",
  NEEDS_HYDRA,
  async (t) => {
    const deployment = await deployOverHttps(t, hydra(), { edit: { "bridge.frameLogin": "off" } });
    const browser = await chromium(t);
    for (const cost of [LIKE_THE_LINK, ONE_CLICK]) {
      await views(browser, deployment.app, GENERIC);
      assert.deepEqual(await signInByButton(browser, deployment, "ada"), cost);
    }
    assert.match(deployment.output(), /Nothing can confirm a session at Hydra.*frameLogin is "off"/);
    assert.match(`${await deployment.doctor()}`, /^bridge\.check/);
  },
);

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

test("with extend_session_lifespan, which rewrites the cookie, the name still shows", NEEDS_HYDRA, async (t) => {
  const deployment = await deployOverHttps(t, hydra({ accept: { extend_session_lifespan: true } }));
  const browser = await chromium(t);
  await views(browser, deployment.app, GENERIC);
  for (const cost of [LIKE_THE_LINK, ONE_CLICK]) {
    assert.deepEqual(await signInByButton(browser, deployment, "ada"), cost);
    await views(browser, deployment.app, ADA);
  }
});
