// The bridge on real Keycloak, over HTTPS behind real proxies, with the files that `init` wrote.
import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import * as hooks from "node:test";
import { findCaddy, findTraefik } from "../../scripts/programs.js";
import { onDisk, useChromium, Visitor } from "../support/chromium.js";
import { TLS } from "../support/tls.js";
import { becomes, sleep } from "../support/wait.js";
import { deploy, HOSTS } from "./deployment.js";
import { ADA, BOB, GENERIC, journey, logOut, shows, signIn, testOtherBrowsers } from "./journey.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";
import { cookieHeader } from "./sessions.js";

const test = (name, work, options) => hooks.test(name, { skip: NEEDS_KEYCLOAK.skip || options?.skip }, work);
const start = useChromium(hooks, TLS.chromeFlag);
const newRealm = useKeycloak(hooks);

const profile = (t, allowsThirdPartyCookies) => onDisk(t, { allowsThirdPartyCookies, flags: [TLS.chromeFlag] });
const logLines = ({ output }) => output().split("\n").slice(1, -1);

async function arrive(t, { realm, client, ...options } = {}) {
  const deployment = await deploy(t, await newRealm(realm, client), { hosts: HOSTS, ...options });
  return { ...deployment, deployment, visitor: await start.visitor(t, deployment, {}) };
}

test("the journey, with the default settings", async (t) => {
  const deployment = await deploy(t, await newRealm(), { hosts: HOSTS });
  await t.test("by the dialog, with third-party cookies blocked", async (t) => {
    const visitor = await start.visitor(t, deployment, {});
    await journey(visitor, deployment, true);
    assert.deepEqual(await deployment.doctor(await cookieHeader({ visitor }, deployment)), []);
  });
  for (const [way, attributes] of Object.entries({
    "the site's own login": "",
    "the dialog": 'mediation="required"',
  })) {
    await t.test(`by ${way}, with them allowed`, async (t) => {
      deployment.attributes = attributes;
      t.after(() => (deployment.attributes = ""));
      await journey(await Visitor.arrive(t, await profile(t, true), deployment), deployment, !!attributes);
    });
  }
  await testOtherBrowsers(t, deployment, "realms/.*/auth\\?.*client_id=shop");
  assert.deepEqual([await deployment.doctor(), logLines(deployment)], [[], []]);
});

for (const [proxy, find] of [
  ["Caddy", findCaddy],
  ["Traefik", findTraefik],
]) {
  test(
    `behind ${proxy}, with Keycloak reached at an internal address`,
    async (t) => {
      const kind = await newRealm();
      const deployment = await deploy(t, kind, { hosts: HOSTS, proxy, initArgs: ["--internal-url", kind.origin] });
      await journey(await start.visitor(t, deployment, {}), deployment, true);
      assert.deepEqual([await deployment.doctor(), logLines(deployment)], [[], []]);
      assert.equal((await deployment.findings()).find(({ check }) => check === "bridge.login-status").status, "ok");
    },
    { skip: !find() && !process.env.CI && `${proxy} is not installed` },
  );
}

test('the name goes when the browser is closed, and with "Remember me" it stays', async (t) => {
  const deployment = await deploy(t, await newRealm({ rememberMe: true }), { hosts: HOSTS });
  const browser = await profile(t, false);
  for (const isRemembered of [false, true]) {
    const before = await Visitor.arrive(t, browser, deployment);
    const onPage = (page) => isRemembered && page.check("#rememberMe", { timeout: 1000 });
    assert.equal((await signIn(before, deployment, deployment.shop, "ada", { onPage })).passwords, 1);
    await shows(before, deployment.shop, ADA);
    await before.context.close();

    const after = await Visitor.arrive(t, browser, deployment);
    assert.match(
      await cookieHeader({ visitor: after }, deployment),
      /(?=.*KEYCLOAK_SESSION=)(?=.*fedcm_bridge_visitor=)/,
    );
    await shows(after, deployment.shop, isRemembered ? ADA : GENERIC);
    await after.context.close();
  }
});

test("the name goes at an administrator's sign-out", async (t) => {
  const { visitor, deployment, kind, shop } = await arrive(t);
  await signIn(visitor, deployment, shop, "ada");
  await shows(visitor, shop, ADA);
  await kind.admin("POST", `${await kind.userPath("ada")}/logout`);
  // A token check is reused for so long.
  await sleep(5000);
  await shows(visitor, shop, GENERIC);
  assert.equal((await signIn(visitor, deployment, shop, "bob")).passwords, 1);
  await shows(visitor, shop, BOB);
});

test("the name outlasts the realm's access tokens, and goes at the idle timeout however often it is viewed", async (t) => {
  const { visitor, deployment, kind, shop } = await arrive(t, {
    realm: { accessTokenLifespan: 5, ssoSessionIdleTimeout: 25 },
  });
  await signIn(visitor, deployment, shop, "ada");
  // The view after a sign-in reads the profile again.
  await shows(visitor, shop, ADA);
  const sessions = async () =>
    (await kind.admin("GET", `${await kind.userPath("ada")}/sessions`)).map(({ lastAccess }) => lastAccess);
  const [lastAccess] = await sessions();
  // Real time must pass: first an access token's lifetime, and in the end the session's idle timeout.
  await sleep(6000);
  do await shows(visitor, shop, ADA).then(() => sleep(1000));
  while (Date.now() < lastAccess + 18_000);
  assert.deepEqual(await sessions(), [lastAccess]);
  await sleep(lastAccess + 31_000 - Date.now());
  await shows(visitor, shop, GENERIC);
  assert.equal((await signIn(visitor, deployment, shop, "ada")).passwords, 1);
});

