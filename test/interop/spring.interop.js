// The bridge on Spring Authorization Server, with Spring Boot's defaults.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chromium, logInByLink, views } from "./browsers.js";
import { ADA } from "./journey.js";
import { deployOverHttps, frameLoginFinding, testJourney } from "./provider-journey.js";
import { NEEDS_SPRING, spring } from "./spring.js";

test("Spring Authorization Server", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring());
  assert.match(deployment.printed, /^The provider is Spring Authorization Server\./);
  const labels = ["Sign in as ada", "Sign in as bob"];
  await testJourney(t, deployment, { learnsOn: "own-site", hasAnonymousSession: true, labels });
});

test("with a context path and a token customizer, Spring gives the name and the email", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring({ contextPath: "/auth", hasProfiles: true }));
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, ADA);
});

test("Spring shows its login page for prompt=none, and the doctor finds that", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring(), { edit: { "bridge.frameLogin": "prompt-none" } });
  assert.match(await frameLoginFinding(deployment), /^warn: .*did not answer prompt=none/);
});
