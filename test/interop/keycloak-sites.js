// Three ways in which a site starts its login at Keycloak. Each serves `deployment.shop`, with its control wrapped or not.
import { readFile, writeFile } from "node:fs/promises";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { findOauth2Proxy } from "../../scripts/programs.js";
import { SECRET } from "../support/bridge.js";
import { scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { listen } from "../support/world.js";

const wrap = ({ config }, control, isWrapped) =>
  isWrapped
    ? `<script async src="${new URL("embed.js", config.configURL)}"></script>
       <fedcm-button client-id="shop" hand-off>${control}</fedcm-button>`
    : control;

async function changeClient({ kind, shop }, changes) {
  const [client] = await kind.admin("GET", "/clients?clientId=shop");
  await kind.admin("PUT", `/clients/${client.id}`, { ...client, redirectUris: [`${shop}/*`], ...changes });
}

const sendHtml = (response, html) =>
  response.writeHead(200, { "Content-Type": "text/html" }).end(`<!doctype html>${html}`);

/** `start` takes what the site asks for, as `params` of its request and as `options` of keycloak-js. */
export const KEYCLOAK_SITES = {
  "a link": {
    start(t, deployment, { params }, isWrapped) {
      deployment.params = params;
      deployment.listener = (request, response, site) => {
        if (isWrapped || request.url !== "/" || /shop_/.test(request.headers.cookie ?? ""))
          return site(request, response);
        sendHtml(response, '<a href="/login">Sign in</a>');
      };
    },
  },

  "oauth2-proxy's sign-in form": {
    needs: { skip: !findOauth2Proxy() && !process.env.CI && "oauth2-proxy is not installed" },
    async start(t, deployment, { params }, isWrapped) {
      const { kind, config, shop } = deployment;
      await changeClient(deployment);
      const templates = await scratch(t);
      const form = `<form method="GET" action="{{.ProxyPrefix}}/start">
        <input type="hidden" name="rd" value="{{.Redirect}}"><button type="submit">Sign in</button></form>`;
      const page = `{{define "sign_in.html"}}<!doctype html>${wrap(deployment, form, isWrapped)}{{end}}`;
      await writeFile(join(templates, "sign_in.html"), page);
      const app = await listen(t, ({ headers }, response) =>
        sendHtml(response, `Signed in as ${headers["x-forwarded-email"]}`),
      );

      const port = await freePort();
      // Go does not find names under .localhost, so its own requests go straight to Keycloak.
      const direct = `${kind.origin}${kind.issuerPath}/protocol/openid-connect`;
      const flags = {
        provider: "oidc",
        "oidc-issuer-url": config.bridge.issuer,
        "skip-oidc-discovery": true,
        "login-url": `${config.bridge.issuer}/protocol/openid-connect/auth?${new URLSearchParams(params)}`,
        "redeem-url": `${direct}/token`,
        "oidc-jwks-url": `${direct}/certs`,
        "client-id": "shop",
        "client-secret": SECRET,
        "cookie-secret": "s".repeat(32),
        "email-domain": "*",
        "insecure-oidc-allow-unverified-email": true,
        "http-address": `127.0.0.1:${port}`,
        "redirect-url": `${shop}/oauth2/callback`,
        "custom-templates-dir": templates,
        upstream: app.origin,
      };
      const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
      await serve(t, `http://127.0.0.1:${port}/ping`, [findOauth2Proxy(), ...args]);
      deployment.listener = (request, response) => {
        // Its sign-in page ends a session, and with it a login that is under way.
        if (request.url === "/favicon.ico") return response.writeHead(404).end();
        const { method, url: path, headers } = request;
        const upstream = httpRequest({ host: "127.0.0.1", port, method, path, headers });
        upstream.on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
        request.pipe(upstream.on("error", () => response.destroy()));
      };
    },
  },

  "keycloak-js's login()": {
    async start(t, deployment, { options }, isWrapped) {
      const { issuerOrigin, kind, shop } = deployment;
      await changeClient(deployment, { publicClient: true, webOrigins: [shop] });
      const settings = { url: issuerOrigin, realm: kind.issuerPath.split("/").at(-1), clientId: "shop" };
      const page = `${wrap(deployment, '<button id="login" disabled>Sign in</button>', isWrapped)}
        <script type="module">
          import Keycloak from "/keycloak.js";
          const keycloak = new Keycloak(${JSON.stringify(settings)});
          if (await keycloak.init()) document.body.textContent = "Signed in as " + keycloak.idTokenParsed.email;
          else Object.assign(login, { disabled: false, onclick: () => keycloak.login(${JSON.stringify(options)}) });
        </script>`;
      deployment.listener = async ({ url }, response) => {
        if (!/^\/[\w-]+\.js$/.test(url)) return sendHtml(response, page);
        const script = await readFile(new URL(`.${url}`, import.meta.resolve("keycloak-js")));
        response.writeHead(200, { "Content-Type": "text/javascript" }).end(script);
      };
    },
  },
};
