// Sites on real client libraries. Each has a page at / that wraps its control, or else names the user in #user.
import { join } from "node:path";
import { ExpressAuth, getSession } from "@auth/express";
import { UnstorageAdapter } from "@auth/unstorage-adapter";
import express from "express";
import openIdConnect from "express-openid-connect";
import { createStorage } from "unstorage";
import { PYTHON } from "../../scripts/programs.js";
import { ROOT, scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { startNext } from "./next.js";

const SECRET = "a secret of the tests, with 32 characters or more";

const page = (issuer, user, control) =>
  user
    ? `<p id="user">${user}</p>`
    : `<!doctype html><script async src="${issuer}/button/embed.js"></script><fedcm-button client-id="shop" hand-off>${control}</fedcm-button>`;

function run(t, app, origin) {
  const server = app.listen(new URL(origin).port, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
}

/** `start` takes the test, the site's origin, and the provider's issuer. */
export const SITES = {
  "@auth/express": {
    callback: "/auth/callback/idp",
    start(t, origin, issuer) {
      const config = {
        secret: SECRET,
        trustHost: true,
        adapter: UnstorageAdapter(createStorage()),
        providers: [{ id: "idp", name: "Example", type: "oidc", issuer, clientId: "shop", clientSecret: "secret" }],
        callbacks: { session: ({ session, user }) => ({ ...session, user }) },
      };
      const app = express().use("/auth", ExpressAuth(config));
      app.get("/", async (request, response) => {
        const csrf = await fetch(`${origin}/auth/csrf`, { headers: { cookie: request.headers.cookie ?? "" } });
        const field = `<input type="hidden" name="csrfToken" value="${(await csrf.json()).csrfToken}">`;
        const form = `<form method="post" action="/auth/signin/idp">${field}<button>Sign in</button></form>`;
        response.set("Set-Cookie", csrf.headers.getSetCookie());
        response.send(page(issuer, (await getSession(request, config))?.user.id, form));
      });
      run(t, app, origin);
    },
  },

  "express-openid-connect": {
    callback: "/callback",
    start(t, origin, issuer) {
      const app = express().use(
        openIdConnect.auth({
          issuerBaseURL: issuer,
          baseURL: origin,
          clientID: "shop",
          clientSecret: "secret",
          secret: SECRET,
          authRequired: false,
          // Its default, an ID token by form post, needs HTTPS.
          authorizationParams: { response_type: "code" },
        }),
      );
      app.get("/", ({ oidc }, response) => response.send(page(issuer, oidc.user?.sub, '<a href="/login">Sign in</a>')));
      run(t, app, origin);
    },
  },

  "next-auth": {
    callback: "/api/auth/callback/idp",
    // Next.js calls itself localhost, whatever address it was asked at.
    hosts: { site: "localhost", provider: "127.0.0.1" },
    start: (t, origin, issuer) =>
      startNext(t, "next-site", origin, { ISSUER: issuer, AUTH_SECRET: SECRET, AUTH_URL: origin }),
  },

  "django-allauth": {
    callback: "/accounts/keycloak/login/callback/",
    configuration: {
      routes: Object.fromEntries(
        Object.entries({ authorization: "auth", token: "token", userinfo: "userinfo" }).map(([name, path]) => [
          name,
          `/realms/main/protocol/openid-connect/${path}`,
        ]),
      ),
    },
    async start(t, origin, issuer) {
      const script = join(ROOT, "test/interop/django-site/site_app.py");
      await serve(t, origin, [PYTHON, script, await scratch(t), new URL(origin).port, issuer]);
    },
  },
};
