// Authelia, where the machine has it. Nothing installs it. The config has the keys of version 4.37.
import assert from "node:assert/strict";
import { createHmac, generateKeyPairSync } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findAuthelia } from "../../scripts/programs.js";
import { KEY } from "../support/bridge.js";
import { run, scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { PASSWORD_HASHES, profileOf } from "./users.js";

export const NEEDS_AUTHELIA = { skip: !findAuthelia() && "Authelia was not found, in the PATH or AUTHELIA_PATH" };

/** In base 32, these are 40 zero bytes. */
const TOTP_SECRET = { text: "A".repeat(64), bytes: Buffer.alloc(40) };

/** Ada's second factor: https://www.rfc-editor.org/rfc/rfc6238 */
export function oneTimePassword() {
  const step = Buffer.alloc(8);
  step.writeUInt32BE(Math.floor(Date.now() / 30_000), 4);
  const digest = createHmac("sha1", TOTP_SECRET.bytes).update(step).digest();
  return String((digest.readUInt32BE(digest.at(-1) % 16) % 2 ** 31) % 1e6).padStart(6, "0");
}

/** For `deploy`. The clients in `twoFactor` keep the default policy. */
export const authelia = ({ twoFactor = [], proxyLines = "" } = {}) => ({
  logoutPath: "/logout",
  keepsCookie: true,
  loggedOut: /Remember me/,
  buttons: { login: ["#sign-in-button"], logout: [] },
  async start(t, port, origin, clients) {
    const folder = await scratch(t);
    const [path, usersPath] = ["authelia.yml", "users.yml"].map((name) => join(folder, name));
    const users = Object.entries(PASSWORD_HASHES).map(([user, password]) => {
      const { name, email } = profileOf(user);
      return [user, { displayname: name, email, password }];
    });
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    const domain = new URL(origin).hostname.replace(/^\w+\./, "");
    const config = {
      jwt_secret: KEY,
      server: { host: "127.0.0.1", port },
      ntp: { disable_startup_check: true },
      authentication_backend: { file: { path: usersPath } },
      access_control: { default_policy: "two_factor" },
      session: { secret: KEY, domain },
      storage: { encryption_key: KEY, local: { path: join(folder, "db.sqlite") } },
      notifier: { filesystem: { filename: join(folder, "mail.txt") } },
      identity_providers: {
        oidc: {
          hmac_secret: KEY,
          issuer_private_key: privateKey.export({ type: "pkcs1", format: "pem" }),
          clients: clients.map(({ client_id, client_secret, redirect_uris }) => ({
            id: client_id,
            secret: `$plaintext$${client_secret}`,
            redirect_uris,
            consent_mode: "implicit",
            authorization_policy: twoFactor.includes(client_id) ? undefined : "one_factor",
          })),
        },
      },
    };
    await writeFile(usersPath, JSON.stringify({ users: Object.fromEntries(users) }));
    await writeFile(path, JSON.stringify(config));
    await serve(t, `http://127.0.0.1:${port}/api/health`, [findAuthelia(), "--config", path]);
    const register = ["storage", "user", "totp", "generate", "ada", "--secret", TOTP_SECRET.text, "--config", path];
    const { code, stderr } = await run(findAuthelia(), register);
    assert.equal(code, 0, stderr);
    return { proxyLines };
  },
});
