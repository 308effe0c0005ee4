// The package as users get it, installed outside the checkout.
import assert from "node:assert/strict";
import { mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as hooks from "node:test";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "vite";
import { useChromium } from "../support/chromium.js";
import { copySources, ROOT, run, scratch } from "../support/cli.js";
import { PROVIDER, sampleConfig } from "../support/config.js";
import { samples } from "../support/docs.js";
import { becomes, settle } from "../support/wait.js";
import { providerPages } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

// npm passes its own settings down to scripts, and a user's shell has none of them.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_TEST)/.test(name)),
);

async function must(cwd, file, ...args) {
  const { code, stdout, stderr } = await run(file, args, { cwd, env });
  assert.equal(code, 0, `${file} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

const tool = (name) => join(ROOT, "node_modules/.bin", name);

async function install(t, source) {
  const app = await scratch(t);
  await writeFile(join(app, "package.json"), '{ "type": "module" }');
  await must(app, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source);
  return app;
}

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

async function bundle(app, name, source, format = "es") {
  await writeFile(join(app, name), source);
  const rolldownOptions = { input: join(app, name), output: { format } };
  const define = { "process.env.NODE_ENV": '"development"' };
  const { output } = await build({
    root: app,
    configFile: false,
    logLevel: "error",
    define,
    build: { write: false, modulePreload: false, rolldownOptions },
  });
  return output[0].code;
}

const MY_PROVIDER = `import type { RequestListener } from "node:http";
import type { Account, Handler } from "fedcm-button/server";
export declare function accountsFor(cookie: string | null): Promise<Account[]>;
export declare function signIdToken(account: string, client: string, nonce?: string): Promise<string>;
export declare function accountsOfSession(id: string): Promise<Account[]>;
export declare const provider: import("oidc-provider").default, findAccount: import("oidc-provider").FindAccount;
export declare const app: RequestListener, buttonHandler: Handler, fedcmHandler: Handler;`;

const TYPE_CHECKS = `import express from "express";
import { createButtonHandler, toNodeHandler } from "fedcm-button/server";
express().use(toNodeHandler());
const forExpress = createButtonHandler<express.Request>({ configURL: "", brand: { name: "" }, clients: (id, { ip }) => ({ id, origins: [ip!] }) });
express().use(toNodeHandler(forExpress));
// @ts-expect-error: Express's request has no such field
createButtonHandler<express.Request>({ configURL: "", brand: { name: "" }, clients: (_, { state }) => state });
// @ts-expect-error: not a theme
export const wrongProp = <fedcm-button theme="blue" />;
// @ts-expect-error: not a size
document.createElement("fedcm-button").size = "huge";
// @ts-expect-error: an error has no token
addEventListener("fedcm-error", (event) => event.detail.token);`;

test("from npm pack", async (t) => {
  const sources = await copySources(t);
  await symlink(join(ROOT, "node_modules"), join(sources, "node_modules"));
  const tarball = join(sources, (await must(sources, "npm", "pack", "--silent")).trim().split("\n").at(-1));
  const app = await install(t, tarball);
  await mkdir(join(app, "node_modules/@types"), { recursive: true });
  for (const name of [
    "react",
    "react-dom",
    "jose",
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
  ]) {
    await symlink(join(ROOT, "node_modules", name), join(app, "node_modules", name));
  }

  await t.test("it serves a working button, and every export imports on a server", (t) => servesAWorkingButton(t, app));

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
    const imports = ["server", "embed", "frame", "login", "react"].map(
      (name) => `import type {} from "fedcm-button/${name}";`,
    );
    await writeFile(join(app, "exports.ts"), imports.join(""));
    await must(app, tool("tsc"), ...flags, "--skipDefaultLibCheck", "exports.ts");
  });

  await t.test("the handlers bundle to 200 kB at most, and run with only web-standard globals", async () => {
    const source = `import * as server from "fedcm-button/server"; globalThis.server = server;`;
    const globals = {
      URL,
      URLSearchParams,
      Request,
      Response,
      Headers,
      TextEncoder,
      TextDecoder,
      CompressionStream,
      crypto,
      btoa,
      console,
    };
    const code = await bundle(app, "edge.js", source, "iife");
    assert.ok(Buffer.byteLength(code) <= 200_000, `${Buffer.byteLength(code)} bytes`);
    const script = `${code};
      const config = ${JSON.stringify(sampleConfig())};
      [server.createButtonHandler(config), server.createFedcmHandler(config, { accounts: () => [{ id: "a", name: "A" }], issueToken: () => ({ token: "t" }) })]`;
    const [button, fedcm] = runInNewContext(script, globals, { contextCodeGeneration: { strings: false } });
    const frame = await button(
      new Request(`${PROVIDER}/button/frame?client_id=shop`, { headers: { "Accept-Encoding": "br, gzip" } }),
    );
    assert.deepEqual([frame.status, frame.headers.get("content-encoding")], [200, "gzip"]);
    const headers = { "Sec-Fetch-Dest": "webidentity", Origin: "https://shop.example" };
    const token = await fedcm(
      new Request(`${PROVIDER}/button/fedcm/assertion`, {
        method: "POST",
        headers,
        body: "client_id=shop&account_id=a",
      }),
    );
    assert.deepEqual(await token.json(), { token: "t" });
  });

  await t.test("the bundled element works in React 19 under StrictMode", async (t) => {
    const { world, visitor } = await start(t);
    await writeFile(join(app, "sign-in.tsx"), samples("tsx")[0]);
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
         return <SignIn nonce="n" onToken={(token) => tokens.push(token)} />;
       }
       createRoot(document.querySelector("main")).render(<StrictMode><App /></StrictMode>);`,
    );
    await visitor.logIn();
    await visitor.open("<main></main>");
    await visitor.page.addScriptTag({ type: "module", content: code });
    await visitor.frameShown();
    await visitor.signIn();
    await visitor.sees(/Ada/);
    await settle();
    assert.deepEqual(await visitor.page.evaluate(() => [window.mounts, window.tokens]), [2, ["ada@shop"]]);
    assert.deepEqual([world.asked("/frame").length, world.issued.map(({ nonce }) => nonce)], [1, ["n"]]);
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
