// Providers that speak only OpenID Connect. Each has the users ada and bob.
import { join } from "node:path";
import { PYTHON } from "../../scripts/programs.js";
import { plainProvider } from "../support/bridge.js";
import { ROOT, scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { startGlewlwyd } from "./glewlwyd.js";

/** oidc-provider's own rule, and no consent for the bridge's client, as init asks. */
async function loadExistingGrant({ oidc: { result, session, client, provider } }) {
  const { clientId } = client;
  const id = result?.consent?.grantId ?? session.grantIdFor(clientId);
  if (id || clientId !== "fedcm-button") return id && provider.Grant.find(id);
  const grant = new provider.Grant({ clientId, accountId: session.accountId });
  grant.addOIDCScope("openid profile email");
  await grant.save();
  return grant;
}

/** By their names in the manual. `fields` are the login form's, and `next` is a control that leads on from any other page. */
export const PLAIN_PROVIDERS = {
  "django-oauth-toolkit 1.7": {
    fields: ["[name=username]", "[name=password]", "button"],
    logOut: (page, origin) => page.goto(`${origin}/accounts/logout/`),
    issuerPath: "/o",
    logoutPath: "/accounts/logout/",
    async start(t, port, origin, clients) {
      const script = join(ROOT, "test/interop/django-provider/provider_app.py");
      await serve(t, `http://127.0.0.1:${port}/`, [
        PYTHON,
        script,
        await scratch(t),
        port,
        origin,
        JSON.stringify(clients),
      ]);
      return { rename: (name) => fetch(`http://127.0.0.1:${port}/rename-ada/?name=${name}`) };
    },
  },

  "Glewlwyd 2.7": {
    fields: ["#username", "#password", "#loginbut"],
    next: ["input[type=checkbox]:not(:checked)", "button:has-text('Grant access')", "button:has-text('Continue')"],
    issuerPath: "/api/oidc",
    keepsCookie: true,
    siteParams: { scope: "openid", g_continue: "" },
    async logOut(page, origin) {
      await page.goto(`${origin}/config`);
      await page.evaluate(() => fetch("/api/auth/", { method: "DELETE" }).then(({ ok }) => ok));
    },
    /** Its session takes a second user, and keeps its cookie's value. */
    async addUser(page, origin, username) {
      await page.goto(`${origin}/config`);
      const init = { method: "POST", headers: { "Content-Type": "application/json" } };
      const body = JSON.stringify({ username, password: `${username}-password` });
      await page.evaluate((request) => fetch("/api/auth/", request).then(({ ok }) => ok), { ...init, body });
    },
    start: startGlewlwyd,
  },

  "oidc-provider 9": {
    fields: ["[name=login]", "[name=password]", "button"],
    next: ["button:has-text('Continue')"],
    async logOut(page, origin) {
      await page.goto(`${origin}/session/end`);
      await Promise.all([page.waitForNavigation(), page.click("[name=logout]")]);
    },
    start(t, port, origin, clients) {
      const { provider, users } = plainProvider(t, origin, clients, { loadExistingGrant });
      provider.proxy = true;
      users.set("bob", { sub: "bob", name: "Bob", email: "bob@example.com" });
      const server = provider.listen(port, "127.0.0.1");
      t.after(() => server.close().closeAllConnections());
      return { rename: (given_name) => Object.assign(users.get("ada"), { given_name }) };
    },
  },
};
