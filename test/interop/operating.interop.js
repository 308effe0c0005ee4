// Running the bridge on real Keycloak: importing its clients, what views cost it, and unusual addresses.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as hooks from "node:test";
import { parse } from "jsonc-parser";
import { findCaddy, findTraefik } from "../../scripts/programs.js";
import { CLI, run, scratch } from "../support/cli.js";
import { onDisk, useChromium, Visitor } from "../support/chromium.js";
import { samples } from "../support/docs.js";
import { TLS } from "../support/tls.js";
import { becomes, sleep } from "../support/wait.js";
import { cli, deploy, HOSTS } from "./deployment.js";
import { ADA, GENERIC, journey, shows, signIn } from "./journey.js";
import { MIXED_CLIENTS } from "./keycloak-clients.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { deployOverHttps } from "./provider-journey.js";

const test = (name, work, options) => hooks.test(name, { skip: NEEDS_KEYCLOAK.skip || options?.skip }, work);
const start = useChromium(hooks, TLS.chromeFlag);
const newRealm = useKeycloak(hooks);
const withCookies = async (t, deployment) =>
  Visitor.arrive(t, await onDisk(t, { allowsThirdPartyCookies: true, flags: [TLS.chromeFlag] }), deployment);
const problems = ({ output }) => output().match(/^fedcm-button:.*/gm) ?? [];
const KEYCLOAKS_OWN = [
  "account",
  "account-console",
  "admin-cli",
  "broker",
  "realm-management",
  "security-admin-console",
];

