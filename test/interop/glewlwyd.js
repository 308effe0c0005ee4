// Debian's Glewlwyd, in a folder of its own and with no system service.
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import Database from "libsql";
import { findGlewlwyd } from "../../scripts/programs.js";
import { run, scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";

function oidcPlugin(origin) {
  const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const flows = {
    code: true,
    refresh: true,
    "id-token": true,
    token: false,
    none: false,
    password: false,
    client: false,
  };
  const parameters = {
    iss: `${origin}/api/oidc`,
    "jwt-type": "rsa",
    "jwt-key-size": "256",
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
    cert: publicKey.export({ type: "spki", format: "pem" }),
    "jwks-show": true,
    "access-token-duration": 3600,
    "refresh-token-duration": 3600,
    "code-duration": 600,
    "refresh-token-rolling": true,
    "allow-non-oidc": false,
    "pkce-allowed": true,
    "subject-type": "public",
    "name-claim": "mandatory",
    "email-claim": "mandatory",
    "allowed-scope": ["openid"],
    ...Object.fromEntries(Object.entries(flows).map(([name, isOn]) => [`auth-type-${name}-enabled`, isOn])),
  };
  return { module: "oidc", name: "oidc", display_name: "OIDC", parameters };
}

async function seed(api, origin, clients) {
  let cookie = "";
  async function send(path, body, method = "POST") {
    const response = await fetch(`${api}/${path}`, {
      method,
      headers: { "Content-Type": "application/json", cookie },
      body: JSON.stringify(body),
    });
    assert.equal(response.status, 200, `${path}: ${await response.text()}`);
    cookie = response.headers.getSetCookie()[0]?.split(";")[0] ?? cookie;
  }
  // The administrator that its schema comes with.
  await send("auth/", { username: "admin", password: "password" });
  await send("mod/plugin/", oidcPlugin(origin));
  // Nobody counts as logged in for a scope that asks for no password.
  await send(
    "scope/openid",
    { display_name: "OpenID", description: "OpenID", password_required: true, password_max_age: 0, scheme: {} },
    "PUT",
  );
  for (const name of ["Ada", "Bob"]) {
    const username = name.toLowerCase();
    await send("user/", {
      username,
      name,
      email: `${username}@example.com`,
      password: `${username}-password`,
      scope: ["openid", "g_profile"],
      enabled: true,
    });
  }
  for (const { client_id, client_secret, redirect_uris } of clients) {
    const methods = { authorization_type: ["code"], token_endpoint_auth_method: ["client_secret_basic"] };
    await send("client/", {
      client_id,
      name: client_id,
      password: client_secret,
      redirect_uri: redirect_uris,
      confidential: true,
      enabled: true,
      scope: [],
      ...methods,
    });
  }
  const ada = { email: "ada@example.com", scope: ["openid", "g_profile"], enabled: true };
  return { rename: (name) => send("user/ada", { ...ada, name }, "PUT") };
}

export async function startGlewlwyd(t, port, origin, clients) {
  const folder = await scratch(t);
  const [database, pages, settings] = ["db.sqlite", "pages", "glewlwyd.conf"].map((name) => join(folder, name));
  const connection = new Database(database);
  connection.exec(await readFile("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3", "utf8"));
  connection.close();
  // Debian's pages are made of links. Some lead nowhere, and that of config.json leads to a folder.
  await run("cp", ["-rL", "/usr/share/glewlwyd/webapp", pages]);
  await run("rm", ["-rf", join(pages, "config.json")]);
  await writeFile(join(pages, "config.json"), await readFile("/etc/glewlwyd/config-2.7.json/config.json"));

  const own = {
    port,
    bind_address: '"127.0.0.1"',
    external_url: `"${origin}"`,
    log_mode: '"console"',
    static_files_path: `"${pages}/"`,
    database: `{ type="sqlite3"; path="${database}"; }`,
  };
  const isKept = (line) => !line.startsWith("@include") && !(line.split("=")[0].trim() in own);
  const packaged = (await readFile("/etc/glewlwyd/glewlwyd.conf", "utf8")).split("\n").filter(isKept);
  await writeFile(settings, [...packaged, ...Object.entries(own).map((pair) => pair.join("=")), ""].join("\n"));
  await serve(t, `http://127.0.0.1:${port}/config`, [findGlewlwyd(), `--config-file=${settings}`]);
  return seed(`http://127.0.0.1:${port}/api`, origin, clients);
}
