// The package as users get it, installed outside the checkout.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { cp, mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as hooks from "node:test";
import { pathToFileURL } from "node:url";
import { useChromium } from "../support/chromium.js";
import { copySources, ROOT, scratch, snapshot } from "../support/cli.js";
import { PROVIDER } from "../support/config.js";
import { PAGES, samples } from "../support/docs.js";
import { bundle, install, must } from "../support/package.js";
import { becomes } from "../support/wait.js";
import { providerPages } from "../support/world.js";
import { testExamples } from "./examples.js";
import { testRuntimes } from "./runtimes.js";

const { test } = hooks;
const start = useChromium(hooks);

const tool = (name) => join(ROOT, "node_modules/.bin", name);

async function servesAWorkingButton(t, app) {
  await writeFile(
    join(app, "entry.js"),
    ["embed", "frame", "login", "server"].map((name) => `export * from "fedcm-button/${name}";`).join(""),
  );
  const { createButtonHandler, createFedcmHandler, toNodeHandler, defineFedcmButton } = await import(
    pathToFileURL(join(app, "entry.js"))
  );
  const { world, visitor } = await start(t);
  defineFedcmButton(world.config);
  world.listener = toNodeHandler(
    createButtonHandler(world.config),
    createFedcmHandler(world.config, world.adapter),
    providerPages,
  );
  await visitor.becomeKnown();
  await visitor.sees("Sign in as Ada ada@example.com");
  assert.match(await must(app, join(app, "node_modules/.bin/fedcm-button"), "--version"), /^\d+\.\d+\.\d+\n$/);
}

const MY_PROVIDER = `import type { RequestListener } from "node:http";
import type { Account, Handler } from "fedcm-button/server";
export declare function accountsFor(cookie: string | null): Promise<Account[]>;
export declare function signIdToken(account: string, client: string, nonce?: string): Promise<string>;
export declare function accountsOfSession(id: string): Promise<Account[]>;
export declare const provider: import("oidc-provider").default, findAccount: import("oidc-provider").FindAccount;
export declare const plugins: import("better-auth").BetterAuthPlugin[];
export declare const app: RequestListener, buttonHandler: Handler, fedcmHandler: Handler;`;

const TYPE_CHECKS = `import express from "express";
import { createButtonHandler, toNodeHandler } from "fedcm-button/server";
express().use(toNodeHandler());
const forExpress = createButtonHandler<express.Request>({ configURL: "", brand: { name: "" }, clients: (id, { ip }) => ({ id, origins: [ip!] }) });
express().use(toNodeHandler(forExpress));
// @ts-expect-error: Express's request has no such field
createButtonHandler<express.Request>({ configURL: "", brand: { name: "" }, clients: (_, { state }) => state });
import type { FedcmButtonProps } from "fedcm-button/react";
const released: FedcmButtonProps = { "client-id": "shop", "onfedcm-credential": (event) => event.detail.token };
export const bareTag = <fedcm-button {...released} />;
// @ts-expect-error: not a theme
export const wrongProp = <fedcm-button theme="blue" />;
// @ts-expect-error: not a size
document.createElement("fedcm-button").size = "huge";
// @ts-expect-error: an error has no token
addEventListener("fedcm-error", (event) => event.detail.token);`;

