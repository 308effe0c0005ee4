// One real Keycloak for a test file, and a new realm for each deployment.
import { execSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { startKeycloak } from "../../examples/keycloak/server.js";
import { findJava, findMaven } from "../../scripts/programs.js";
import { SECRET } from "../support/bridge.js";
import { ROOT, scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";

/** Options for a test that needs Keycloak. CI may not skip it. */
export const NEEDS_KEYCLOAK = {
  skip: !(findJava() && findMaven()) && !process.env.CI && "Java or Maven is not installed",
};

const readJson = async (path) => JSON.parse(await readFile(path, "utf8"));

/** Returns a function that describes a realm for `deploy`. Its settings are Keycloak's defaults, but for `changes`. */
export function useKeycloak({ after }) {
  let started;
  let count = 0;
  after(async () => (await started)?.stop());

  return async (changes = {}, changeClient = () => {}) => {
    const keycloak = await (started ??= freePort().then((port) => startKeycloak({ port, adminPassword: SECRET })));
    const { realm = `realm-${++count}` } = changes;
    const issuerPath = `/realms/${encodeURIComponent(realm)}`;
    const admin = (method, path, body) => keycloak.admin(method, `/${encodeURIComponent(realm)}${path}`, body);
    const userPath = async (name) => `/users/${(await admin("GET", `/users?username=${name}`))[0].id}`;
    return {
      realm,
      admin,
      origin: keycloak.origin,
      port: new URL(keycloak.origin).port,
      issuerPath,
      logoutPath: `${issuerPath}/protocol/openid-connect/logout`,
      fields: ["#username", "#password", "#kc-login"],
      userPath,
      /** The shell command of Keycloak's own admin tool, logged in as a user who has only these roles. */
      async kcadmWith(t, ...names) {
        const [{ id }] = await admin("GET", "/clients?clientId=realm-management");
        const roles = await Promise.all(names.map((name) => admin("GET", `/clients/${id}/roles/${name}`)));
        await admin("POST", `${await userPath("bob")}/role-mappings/clients/${id}`, roles);
        const kcadm = `env KC_OPTS=-Duser.home=${await scratch(t)} sh ${keycloak.folder}/bin/kcadm.sh`;
        const login = `--server ${keycloak.origin} --realm ${realm} --user bob --password bob-password`;
        execSync(`${kcadm} config credentials ${login}`, { stdio: "pipe" });
        return kcadm;
      },
      async start(t, port, origin, [, ...sites]) {
        const clients = sites.map(({ client_id, redirect_uris }) => ({
          clientId: client_id,
          secret: SECRET,
          redirectUris: redirect_uris,
        }));
        const base = await readJson(join(ROOT, "examples/keycloak/realm.json"));
        await keycloak.admin("POST", "", { ...base, realm, clients, ...changes });
        const profile = { email: "ada@example.com", lastName: "Lovelace" };
        return { rename: async (firstName) => admin("PUT", await userPath("ada"), { ...profile, firstName }) };
      },
      async importClient(folder) {
        const client = { ...(await readJson(join(folder, "keycloak-client.json"))), secret: SECRET };
        changeClient(client);
        await admin("POST", "/clients", client);
      },
      async logOut(page, origin) {
        await page.goto(`${origin}${issuerPath}/protocol/openid-connect/logout`);
        await Promise.all([page.waitForNavigation(), page.click("#kc-logout")]);
      },
    };
  };
}
