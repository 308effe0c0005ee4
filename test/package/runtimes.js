// Part of install.test.js: the manual's Hono sample over the packed package, in real workerd, Bun and Deno.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { clickToClose } from "../support/chromium.js";
import { cli, ROOT } from "../support/cli.js";
import { ADA } from "../support/config.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { bundle, env } from "../support/package.js";
import { serve } from "../support/serve.js";

const program = (name) => join(ROOT, "test/runtimes/node_modules/.bin", name);

const myProvider = (config) => `import { createButtonHandler, createFedcmHandler } from "fedcm-button/server";
const config = ${JSON.stringify(config)};
export const buttonHandler = createButtonHandler(config);
export const fedcmHandler = createFedcmHandler(config, {
  accounts: (_, context) => (context.req.header("cookie")?.includes("session=ada") ? [${JSON.stringify({ ...ADA, picture: undefined })}] : []),
  issueToken: ({ account, nonce }) => ({ token: [account.id, nonce, navigator.userAgent].join(" ") }),
});`;

/** With no compatibility flag, so with nothing of Node's. */
const workerdConfig = (port) => `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "main", worker = (
    modules = [(name = "worker.js", esModule = embed "worker.js")],
    compatibilityDate = "2025-01-01"
  ))],
  sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")]
);`;

/** Each prepares the app, and returns the command that serves its hono.js. Only workerd needs a bundle. */
const RUNTIMES = {
  workerd: {
    userAgent: "Cloudflare-Workers",
    async prepare(app, port) {
      await writeFile(join(app, "worker.js"), await bundle(app, "main.js", 'export { default } from "./hono.js";'));
      await writeFile(join(app, "workerd.capnp"), workerdConfig(port));
      return [program("workerd"), "serve", "workerd.capnp"];
    },
  },
  Bun: {
    userAgent: "Bun/",
    async prepare(app, port) {
      const main = `import app from "./hono.js"; Bun.serve({ hostname: "127.0.0.1", port: ${port}, fetch: app.fetch });`;
      await writeFile(join(app, "main.js"), main);
      return [program("bun"), "--no-install", "main.js"];
    },
  },
  Deno: {
    userAgent: "Deno/",
    prepare: (_, port) => [program("deno"), "serve", "--cached-only", "--host=127.0.0.1", `--port=${port}`, "hono.js"],
  },
};

export async function testRuntimes(t, app, start) {
  const sample = samples("ts").find((code) => code.includes('"hono"'));
  const withLoginPage = 'import app from "./sample.js"; export default app.get("/login", (c) => c.html("Log in"));';
  await writeFile(join(app, "sample.js"), sample);
  await writeFile(join(app, "hono.js"), withLoginPage);
  const quiet = { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(app, ".deno"), DO_NOT_TRACK: "1" };

  for (const [name, { userAgent, prepare }] of Object.entries(RUNTIMES)) {
    await t.test(
      `in ${name}, a visitor signs in by dialog and by popup, and the doctor finds no failure`,
      async (t) => {
        const { world, visitor } = await start(t);
        const port = await freePort();
        const provider = `http://localhost:${port}`;
        const config = {
          ...world.config,
          configURL: `${provider}/fedcm.json`,
          loginUrl: `${provider}/login`,
          brand: { name: "Example" },
          personalizeWithCookies: true,
        };
        await writeFile(join(app, "my-provider.js"), myProvider(config));
        const script = `${provider}/button/embed.js`;
        const output = await serve(t, script, await prepare(app, port), { cwd: app, env: { ...env, ...quiet } });
        world.provider = provider;

        await visitor.logIn();
        await visitor.openButton('auth-nonce="n"');
        assert.match((await visitor.signIn()).token, new RegExp(`^ada n ${userAgent}`));
        await visitor.sees("Sign in as Ada ada@example.com");
        await visitor.openButton('auth-nonce="m" ux-mode="popup"');
        await visitor.click();
        await clickToClose(await visitor.popup(), "[value=ada]");
        assert.match((await visitor.event()).token, /^ada m /);

        // Each of these runtimes may compress an answer itself, and must not do so a second time.
        const compressed = await fetch(script, { headers: { "Accept-Encoding": "br, gzip" } });
        const plain = await fetch(script, { headers: { "Accept-Encoding": "identity" } });
        assert.deepEqual(
          [compressed.headers.get("content-encoding"), await compressed.text()],
          ["gzip", await plain.text()],
        );
        assert.equal(
          (await fetch(script, { headers: { "If-None-Match": compressed.headers.get("etag") } })).status,
          304,
        );
        assert.equal((await fetch(script, { method: "HEAD" })).status, 200);
        const headers = { "Sec-Fetch-Dest": "webidentity", Origin: world.site };
        const tooLong = await fetch(`${provider}/button/fedcm/assertion`, {
          method: "POST",
          headers,
          body: "x".repeat(70_000),
        });
        assert.equal(tooLong.status, 413);

        const flags = ["--client-id", "shop", "--origin", world.site, "--cookie", "session=ada", "--issue-token"];
        const { code, stdout } = await cli("doctor", config.configURL, ...flags);
        assert.equal(code, 0, stdout);
        assert.doesNotMatch(output(), /fedcm-button:|error|exception/i);
      },
    );
  }
}
