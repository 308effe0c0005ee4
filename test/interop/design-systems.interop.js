// The buttons of Shoelace and Material Web, unwrapped and wrapped.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as hooks from "node:test";
import { build } from "vite";
import { startBridge } from "../support/bridge.js";
import { useChromium } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { compare, withoutLoginUrl, wrap } from "../support/controls.js";
import { becomes } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const { output } = await build({
  configFile: false,
  logLevel: "error",
  build: {
    write: false,
    rolldownOptions: { input: join(ROOT, "test/interop/pages/design-systems.js"), output: { format: "iife" } },
  },
});

/** Returns the tag that loads both libraries, before the markup after it or, with `defer`, once that is parsed. */
function serveLibraries(world, attributes = "") {
  const headers = { "Content-Type": "text/javascript" };
  world.pages.set("/buttons.js", () => new Response(output[0].code, { headers }));
  return `<script ${attributes} src="/buttons.js"></script>`;
}

for (const [library, tag] of Object.entries({ Shoelace: "sl-button", "Material Web": "md-filled-button" })) {
  const link = `<${tag} href="/login?next=/cart">Sign in</${tag}>`;
  const controls = {
    link,
    handler: `<${tag} onclick="location = '/login?by=handler'">Sign in</${tag}>`,
    "submit button": `<form method="post" action="/login"><input type="hidden" name="csrf" value="1">
      <${tag} type="submit" name="via" value="idp">Sign in</${tag}></form>`,
  };

  for (const [kind, control] of Object.entries(controls)) {
    for (const [when, attributes] of Object.entries({ before: "", after: "defer" })) {
      test(`${library}'s ${kind}, defined ${when} the script, signs in as it does unwrapped`, async (t) => {
        const { world, visitor } = await start(t, withoutLoginUrl);
        await visitor.logIn();
        const before = serveLibraries(world, attributes);
        const { requests } = await compare(world, visitor, control, { before, afterClick: () => visitor.choose() });
        assert.deepEqual({ logins: requests.length, warnings: visitor.warnings }, { logins: 1, warnings: [] });
      });
    }
  }

  test(`${library}'s submit button stays on show, with the field before it`, async (t) => {
    const { world, visitor } = await start(t, withoutLoginUrl);
    const form = `<form action="/login"><sl-input name="hint"></sl-input><${tag} type="submit">Sign in</${tag}></form>`;
    await visitor.open(serveLibraries(world) + wrap(world, form));
    await becomes(() => visitor.warnings.join(), /children stay on show/);
    await visitor.page.fill("sl-input input", "ada");
    await visitor.page.click(tag);
    await visitor.page.waitForURL(/\/login\?hint=ada/);
  });

  test(`${library}'s link on a bridge opens in this tab, or with Ctrl in a new one`, async (t) => {
    const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
    const { world } = setUp;
    const visitor = await start.visitor(t, world, {});
    await setUp.shareSession(await setUp.logIn(), visitor);
    const options = { before: serveLibraries(world), attributes: 'ux-mode="redirect"' };
    const plain = await compare(world, visitor, link, options);
    const withCtrl = await compare(world, visitor, link, { ...options, how: { modifiers: ["ControlOrMeta"] } });
    assert.deepEqual([plain.tab, withCtrl.tab], ["same", "new"]);
  });

  test(`the element is disabled while ${library}'s button is`, async (t) => {
    const { world, visitor } = await start(t, withoutLoginUrl);
    const { page } = visitor;
    const isDisabled = () => page.$eval("fedcm-button", ({ shadowRoot }) => shadowRoot.firstChild.disabled);
    for (const control of [link, controls.handler]) {
      await visitor.open(serveLibraries(world) + wrap(world, control));
      await visitor.frameShown();
      for (const value of [true, false]) {
        await page.$eval(tag, (button, disabled) => (button.disabled = disabled), value);
        await becomes(isDisabled, value);
      }
    }
  });
}
