// The bridge on Spring Authorization Server, with Spring Boot's defaults.
import assert from "node:assert/strict";
import { test } from "node:test";
import { sleep } from "../support/wait.js";
import { chromium, logInByLink, views } from "./browsers.js";
import { ADA, GENERIC } from "./journey.js";
import { deployOverHttps, frameLoginFinding, testJourney } from "./provider-journey.js";
import { cookieHeader, nameFor, testSessions } from "./sessions.js";
import { NEEDS_SPRING, spring } from "./spring.js";

test("Spring Authorization Server", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring());
  assert.match(deployment.printed, /^The provider is Spring Authorization Server\./);
  const labels = ["Sign in as ada", "Sign in as bob"];
  await testJourney(t, deployment, { hasAnonymousSession: true, labels });
  await testSessions(t, deployment, { labels });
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

test("after 200 views, the code that Spring gave a site before them still signs in", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring());
  const [ada, bob] = [await chromium(t), await chromium(t)];
  await logInByLink(ada, deployment, deployment.blog, "ada");
  const unknown = await cookieHeader(ada, deployment);
  await views(ada, deployment.app, "Sign in as ada");
  const known = await cookieHeader(ada, deployment);

  let release;
  const isHeld = new Promise((resolve) => {
    deployment.listener = (request, response, site) =>
      request.url.startsWith("/callback")
        ? resolve((release = () => site(request, response)))
        : site(request, response);
  });
  const signedIn = logInByLink(bob, deployment, deployment.shop, "bob");
  await isHeld;
  await deployment.takeRequests();
  // Some come from a browser that keeps none of the bridge's cookies, and has a new one of its own each time.
  for (let view = 0; view < 200; view++) {
    assert.equal(await nameFor(deployment, known), "ada");
    await nameFor(deployment, `${unknown}; view=${view}`);
  }
  assert.ok((await deployment.takeFlows()) < 20);
  release();
  await signedIn;
});

test("a page that is left open does not keep Spring's session alive", NEEDS_SPRING, async (t) => {
  const deployment = await deployOverHttps(t, spring({ properties: { "server.servlet.session.timeout": "60s" } }));
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  await views(browser, deployment.app, "Sign in as ada");
  await deployment.takeRequests();
  await sleep(65_000);
  assert.deepEqual([await browser.label(), await deployment.takeRequests()], [GENERIC, []]);
  await views(browser, deployment.app, GENERIC);
  assert.equal(await logInByLink(browser, deployment, deployment.blog, "ada"), 1);
});