test("from npm pack", async (t) => {
  const sources = await copySources(t);
  // The test of a git URL shows that the package builds itself, so this one packs the checkout's build.
  // npm 10 builds in spite of the flag, and then needs the dependencies.
  await cp(join(ROOT, "dist"), join(sources, "dist"), { recursive: true });
  await symlink(join(ROOT, "node_modules"), join(sources, "node_modules"));
  const packed = await must(sources, "npm", "pack", "--silent", "--ignore-scripts");
  const tarball = join(sources, packed.trim().split("\n").at(-1));
  const app = await install(t, tarball, [
    "react",
    "react-dom",
    "hono",
    "express",
    "@types/react",
    "@types/node",
    "@types/express",
    "@types/express-session",
    "@types/koa",
    "@types/oidc-provider",
    "fastify",
    "@fastify",
    "better-auth",
    "@better-auth",
    "oidc-provider",
    "kysely",
    "libsql",
  ]);

  await t.test("it serves a working button, and every export imports on a server", (t) => servesAWorkingButton(t, app));

  await t.test(
    "it installs beside other versions of its peers, and holds no copy of a library but Lit, whose licence it has",
    async (t) => {
      const other = await scratch(t);
      const versions = { "better-auth": "1.5.0", "@better-auth/oauth-provider": "1.9.0", "oidc-provider": "10.0.0" };
      const dependencies = {};
      for (const [name, version] of Object.entries(versions)) {
        await mkdir(join(other, "stand-ins", name), { recursive: true });
        await writeFile(join(other, "stand-ins", name, "package.json"), JSON.stringify({ name, version }));
        dependencies[name] = `file:stand-ins/${name}`;
      }
      await writeFile(join(other, "package.json"), JSON.stringify({ dependencies }));
      await must(other, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", tarball);
      const files = await snapshot(join(other, "node_modules"));
      t.diagnostic(`It installs ${Object.values(files).reduce((sum, text) => sum + text.length, 0)} bytes.`);
      const maps = Object.keys(files).filter((path) => /^fedcm-button\b.*\.map$/.test(path));
      const bundled = maps.flatMap((path) => JSON.parse(files[path]).sources);
      assert.ok(bundled.some((path) => path.endsWith("src/bridge/start.ts")));
      assert.deepEqual(
        bundled.filter((path) => path.includes("node_modules")),
        [],
      );
      const notices = files["fedcm-button/dist/THIRD-PARTY-LICENSES.md"];
      assert.deepEqual(notices.match(/(?<=^## )\S+/gm), ["@lit/reactive-element", "lit-element", "lit-html", "lit"]);
      assert.match(notices, /Google LLC[^]*Redistributions in binary form/);
    },
  );

  await t.test("every link in the packed manual leads to a packed file", async () => {
    for (const page of PAGES.keys()) {
      const path = join(app, "node_modules/fedcm-button", page);
      for (const [, target] of (await readFile(path, "utf8")).matchAll(/\]\((?!https:)([^)#]+)/g))
        assert.ok(existsSync(join(dirname(path), target)), `${page}: ${target}`);
    }
  });

  await t.test("publint and attw are clean", async () => {
    assert.match(await must(app, tool("publint"), "--strict", tarball), /All good/);
    await must(app, tool("attw"), "--profile", "esm-only", tarball);
  });

  await t.test("its types check the manual's samples, and catch mistakes", async () => {
    const files = [...samples("ts"), ...samples("tsx"), TYPE_CHECKS].map((code, index) => [
      `sample-${index}.tsx`,
      code,
    ]);
    for (const [name, code] of [...files, ["my-provider.ts", MY_PROVIDER], ["button.json", samples("json")[0]]])
      await writeFile(join(app, name), code);
    const flags = "--noEmit --strict --module nodenext --target es2022 --jsx react-jsx --types node".split(" ");
    // Koa's and better-auth's own types do not pass, so ours are checked apart from the samples.
    await must(app, tool("tsc"), ...flags, "--skipLibCheck", ...files.map(([name]) => name));
    const imports = ["server", "embed", "frame", "login", "react", "bridge"].map(
      (name) => `import type {} from "fedcm-button/${name}";`,
    );
    await writeFile(join(app, "exports.ts"), imports.join(""));
    await must(app, tool("tsc"), ...flags, "--skipDefaultLibCheck", "exports.ts");
  });

  await t.test("the handlers bundle to 200 kB at most", async () => {
    const size = Buffer.byteLength(await bundle(app, "edge.js", 'export * from "fedcm-button/server";'));
    assert.ok(size > 50_000 && size <= 200_000, `${size} bytes`);
  });

  await testRuntimes(t, app, start);
  await testExamples(t, app, start);

  await t.test("the bundled element works in React 19 under StrictMode", async (t) => {
    const { world, visitor } = await start(t);
    await visitor.watch();
    await writeFile(join(app, "sign-in.tsx"), samples("tsx")[0].replace(PROVIDER, world.provider));
    const { configURL, brand } = world.config;
    const code = await bundle(
      app,
      "react-app.jsx",
      `import { StrictMode, useEffect } from "react";
       import { createRoot } from "react-dom/client";
       import { defineFedcmButton } from "fedcm-button/embed";
       import { SignIn } from "./sign-in.tsx";
       defineFedcmButton(${JSON.stringify({ configURL, brand })});
       Object.assign(window, { tokens: [], mounts: 0 });
       function App() {
         useEffect(() => void window.mounts++, []);
         return <SignIn getNonce={() => "n"} onToken={(token) => tokens.push(token)} />;
       }
       createRoot(document.querySelector("main")).render(<StrictMode><App /></StrictMode>);`,
    );
    await visitor.logIn();
    await visitor.open("<main></main>");
    await visitor.page.addScriptTag({ type: "module", content: code });
    await visitor.frameShown();
    await visitor.signIn();
    await visitor.sees(/Ada/);
    await visitor.frameIdle();
    assert.deepEqual(await visitor.page.evaluate(() => ({ mounts: window.mounts, tokens: window.tokens })), {
      mounts: 2,
      tokens: ["ada@shop"],
    });
    assert.deepEqual(
      { frames: world.asked("/frame").length, nonces: world.issued.map(({ nonce }) => nonce) },
      { frames: 1, nonces: ["n"] },
    );
  });

  await t.test("the Lit element works in a provider's own page", async (t) => {
    const { world, visitor } = await start(t);
    const sample = samples("ts").find((code) => code.includes('"fedcm-button/frame"'));
    const code = await bundle(
      app,
      "own-frame.ts",
      sample.replace(PROVIDER, world.provider).replace("https://shop.example", world.site),
    );
    const page = `<!doctype html><meta charset="utf-8"><body style="margin:0"><script type="module">${code}</script>`;
    world.intercept = (path, response) =>
      path === "/own" && !!response.writeHead(200, { "Content-Type": "text/html" }).end(page);
    await visitor.becomeKnown();
    await visitor.open(world.iframe().replace("button/frame", "own"));
    await visitor.sees(/Ada/);
    await visitor.inFrame().click();
    await becomes(() => visitor.page.evaluate(() => window.messages), [{ type: "fedcm-button:click" }]);
  });
});

test("from a git URL it builds itself and serves a working button", async (t) => {
  const repository = await copySources(t);
  await must(repository, "git", "init");
  await must(repository, "git", "add", ".");
  await must(
    repository,
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "-m",
    "Sources",
  );
  const app = await install(t, `git+${pathToFileURL(repository)}`);
  await servesAWorkingButton(t, app);
  const manifest = JSON.parse(await readFile(join(app, "node_modules/fedcm-button/dist/custom-elements.json")));
  assert.deepEqual(
    manifest.modules.map(({ declarations }) => declarations[0].tagName),
    ["fedcm-button", "fedcm-personalized-button"],
  );
});
