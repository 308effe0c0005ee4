// `fedcm-button serve` beside real providers, behind real nginx, set up as docs/bridge.md says.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { createSite } from "../../examples/site.js";
import { KEY, SECRET } from "../support/bridge.js";
import { useChromium, Visitor, withThirdPartyCookies } from "../support/chromium.js";
import { CLI, cli, scratch, writeConfig } from "../support/cli.js";
import { PAGES, samples } from "../support/docs.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { freePort, startNginx } from "../support/nginx.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";
import { becomes, eventually, settle } from "../support/wait.js";
import { NEEDS_WEBKIT, webkit } from "../support/webkit.js";
import { listen } from "../support/world.js";
import { PLAIN_PROVIDERS } from "./plain-providers.js";

const { test } = hooks;
const start = useChromium(hooks);
const MANUAL = "docs/bridge.md";
const [GENERIC, ADA] = ["Sign in with Example", "Sign in as Ada ada@example.com"];

/** With `isSibling`, the bridge has a host of its own. */
async function deploy(t, name, isSibling) {
  const kind = PLAIN_PROVIDERS[name];
  const [front, back, port] = [await freePort(), await freePort(), await freePort()];
  const issuerOrigin = `http://localhost:${front}`;
  const origin = isSibling ? `http://button.localhost:${port}` : issuerOrigin;
  const [shop, blog, stranger] = [await listen(t), await listen(t), await listen(t)];
  const sites = Object.entries({ shop, blog });
  await kind.start(t, back, issuerOrigin, [
    { client_id: "fedcm-button", client_secret: SECRET, redirect_uris: [`${origin}/button/callback`] },
    ...sites.map(([client_id, site]) => ({
      client_id,
      client_secret: SECRET,
      redirect_uris: [`${site.origin}/callback`],
    })),
  ]);

  const local = (text) => text.replaceAll("https://id.example", issuerOrigin).replaceAll("5190", port);
  const upstream = `location / { proxy_pass http://127.0.0.1:${back}; proxy_set_header Host $http_host; }`;
  await startNginx(t, front, (isSibling ? "" : local(samples("nginx", MANUAL)[0])) + upstream);
  const recipe = JSON.parse(`{${local(new RegExp(`^\\| ${name} +\\| \`(.+?)\``, "m").exec(PAGES.get(MANUAL))[1])}}`);
  const sample = JSON.parse(samples("jsonc", MANUAL)[0]);
  const config = {
    ...sample,
    configURL: sample.configURL.replace("https://id.example", origin),
    clients: sites.map(([id, site]) => ({ id, origins: [site.origin], initiateLoginUri: `${site.origin}/login` })),
    bridge: { clientId: sample.bridge.clientId, ...recipe },
  };
  const args = local(samples("shell", MANUAL)[0]).trim().split(" ").slice(2);
  args[args.indexOf("bridge.json")] = await writeConfig(await scratch(t), config);
  const secrets = { FEDCM_BRIDGE_CLIENT_SECRET: SECRET, FEDCM_BRIDGE_COOKIE_KEYS: KEY };
  const output = await serve(t, `http://127.0.0.1:${port}/healthz`, [process.execPath, CLI, ...args], {
    env: { ...env, ...secrets },
  });

  const options = { ...recipe, clientSecret: SECRET, script: `${origin}/button/embed.js`, params: kind.siteParams };
  const deployment = { kind, config, output, issuerOrigin, provider: origin, attributes: "" };
  for (const [clientId, site] of [...sites, ["shop", stranger]]) {
    site.server.on("request", (...exchange) =>
      createSite({ ...options, origin: site.origin, clientId, attributes: deployment.attributes })(...exchange),
    );
  }
  return Object.assign(deployment, { shop: shop.origin, blog: blog.origin, stranger: stranger.origin });
}

/** Clicks, and does what each page and dialog asks until the site has answered. Resolves with what was asked. */
async function signIn(visitor, { kind, issuerOrigin }, site, user) {
  const seen = { passwords: 0, offered: [] };
  async function answer(page) {
    if (!page.url().startsWith(issuerOrigin)) return;
    const [name, password, submit] = kind.fields.map((selector) => page.locator(selector).first());
    if ((await password.isVisible()) && !(await password.inputValue())) {
      await name.fill(user);
      await password.fill(`${user}-password`);
      seen.passwords++;
      return submit.click();
    }
    for (const selector of kind.next ?? []) {
      const control = page.locator(selector).first();
      if (await control.isVisible()) await control.click({ timeout: 1000 }).then(settle);
    }
  }

  await visitor.page.goto(site);
  await visitor.frameShown();
  await visitor.click();
  await eventually(async () => {
    if (visitor.dialogs.length) seen.offered.push(...(await visitor.choose()).accounts.map(({ email }) => email));
    // A popup may close at any moment.
    for (const page of [visitor.page, ...visitor.popups].filter((each) => !each.isClosed()))
      await answer(page).catch(() => {});
    assert.match(await visitor.page.innerText("body"), new RegExp(`^Signed in as ${user}@example.com`));
  }, 40_000);
  return seen;
}

