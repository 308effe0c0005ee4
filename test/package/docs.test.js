// The manual's samples, run. Its TypeScript is checked in install.test.js, against the installed package.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as hooks from "node:test";
import { clickToClose, useChromium } from "../support/chromium.js";
import { CLI, cli, ROOT, run, scratch } from "../support/cli.js";
import { PAGES, samples } from "../support/docs.js";
import { NEEDS_NGINX, startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { eventually } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);

const commands = samples("sh").flatMap((sample) =>
  [...sample.matchAll(/^npx fedcm-button (.+)$/gm)].map(([, line]) => line),
);
const command = (name) => commands.find((line) => line.startsWith(name));

test("every HTML sample shows a personalized button", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.becomeKnown();
  // The recipes are for Keycloak's address, and test/interop runs them there.
  for (const sample of samples("html").filter((each) => !samples("html", "docs/recipes.md").includes(each))) {
    await visitor.open(sample.replaceAll("https://idp.example", world.provider));
    await visitor.sees(/^Sign in as Ada/);
  }
});

test("the config, the commands and the nginx lines serve the button", NEEDS_NGINX, async (t) => {
  const folder = await scratch(t);
  const sidecarPort = await freePort();
  const local = (text) => text.replace("/srv", folder).replace("5190", sidecarPort);
  await writeFile(join(folder, "button.json"), samples("json")[0]);
  const stop = new AbortController();
  t.after(() => stop.abort());
  const runHere = (name) =>
    run(process.execPath, [CLI, ...local(command(name)).split(" ")], { cwd: folder, signal: stop.signal });
  assert.equal((await runHere("build")).code, 0);
  void runHere("serve");

  for (const lines of samples("nginx", "docs/own-server.md")) {
    const port = await freePort();
    await startNginx(t, port, `${local(lines)} location / { return 418; }`);
    for (const path of ["fedcm/accounts", "popup"]) {
      assert.equal(
        (await fetch(`http://127.0.0.1:${port}/button/${path}`)).status,
        418,
        `${path} must reach the provider`,
      );
    }
    await eventually(async () =>
      assert.equal((await fetch(`http://127.0.0.1:${port}/button/frame?client_id=shop`)).status, 200),
    );
  }
});

test("login.js, loaded as the guide says, ends both kinds of popup", async (t) => {
  const { world, visitor } = await start(t);
  const headers = {
    "Content-Type": "text/html",
    "Set-Cookie": "session=ada; SameSite=None; Secure",
    "Set-Login": "logged-in",
  };
  world.intercept = (_, response, { url }) =>
    url.includes("as=ada") && !!response.writeHead(200, headers).end(samples("xml")[0]);
  for (const mode of ["auto", "popup"]) {
    await visitor.context.clearCookies();
    await visitor.openButton(`ux-mode="${mode}"`);
    await visitor.click();
    const popup = await visitor.popup();
    await (mode === "auto" ? clickToClose(popup, "#ada") : popup.click("#ada"));
    await (mode === "auto" ? visitor.choose() : clickToClose(popup, "[value=ada]"));
    assert.equal((await visitor.event()).token, "ada@shop");
  }
});

test("the doctor's command runs", async (t) => {
  const { world } = await start(t);
  const line = command("doctor")
    .replace("https://idp.example", world.provider)
    .replace("https://shop.example", world.site);
  assert.equal((await cli(...line.split(" "))).code, 0);
});

/** As GitHub makes them from the headings. */
const anchorsIn = (text) =>
  text.match(/(?<=^#+ ).+/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link within the manual leads somewhere", () => {
  for (const [page, text] of PAGES) {
    for (const [, path, anchor] of text.matchAll(/\]\((?!https:)([^)#]+)(?:#([^)]+))?\)/g)) {
      const target = join(dirname(page), path);
      assert.ok(existsSync(join(ROOT, target)), `${page}: ${path}`);
      if (anchor) assert.ok(anchorsIn(PAGES.get(target)).includes(anchor), `${page}: ${path}#${anchor}`);
    }
  }
});
