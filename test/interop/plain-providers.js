// Providers that speak only OpenID Connect. Each has the users ada and bob.
import { join } from "node:path";
import { PYTHON } from "../../scripts/programs.js";
import { plainProvider } from "../support/bridge.js";
import { ROOT, scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { startGlewlwyd } from "./glewlwyd.js";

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
    },
  },

  "Glewlwyd 2.7": {
    fields: ["#username", "#password", "#loginbut"],
    next: ["input[type=checkbox]:not(:checked)", "button:has-text('Grant access')", "button:has-text('Continue')"],
    issuerPath: "/api/oidc",
    siteParams: { scope: "openid", g_continue: "" },
    async logOut(page, origin) {
      await page.goto(`${origin}/config`);
      await page.evaluate(() => fetch("/api/auth/", { method: "DELETE" }).then(({ ok }) => ok));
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
      const { provider, users } = plainProvider(t, origin, clients);
      users.set("bob", { sub: "bob", name: "Bob", email: "bob@example.com" });
      const server = provider.listen(port, "127.0.0.1");
      t.after(() => server.close().closeAllConnections());
    },
  },
};
