// attach.js beside a control that React, Vue or Svelte draws. An exception in the page fails the test.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as hooks from "node:test";
import { compile } from "svelte/compiler";
import { build } from "vite";
import { appPage, shows, withRule } from "../support/attach.js";
import { useChromium } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { becomes } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const { output } = await build({
  configFile: false,
  logLevel: "error",
  define: { "process.env.NODE_ENV": '"development"' },
  plugins: [{ name: "svelte", transform: (code, id) => (id.endsWith(".svelte") ? compile(code, {}).js : undefined) }],
  build: {
    write: false,
    rolldownOptions: { input: join(ROOT, "test/interop/pages/login-apps.js"), output: { format: "iife" } },
  },
});

/** Runs in the page. */
function layout() {
  const host = document.querySelector("fedcm-button");
  const order = [...document.querySelector("main").children].map(({ localName }) => localName).join(" ");
  return host ? `${order}, ${host.offsetWidth}${host.shadowRoot.firstChild.disabled ? ", disabled" : ""}` : order;
}

const STEPS = [
  [{ page: "signin" }, "fedcm-button button footer, 300"],
  [{ hasNotice: true }, "p fedcm-button button footer, 300"],
  [{ isBusy: true }, "p fedcm-button button footer, 300, disabled"],
  [{ isBusy: false, version: 1 }, "p fedcm-button button footer, 301"],
  [{ hasControl: false }, "p footer"],
  [{ hasControl: true, hasNotice: false }, "fedcm-button button footer, 301"],
  [{ page: "home" }, ""],
  [{ page: "signin", version: 2 }, "fedcm-button button footer, 302"],
];

async function renderAndSignIn(world, page, framework) {
  world.pages.set("/app.js", () => new Response(output[0].code, { headers: { "Content-Type": "text/javascript" } }));
  const body = `<div id="app"></div><script src="/app.js"></script><script>mount.${framework}(app); show({})</script>`;
  await page.goto(appPage(world, body, { path: "/home" }));
  for (const [changes, expected] of STEPS) {
    await page.evaluate((each) => window.show(each), changes);
    await becomes(() => page.evaluate(layout), expected);
    await shows({ page }, expected.includes("button") ? "ours" : "");
  }
  await page.click("fedcm-button");
  await becomes(() => page.url(), `${world.site}/login?version=2`);
  assert.equal(world.siteRequests.filter(({ url }) => url === "/signin").length, 0, "no page was loaded for a route");
}

const RULE = withRule({ attributes: { "ux-mode": "redirect" } });

for (const framework of ["React", "Vue", "Svelte"]) {
  test(`${framework}: the button holds through renders and route changes, and signs in`, async (t) => {
    const { world, visitor } = await start(t, RULE);
    await renderAndSignIn(world, visitor.page, framework);
  });

  test(`${framework}: the same in Firefox`, NEEDS_FIREFOX, async (t) => {
    await renderAndSignIn(await startWorld(t, RULE), (await firefox(t)).page, framework);
  });
}
