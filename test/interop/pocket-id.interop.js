// The bridge on Pocket ID 2.9, where the machine has it. Its pages need a passkey, so the test calls the API as they do.
import assert from "node:assert/strict";
import { test } from "node:test";
import { findPocketId } from "../../scripts/programs.js";
import { Agent } from "../support/agent.js";
import { KEY, shown } from "../support/bridge.js";
import { scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { sleep } from "../support/wait.js";
import { deploy } from "./deployment.js";

const NEEDS_POCKET_ID = { skip: !findPocketId() && "Pocket ID was not found, in the PATH or POCKET_ID_PATH" };

const asJson = (method, body, headers) => ({
  method,
  headers: { "Content-Type": "application/json", ...headers },
  body: JSON.stringify(body),
});
const userOf = (name) => ({ username: name, firstName: name, displayName: name, email: `${name}@example.com` });

/** For `deploy`. */
function pocketId() {
  const secrets = {};
  const kind = {
    secretOf: (id) => secrets[id],
    async start(t, port, origin, clients) {
      const env = { APP_URL: origin, HOST: "127.0.0.1", PORT: port, ENCRYPTION_KEY: KEY, STATIC_API_KEY: KEY };
      await serve(t, `http://127.0.0.1:${port}/healthz`, [findPocketId()], {
        cwd: await scratch(t),
        env: { ...env, ANALYTICS_DISABLED: "true", VERSION_CHECK_DISABLED: "true" },
      });
      kind.admin = async (method, path, body = {}) => {
        const response = await fetch(`http://127.0.0.1:${port}/api${path}`, asJson(method, body, { "X-API-KEY": KEY }));
        assert.ok(response.ok, `${path} answers ${response.status}`);
        return response.json();
      };
      for (const { client_id: id, redirect_uris: callbackURLs } of clients) {
        await kind.admin("POST", "/oidc/clients", { id, name: id, callbackURLs });
        secrets[id] = (await kind.admin("POST", `/oidc/clients/${id}/secret`)).secret;
      }
    },
  };
  return kind;
}

test("Pocket ID, where the bridge cannot ask and confirms by a URL", NEEDS_POCKET_ID, async (t) => {
  const { kind, provider: origin, printed, config, output } = await deploy(t, pocketId());
  assert.match(printed, /^The provider is Pocket ID\./);
  assert.deepEqual([config.bridge.frameLogin, config.bridge.sessionCheck.url], ["off", "/api/users/me"]);
  const [ada, bob] = await Promise.all(["ada", "bob"].map((name) => kind.admin("POST", "/users", userOf(name))));
  const agent = new Agent({ origin, base: "/button" });

  async function logIn({ id }) {
    const { token } = await kind.admin("POST", `/users/${id}/one-time-access-token`, { ttl: "15m" });
    await agent.send(`${origin}/api/one-time-access-token/${token}`, { method: "POST" });
  }
  async function passPopup() {
    const query = new URL((await agent.send(`${origin}/button/fedcm/login`)).headers.get("location")).searchParams;
    const request = {
      clientID: query.get("client_id"),
      scope: query.get("scope"),
      callbackURL: query.get("redirect_uri"),
      nonce: query.get("nonce"),
      codeChallenge: query.get("code_challenge"),
      codeChallengeMethod: "S256",
    };
    const { code, issuer } = await (await agent.send(`${origin}/api/oidc/authorize`, asJson("POST", request))).json();
    await agent.visit(`/button/callback?${new URLSearchParams({ code, iss: issuer, state: query.get("state") })}`);
  }

  await logIn(ada);
  assert.deepEqual(await shown(agent), []);
  await passPopup();
  assert.deepEqual(await shown(agent), ["ada@example.com"]);

  await logIn(bob);
  assert.deepEqual(await shown(agent), [], "another user's cookie");
  await passPopup();
  assert.deepEqual(await shown(agent), ["bob@example.com"]);

  await kind.admin("PUT", `/users/${bob.id}`, { ...userOf("bob"), disabled: true });
  await sleep(5000);
  assert.deepEqual(await shown(agent), [], "a disabled account");

  await logIn(ada);
  await passPopup();
  assert.deepEqual(await shown(agent), ["ada@example.com"]);
  await agent.send(`${origin}/api/webauthn/logout`, { method: "POST" });
  assert.deepEqual(await shown(agent), [], "a logout");
  assert.match(output(), /^Serving \S+\n$/);
});