async function journey(visitor, deployment, byDialog) {
  const { kind, issuerOrigin, shop, blog, stranger } = deployment;
  const { page, context } = visitor;
  const signsIn = async (site, user, passwords) =>
    assert.deepEqual(await signIn(visitor, deployment, site, user), {
      passwords,
      offered: byDialog ? [`${user}@example.com`] : [],
    });
  async function shows(site, face) {
    await page.goto(site);
    await visitor.frameShown();
    await settle();
    await visitor.sees(face);
  }
  async function logOut() {
    const tab = await context.newPage();
    await kind.logOut(tab, issuerOrigin);
    await tab.close();
  }

  await signsIn(shop, "ada", 1);
  await shows(shop, ADA);
  await signsIn(shop, "ada", 0);
  await shows(blog, GENERIC);
  await page.goto(stranger);
  await becomes(() => visitor.warnings.join(), /is not registered/);
  assert.equal(await page.locator("div:not([inert])").count(), 0);

  await shows(shop, ADA);
  await logOut();
  // Under Playwright every tab is visible. test/frame has the real event.
  await visitor.inFrame().evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await visitor.sees(GENERIC);
  await shows(shop, GENERIC);

  await signsIn(blog, "ada", 1);
  await shows(shop, ADA);
  // Bob logs in by the plain link, of which the bridge sees nothing.
  await logOut();
  await page.route("**/embed.js", (route) => route.fulfill({ contentType: "text/javascript", body: "" }));
  const plain = Object.assign(Object.create(visitor), {
    frameShown() {},
    click: () => page.getByText("Sign in").click(),
  });
  assert.equal((await signIn(plain, deployment, blog, "bob")).passwords, 1);
  await page.unroute("**/embed.js");
  // No frame has asked since, so the click is the first to find out.
  const { attributes } = deployment;
  deployment.attributes += ' personalize="off"';
  const frameless = Object.assign(Object.create(visitor), {
    frameShown: () => page.waitForSelector("fedcm-button:defined"),
  });
  assert.deepEqual(await signIn(frameless, deployment, shop, "bob"), {
    passwords: 0,
    offered: byDialog ? ["bob@example.com"] : [],
  });
  deployment.attributes = attributes;
  await shows(shop, "Sign in as Bob bob@example.com");

  await logOut();
  await signsIn(blog, "ada", 1);
  await shows(shop, ADA);
  await page.$eval("fedcm-button", (button) => button.disconnect("ada@example.com"));
  await shows(shop, GENERIC);
  await shows(blog, ADA);
}

for (const name of Object.keys(PLAIN_PROVIDERS)) {
  test(name, async (t) => {
    const deployment = await deploy(t, name);
    await t.test("by the dialog, with third-party cookies blocked", async (t) =>
      journey(await start.visitor(t, deployment, {}), deployment, true),
    );

    await t.test("by the redirect hop, with them allowed", async (t) => {
      deployment.attributes = 'ux-mode="redirect"';
      t.after(() => (deployment.attributes = ""));
      await journey(await Visitor.arrive(t, await withThirdPartyCookies(t), deployment), deployment, false);
    });

    for (const [browserName, launch, needs] of [
      ["Firefox", firefox, NEEDS_FIREFOX],
      ["WebKitGTK", webkit, NEEDS_WEBKIT],
    ]) {
      await t.test(`in ${browserName} the click reaches the ordinary login`, needs, async (t) => {
        const browser = await launch(t);
        await browser.open(deployment.shop);
        await browser.click();
        await becomes(
          () => browser.page?.url() ?? browser.url(),
          new RegExp(`^${deployment.issuerOrigin}/(accounts/login|login.html|interaction)`),
        );
      });
    }

    const { code, stdout } = await cli(
      "doctor",
      deployment.config.configURL,
      "--client-id",
      "shop",
      "--origin",
      deployment.shop,
    );
    assert.equal(code, 0, stdout);
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });
}

test("on a host of its own, with tokenCheck", async (t) => {
  const deployment = await deploy(t, "oidc-provider 9", true);
  await journey(await start.visitor(t, deployment, {}), deployment, true);
});
