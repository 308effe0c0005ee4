// A link, and the manual's recipes, as ways to start a login at Keycloak. Each serves `deployment.shop`, with its control wrapped or not.
import { readFile, writeFile } from "node:fs/promises";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { findOauth2Proxy } from "../../scripts/programs.js";
import { SECRET } from "../support/bridge.js";
import { scratch } from "../support/cli.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { listen } from "../support/world.js";
import { buildSpringApp, NEEDS_SPRING, startSpringApp } from "./spring.js";

const RECIPES = "docs/recipes.md";

/** The manual's sample that has this text, for this deployment. Unwrapped, it lacks the script and the element's tags. */
function recipe({ issuerOrigin, kind }, language, text, isWrapped = true) {
  const sample = samples(language, RECIPES)
    .find((each) => each.includes(text))
    .replace("https://id.example", issuerOrigin)
    .replace(/(?<=realms\/|realm: ")acme/, kind.realm);
  return isWrapped ? sample : sample.replace(/<script async.*|<\/?fedcm-button.*?>/g, "");
}

/** Passes each request on to a port, as a proxy that ends TLS does. */
const forwardTo = (port) => (request, response) => {
  const headers = { ...request.headers, "x-forwarded-proto": "https", "x-forwarded-host": request.headers.host };
  const upstream = httpRequest({ host: "127.0.0.1", port, method: request.method, path: request.url, headers });
  upstream.on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
  request.pipe(upstream.on("error", () => response.destroy()));
};

/** Go and Java do not find names under .localhost, so their own requests go straight to Keycloak. */
function endpointsOf({ kind, config }, params) {
  const direct = `${kind.origin}${kind.issuerPath}/protocol/openid-connect`;
  const query = params ? `?${new URLSearchParams(params)}` : "";
  return {
    authorization: `${config.bridge.issuer}/protocol/openid-connect/auth${query}`,
    token: `${direct}/token`,
    jwks: `${direct}/certs`,
  };
}

let springJar;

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
      const { config, shop } = deployment;
      await changeClient(deployment);
      const templates = await scratch(t);
      await writeFile(join(templates, "sign_in.html"), recipe(deployment, "html", "{{define", isWrapped));
      const app = await listen(t, ({ headers }, response) =>
        sendHtml(response, `Signed in as ${headers["x-forwarded-email"]}`),
      );

      const port = await freePort();
      const { authorization, token, jwks } = endpointsOf(deployment, params);
      const flags = {
        provider: "oidc",
        "oidc-issuer-url": config.bridge.issuer,
        "skip-oidc-discovery": true,
        "login-url": authorization,
        "redeem-url": token,
        "oidc-jwks-url": jwks,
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
      deployment.listener = forwardTo(port);
    },
  },

  "Spring Security's login link": {
    needs: NEEDS_SPRING,
    async start(t, deployment, { params }, isWrapped) {
      await changeClient(deployment);
      const addBean = (source) => source.replace("// The manual's sample goes here.", samples("java", RECIPES)[0]);
      const jar = await (springJar ??= buildSpringApp("spring-site", { "src/main/java/example/Site.java": addBean }));
      const [pages, port] = [await scratch(t), await freePort()];
      await writeFile(join(pages, "login.html"), recipe(deployment, "html", "/oauth2/authorization/", isWrapped));
      const { authorization, token, jwks } = endpointsOf(deployment, params);
      const client = Object.entries({
        "registration.acme.client-id": "shop",
        "registration.acme.client-secret": SECRET,
        "registration.acme.scope": "openid,profile,email",
        "registration.acme.authorization-grant-type": "authorization_code",
        "registration.acme.redirect-uri": "{baseUrl}/login/oauth2/code/acme",
        "provider.acme.authorization-uri": authorization,
        "provider.acme.token-uri": token,
        "provider.acme.jwk-set-uri": jwks,
      });
      await startSpringApp(t, jar, port, {
        "spring.web.resources.static-locations": `file:${pages}/`,
        ...Object.fromEntries(client.map(([name, value]) => [`spring.security.oauth2.client.${name}`, value])),
      });
      deployment.listener = forwardTo(port);
    },
  },

  "keycloak-js's login()": {
    async start(t, deployment, { options }, isWrapped) {
      await changeClient(deployment, { publicClient: true, webOrigins: [deployment.shop] });
      const code = recipe(deployment, "js", "keycloak-js").replace(
        "login()",
        `login(${JSON.stringify(options) ?? ""})`,
      );
      const page = `<script type="importmap">{ "imports": { "keycloak-js": "/keycloak.js" } }</script>
        <main>${recipe(deployment, "html", 'id="sign-in"', isWrapped)}</main><script type="module">${code}</script>`;
      deployment.listener = async ({ url }, response) => {
        if (!/^\/[\w-]+\.js$/.test(url)) return sendHtml(response, page);
        const script = await readFile(new URL(`.${url}`, import.meta.resolve("keycloak-js")));
        response.writeHead(200, { "Content-Type": "text/javascript" }).end(script);
      };
    },
  },
};