test("forty clients are imported as the manual says, and the running bridge serves them", async (t) => {
  const kind = await newRealm();
  const deployment = await deploy(t, kind, { hosts: HOSTS });
  const { configPath, config } = deployment;
  assert.equal(MIXED_CLIENTS.length, 40);
  for (const { client } of MIXED_CLIENTS) await kind.admin("POST", "/clients", client);
  const before = await readFile(configPath, "utf8");
  const sites = async () => parse(await readFile(configPath, "utf8")).clients;

  const kcadm = await kind.kcadmWith(t, "view-clients", "manage-realm");
  const lines = samples("bash", "docs/operating.md");
  const asWritten = (index) =>
    lines[index]
      .replace("kcadm.sh", kcadm)
      .replace("acme", kind.realm)
      .replace("npx fedcm-button", `node ${CLI}`)
      .replace("bridge/bridge.json", configPath);
  const { code, stdout, stderr } = await run("bash", ["-o", "pipefail", "-c", asWritten(0)]);
  assert.equal(code, 0, stderr);
  const imported = await sites();
  assert.deepEqual(imported.slice(0, config.clients.length), config.clients);
  const byId = (rows) => Object.fromEntries(rows.filter(([, origins]) => origins));
  assert.deepEqual(
    byId(imported.slice(config.clients.length).map(({ id, origins }) => [id, origins])),
    byId(MIXED_CLIENTS.map(({ client, origins }) => [client.clientId, origins])),
  );
  const reasonFor = (id) => stdout.split("\n").find((each) => each.startsWith("Skipped") && each.includes(`"${id}":`));
  for (const { client, reason } of MIXED_CLIENTS) if (reason) assert.match(reasonFor(client.clientId), reason);
  for (const id of KEYCLOAKS_OWN) assert.match(reasonFor(id), /Keycloak's own/);
  assert.match(reasonFor("fedcm-button"), /bridge's own/);

  const after = await readFile(configPath, "utf8");
  assert.deepEqual(after.match(/^ *\/\/.*/gm), before.match(/^ *\/\/.*/gm));
  assert.doesNotMatch(after + stdout, /secret-of|bridgesecret/);
  await becomes(async () => (await fetch(`${deployment.bridge}${config.basePath}/frame?client_id=spa`)).status, 200);

  const source = join(await scratch(t), "clients.json");
  async function importFrom(json, ...args) {
    await writeFile(source, JSON.stringify(json));
    return (await cli(["import-sites", "--config", configPath, ...args, source])).stdout;
  }
  const [clients, realm] = [
    await kind.admin("GET", "/clients"),
    await kind.admin("POST", "/partial-export?exportClients=true"),
  ];
  assert.match(JSON.stringify(clients), /secret-of-app-1/);
  for (const json of [clients, realm, clients.find(({ clientId }) => clientId === "spa")]) {
    assert.match(await importFrom(json, "--prune"), /is up to date/);
    assert.equal(await readFile(configPath, "utf8"), after);
  }
  const authorize = (uri) =>
    `${kind.origin}${kind.issuerPath}/protocol/openid-connect/auth?client_id=starred&response_type=code&redirect_uri=${uri}`;
  const statuses = ["starred.example", "starred.example.org"].map(
    async (host) => (await fetch(authorize(`https://${host}/cb`))).status,
  );
  assert.deepEqual(await Promise.all(statuses), [200, 400]);

  await kind.admin("DELETE", `/clients/${clients.find(({ clientId }) => clientId === "spa").id}`);
  assert.match(await importFrom(await kind.admin("GET", "/clients?first=0&max=35"), "--prune"), /is up to date/);
  assert.equal(await readFile(configPath, "utf8"), after);
  const pruned = await run("bash", ["-o", "pipefail", "-c", asWritten(1)]);
  assert.deepEqual(pruned.stdout.match(/Removed.*/g), ['Removed "spa".'], pruned.stderr);

  await importFrom(realm, "--first-party");
  assert.deepEqual(
    (await sites()).filter(({ firstParty }) => !firstParty).map(({ id }) => id),
    ["partner"],
  );
  assert.deepEqual(problems(deployment), []);
});

test("what a first view, a page of three buttons and a site that cannot show the name cost Keycloak", async (t) => {
  const deployment = await deployOverHttps(t, await newRealm());
  const visitor = await withCookies(t, deployment);
  const { page } = visitor;
  const endpoints = async () =>
    (await deployment.takeRequests()).map((line) => /([\w-]+)(\?.*)? HTTP/.exec(line)[1]).sort();
  const labels = () =>
    Promise.all(
      page
        .frames()
        .slice(1)
        .map((frame) => frame.locator("button").innerText()),
    );
  async function viewThree() {
    deployment.head = '<fedcm-button client-id="app"><a href="/login">In</a></fedcm-button>'.repeat(2);
    await page.goto(deployment.app);
    await becomes(async () => (await labels()).filter((label) => /Ada/.test(label)).length, 3);
    deployment.head = undefined;
    return endpoints();
  }

  await signIn(visitor, deployment, deployment.blog, "ada", { by: "link" });
  await page.goto("about:blank");
  await visitor.context.clearCookies({ name: /^fedcm_bridge/ });
  await endpoints();
  assert.deepEqual(await viewThree(), ["auth", "introspect", "token", "userinfo"]);
  // A token check is reused for so long, here and below.
  await sleep(5000);
  assert.deepEqual(await viewThree(), ["introspect"]);

  // This is the frame's own question. getUserInfo does not tell the bridge which site is asking.
  await sleep(5000);
  const frame = page.frames()[1];
  const ask = (id) => frame.evaluate(async (id) => (await fetch(`./fedcm/user-info?client_id=${id}`)).json(), id);
  assert.deepEqual((await ask("shop")).accounts, []);
  assert.equal((await ask("app")).accounts.length, 1);
  assert.deepEqual(await endpoints(), ["introspect"]);
  await shows(visitor, deployment.shop, GENERIC);
});

test("a wrong client secret is named at the start", async (t) => {
  const deployment = await deploy(t, await newRealm({}, (client) => (client.secret = "another")), { hosts: HOSTS });
  await becomes(
    () => problems(deployment).join(),
    /until the provider takes the client secret: .* 401 unauthorized_client/,
  );
});

for (const [proxy, realm, find] of [
  ["nginx", "Pine Works münchen", () => true],
  ["Caddy", "Caddy München", findCaddy],
  ["Traefik", "Traefik München", findTraefik],
]) {
  test(
    `the realm "${realm}" works behind ${proxy}`,
    async (t) => {
      const deployment = await deployOverHttps(t, await newRealm({ realm }), { proxy });
      const visitor = await start.visitor(t, deployment, {});
      await signIn(visitor, deployment, deployment.shop, "ada");
      for (const site of [deployment.shop, deployment.app]) await shows(visitor, site, ADA);
      assert.deepEqual(await deployment.doctor(), []);
      assert.deepEqual(problems(deployment), []);
    },
    { skip: !find() && !process.env.CI && `${proxy} is not installed` },
  );
}

test("behind a proxy that strips a prefix, internalUrl reaches Keycloak", async (t) => {
  const kind = await newRealm();
  const initArgs = ["--internal-url", kind.origin + kind.issuerPath];
  const deployment = await deploy(t, kind, { hosts: HOSTS, prefix: "/auth", initArgs });
  assert.equal(deployment.config.basePath, `/auth${kind.issuerPath}/button`);
  await journey(await start.visitor(t, deployment, {}), deployment, true);
  assert.deepEqual(problems(deployment), []);
});
