// Ory Hydra, built from the Go module that hydra/go.mod names, with its data in memory.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findGo } from "../../scripts/programs.js";
import { KEY } from "../support/bridge.js";
import { ROOT, run, scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { listen } from "../support/world.js";
import { hydraLoginApp } from "./hydra-login-app.js";

/** Options for a test that needs Hydra. CI may not skip it. */
export const NEEDS_HYDRA = { skip: !findGo() && !process.env.CI && "Go is not installed" };

async function build() {
  const file = join(ROOT, "node_modules/.cache/hydra");
  const args = ["build", "-tags", "sqlite", "-o", file, "github.com/ory/hydra/v2"];
  const { code, stderr } = await run(findGo(), args, { cwd: join(ROOT, "test/interop/hydra") });
  assert.equal(code, 0, `Hydra needs Go 1.24 and a C compiler:\n${stderr}`);
  return file;
}

let program;

/** For `deploy`. The login app is on Hydra's origin unless it has an `appHost`. `accept` is added to each login that it accepts. */
export const hydra = ({ appHost, accept } = {}) => ({
  logoutPath: "/oauth2/sessions/logout",
  async start(t, port, origin, clients) {
    const adminPort = await freePort();
    const adminUrl = `http://127.0.0.1:${adminPort}/admin`;
    const changedClaims = {};
    const rename = (name) => (changedClaims.ada = { name, given_name: name });
    const app = await listen(t, hydraLoginApp(adminUrl, accept, changedClaims), appHost);
    const pages = `${appHost ? app.origin : origin}/account`;
    const config = {
      dsn: "memory",
      secrets: { system: [KEY] },
      serve: { public: { host: "127.0.0.1", port }, admin: { host: "127.0.0.1", port: adminPort } },
      urls: {
        self: { issuer: origin },
        ...Object.fromEntries(["login", "consent", "logout"].map((name) => [name, `${pages}/${name}`])),
        post_logout_redirect: `${pages}/logged-out`,
      },
    };
    const path = join(await scratch(t), "hydra.json");
    await writeFile(path, JSON.stringify(config));
    // It takes an issuer without TLS only in development mode.
    const flags = ["--config", path, "--sqa-opt-out", ...(origin.startsWith("https") ? [] : ["--dev"])];
    const command = [await (program ??= build()), "serve", "all", ...flags];
    // Its first answer here waits for a new signing key.
    await serve(t, `http://127.0.0.1:${port}/.well-known/jwks.json`, command);
    for (const client of clients) {
      const body = JSON.stringify({ ...client, scope: "openid profile email", skip_consent: true });
      const response = await fetch(`${adminUrl}/clients`, { method: "POST", body });
      assert.equal(response.status, 201, await response.text());
    }
    return appHost
      ? { loginOrigin: app.origin }
      : { rename, proxyLines: `location /account/ { proxy_pass ${app.origin}; }` };
  },
});