const clickIfThere = async (page, selector) => (await page.isVisible(selector)) && (await page.click(selector), true);

test("a required action ends signed in, with the name that it set", async (t) => {
  const { visitor, deployment, kind, shop } = await arrive(t);
  await kind.admin("PUT", await kind.userPath("ada"), { requiredActions: ["UPDATE_PROFILE"] });
  async function onPage(page) {
    if (!(await page.isVisible("#firstName"))) return;
    await page.fill("#firstName", "Augusta");
    await page.click("[type=submit]");
  }
  await signIn(visitor, deployment, shop, "ada", { onPage });
  await shows(visitor, shop, "Sign in as Augusta ada@example.com");
});

/** RFC 6238. */
function oneTimeCode(secret) {
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000)));
  const mac = createHmac("sha1", secret).update(step).digest();
  return String((mac.readUInt32BE(mac.at(-1) & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}

test("a second factor is asked for once, and ends signed in with a name", async (t) => {
  const { visitor, deployment, kind, shop } = await arrive(t);
  const otp = {
    type: "otp",
    secretData: JSON.stringify({ value: "a secret of the tests" }),
    credentialData: JSON.stringify({ subType: "totp", digits: 6, period: 30, algorithm: "HmacSHA1" }),
  };
  await kind.admin("PUT", await kind.userPath("ada"), { credentials: [otp] });
  let codes = 0;
  async function onPage(page) {
    if (!(await page.isVisible("#otp")) || (await page.inputValue("#otp"))) return;
    await page.fill("#otp", oneTimeCode("a secret of the tests"));
    codes++;
    await page.click("#kc-login");
  }
  assert.deepEqual([(await signIn(visitor, deployment, shop, "ada", { onPage })).passwords, codes], [1, 1]);
  await shows(visitor, shop, ADA);
});

test("a client that needs consent ends signed in with a name, and after two refusals the click is the link's", async (t) => {
  const { visitor, deployment, shop } = await arrive(t, { client: (client) => (client.consentRequired = true) });
  let consents = 0;
  const onPage = async (page) => (await clickIfThere(page, "[name=accept]")) && consents++;
  await signIn(visitor, deployment, shop, "ada", { onPage });
  await shows(visitor, shop, ADA);
  assert.notEqual(consents, 0);

  await logOut(visitor, deployment);
  await signIn(visitor, deployment, shop, "bob", { by: "link" });
  await shows(visitor, shop, GENERIC);
  for (let refusal = 0; refusal < 2; refusal++) {
    visitor.popups.length = 0;
    await visitor.click();
    await (await visitor.popup()).click("[name=cancel]").catch(() => {});
    await becomes(() => visitor.openPopups(), []);
    await visitor.page.locator("fedcm-button button[aria-busy=false]").waitFor();
  }
  await visitor.click();
  await visitor.page.getByText("Signed in as bob@example.com").waitFor();
  assert.deepEqual(visitor.dialogs, []);
});

test("lightweight access tokens end signed in, with a name", async (t) => {
  const client = ({ attributes }) => (attributes["client.use.lightweight.access.token.enabled"] = "true");
  const { visitor, deployment, shop } = await arrive(t, { client });
  await signIn(visitor, deployment, shop, "ada");
  await shows(visitor, shop, ADA);
  assert.deepEqual(logLines(deployment), []);
});

test("a client without the settings that init names still signs in, and the log and the doctor name each", async (t) => {
  for (const [client, label, email, fix] of [
    [(client) => (client.protocolMappers = []), GENERIC, "", /Audience mapper/],
    [(client) => (client.attributes = {}), ADA, "ada@example.com", /Access Token Lifespan/],
  ]) {
    const { visitor, deployment, shop } = await arrive(t, { client });
    assert.deepEqual(await signIn(visitor, deployment, shop, "ada"), { passwords: 1, offered: [email] });
    await shows(visitor, shop, label);
    assert.match(logLines(deployment)[0], fix);
    assert.match(`${await deployment.doctor(await cookieHeader({ visitor }, deployment))}`, fix);
  }
});

test("two realms on one host do not disturb each other", async (t) => {
  const { visitor, deployment: first } = await arrive(t);
  const second = await deploy(t, await newRealm(), { hosts: HOSTS, beside: first, initArgs: ["--no-well-known"] });
  await signIn(visitor, first, first.shop, "ada");
  await shows(visitor, second.wiki, GENERIC);
  await shows(visitor, first.shop, ADA);

  await signIn(visitor, second, second.wiki, "bob");
  await shows(visitor, second.wiki, BOB);
  await shows(visitor, first.shop, ADA);
  await logOut(visitor, second);
  await shows(visitor, second.wiki, GENERIC);
  await shows(visitor, second.wiki, GENERIC);
  await shows(visitor, first.shop, ADA);

  // The second realm has no dialog on another domain.
  second.attributes = 'ux-mode="redirect"';
  assert.deepEqual(await signIn(visitor, second, second.shop, "bob"), { passwords: 1, offered: [] });
  await shows(visitor, first.shop, ADA);
});
