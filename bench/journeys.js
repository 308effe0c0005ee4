// What visitors get: real journeys in three browsers, by the button and by the site's own link.
import { createSite } from "../examples/site.js";
import { BROWSERS, chromium, finishSignIn, logInByLink, signInByButton } from "../test/interop/browsers.js";
import { deploy, HOSTS } from "../test/interop/deployment.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "../test/interop/keycloak.js";
import { PROVIDERS } from "../test/support/providers.js";
import { sleep } from "../test/support/wait.js";
import { listen, startWorld } from "../test/support/world.js";
import { budget, withCleanUp } from "./figures.js";

/** Long enough for the bridge's code flow, on a busy machine. */
const NAME_MS = 2500;
const VISITORS = ["Logged out", "Logged in, new here", "Returning"];

/** Chrome allows third-party cookies by default. */
const SETTINGS = {
  Chromium: BROWSERS.Chromium,
  "Chromium, third-party cookies blocked": {
    launch: (t) => chromium(t, { allowsThirdPartyCookies: false }),
    needs: {},
  },
  ...BROWSERS,
};

/** Each resolves with the provider's origin, the site that is measured, and another that the visitor logs in through. */
const onKeycloak = (newRealm, siteName) => async (t) => {
  const deployment = await deploy(t, await newRealm(), { hosts: HOSTS });
  return { issuerOrigin: deployment.issuerOrigin, site: deployment[siteName], other: deployment.blog };
};

const onIntegration = (name) => async (t) => {
  const world = await startWorld(t);
  const [site, other] = [await listen(t), await listen(t)];
  const options = { blogOrigin: other.origin, client: { skipConsent: name === "better-auth" || undefined } };
  const { issuer } = await PROVIDERS[name](
    { ...t, mock: { method() {} } },
    Object.assign(world, { site: site.origin }),
    options,
  );
  for (const [clientId, { server, origin }] of Object.entries({ shop: site, blog: other }))
    server.on("request", createSite({ origin, issuer, clientId, clientSecret: "secret" }));
  return { issuerOrigin: world.provider, site: site.origin, other: other.origin };
};

async function byButton(browser, deployment) {
  await browser.goto(deployment.site);
  await sleep(NAME_MS);
  const hasFrame = await browser.run(() => !!document.querySelector("fedcm-button").shadowRoot.querySelector("iframe"));
  const hasName = hasFrame && /Ada/.test(await browser.label());
  return { hasName, ...(await signInByButton(browser, deployment, "ada")) };
}

async function byLink(browser, deployment) {
  const before = await browser.windows();
  await browser.goto(`${deployment.site}/login`);
  return { clicks: 1 + (await finishSignIn(browser, deployment, "ada")), windows: (await browser.windows()) - before };
}

/** Each of the first two visitors has a new provider and a new browser. The second then returns. */
async function play(start, launch, signIn) {
  const visit = (work) => withCleanUp(async (t) => work(await start(t), await launch(t)));
  const loggedOut = await visit((deployment, browser) => signIn(browser, deployment));
  const others = await visit(async (deployment, browser) => {
    await logInByLink(browser, deployment, deployment.other, "ada");
    return [await signIn(browser, deployment), await signIn(browser, deployment)];
  });
  return [loggedOut, ...others];
}

export async function journeys(t) {
  const newRealm = useKeycloak(t);
  const deployments = {
    ...(!NEEDS_KEYCLOAK.skip && {
      "Bridge, one site": onKeycloak(newRealm, "app"),
      "Bridge, across sites": onKeycloak(newRealm, "shop"),
    }),
    "oidc-provider": onIntegration("oidc-provider 9"),
    "better-auth": onIntegration("better-auth"),
  };
  const rows = [];
  for (const [deployment, start] of Object.entries(deployments)) {
    for (const [browser, { launch, needs }] of Object.entries(SETTINGS)) {
      if (needs.skip) continue;
      const [buttons, links] = [await play(start, launch, byButton), await play(start, launch, byLink)];
      rows.push(
        ...VISITORS.map((visitor, index) => ({ deployment, browser, visitor, ...buttons[index], link: links[index] })),
      );
    }
  }

  const cells = ({ deployment, browser, visitor, hasName, clicks, windows, link }) => [
    deployment,
    browser,
    visitor,
    hasName ? "Yes" : "No",
    `${clicks} (${link.clicks})`,
    `${windows} (${link.windows})`,
  ];
  const head = ["Deployment", "Browser", "Visitor", "Name on first view", "Clicks (link)", "Windows (link)"];
  for (const line of [head, head.map(() => "---"), ...rows.map(cells)]) console.log(`| ${line.join(" | ")} |`);
  const returning = rows.filter(({ visitor }) => visitor === "Returning");
  budget(
    "a returning visitor pays one click and sees no window",
    returning.every(({ clicks, windows }) => clicks === 1 && !windows),
  );
  const onBridge = rows.filter(
    ({ deployment, browser }) => deployment.startsWith("Bridge") && !/blocked/.test(browser),
  );
  budget(
    "on a bridge, with each browser's default settings, every visitor pays what the link costs",
    onBridge.every(({ clicks, windows, link }) => clicks === link.clicks && windows === link.windows),
  );
}
