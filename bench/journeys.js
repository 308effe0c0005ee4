// What visitors get: real journeys in three browsers, by the button and by the site's own link.
import { createSite } from "../examples/site.js";
import {
  BROWSERS,
  chromium,
  EXAMPLE_SITE,
  finishSignIn,
  logInByLink,
  signInByButton,
} from "../test/interop/browsers.js";
import { deploy, HOSTS } from "../test/interop/deployment.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "../test/interop/keycloak.js";
import { pressAnother } from "../test/interop/login-pages.js";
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
const onKeycloak =
  (newRealm, siteName) =>
  async (t, { autoSignIn = false } = {}) => {
    const site = `clients.${siteName === "app" ? 2 : 0}`;
    const edit = autoSignIn ? { [`${site}.firstParty`]: true, [`${site}.autoSignIn`]: true } : {};
    const deployment = await deploy(t, await newRealm(), { hosts: HOSTS, edit });
    if (autoSignIn) deployment.attributes = "other-account";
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

/** On a bridge: Ada, who is logged in, opens a site with autoSignIn. After her sign-out, Bob takes over. */
const playAccounts = (start, launch) =>
  withCleanUp(async (t) => {
    const [deployment, browser] = [await start(t, { autoSignIn: true }), await launch(t)];
    await logInByLink(browser, deployment, deployment.other, "ada");
    async function costOf(work) {
      await browser.goto(deployment.site);
      const before = await browser.windows();
      await sleep(NAME_MS);
      return { clicks: await work(), windows: (await browser.windows()) - before };
    }
    const auto = await costOf(async () => {
      const needsClick = !(await browser.run(EXAMPLE_SITE.userIn));
      if (needsClick) await browser.click("fedcm-button");
      return needsClick + (await finishSignIn(browser, deployment, "ada"));
    });
    const kind = { buttons: { login: ["#kc-login", "#kc-logout", "button"] } };
    const another = await costOf(async () => {
      await pressAnother(browser);
      return 1 + (await finishSignIn(browser, { ...deployment, kind }, "bob"));
    });
    return { auto, another };
  });

function printTable(head, lines) {
  for (const line of [head, head.map(() => "---"), ...lines]) console.log(`| ${line.join(" | ")} |`);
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
  const [rows, accountRows] = [[], []];
  for (const [deployment, start] of Object.entries(deployments)) {
    for (const [browser, { launch, needs }] of Object.entries(SETTINGS)) {
      if (needs.skip) continue;
      const [buttons, links] = [await play(start, launch, byButton), await play(start, launch, byLink)];
      rows.push(
        ...VISITORS.map((visitor, index) => ({ deployment, browser, visitor, ...buttons[index], link: links[index] })),
      );
      if (deployment.startsWith("Bridge"))
        accountRows.push({ deployment, browser, ...(await playAccounts(start, launch)) });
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
  printTable(head, rows.map(cells));
  const costs = ({ deployment, browser, auto, another }) => [
    deployment,
    browser,
    ...[auto, another].flatMap(Object.values),
  ];
  printTable(
    ["Deployment", "Browser", "autoSignIn: clicks", "windows", "Another account: clicks", "windows"],
    accountRows.map(costs),
  );
  budget(
    "on the provider's domain, autoSignIn takes no click, and neither it nor another account opens a window",
    accountRows
      .filter(({ deployment }) => deployment === "Bridge, one site")
      .every(({ auto, another }) => !auto.clicks && !auto.windows && !another.windows),
  );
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
