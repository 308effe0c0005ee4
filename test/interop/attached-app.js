// An app behind nginx and beside a deployment, with the button added as an operator would add it.
import assert from "node:assert/strict";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { SECRET } from "../support/bridge.js";
import { scratch } from "../support/cli.js";
import { startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { TLS } from "../support/tls.js";
import { listen } from "../support/world.js";
import { APPS } from "./apps.js";
import { cli } from "./deployment.js";

/** The apps' servers cannot resolve the provider's name, so they reach it on loopback. */
async function endpointsOf(t, { issuerOrigin, upstream, kind }) {
  const forwarded = { "x-forwarded-host": new URL(issuerOrigin).host, "x-forwarded-proto": "https" };
  const { origin } = await listen(t, async (request, response) => {
    const { method, url, headers } = request;
    const body = method === "POST" ? await buffer(request) : undefined;
    const passed = Object.entries(headers).filter(([name]) => /^(authorization|content-type)$/.test(name));
    const answer = await fetch(upstream + url, { method, body, headers: [...passed, ...Object.entries(forwarded)] });
    const internal = /("(?:token_endpoint|userinfo_endpoint|jwks_uri)":")https:\/\/[^/]+/g;
    response.writeHead(answer.status, { "Content-Type": "application/json" });
    response.end((await answer.text()).replace(internal, `$1${origin}`));
  });
  const discovery = `${origin}${kind.issuerPath}/.well-known/openid-configuration`;
  const found = await (await fetch(discovery)).json();
  const { issuer, authorization_endpoint: authorization, token_endpoint: token, userinfo_endpoint: userinfo } = found;
  return { discovery, issuer, authorization, token, userinfo };
}

/** The indented lines under the sentence that matches. */
const linesUnder = (printed, sentence) =>
  new RegExp(`${sentence}.*:\n\n((?:  .*\n)+)`).exec(printed)?.[1].replace(/^ {2}/gm, "") ?? "";

/** `route` is "setting", "nginx" or "static". The app's headers and access rules are in its server block and its location. */
export async function attachApp(
  t,
  deployment,
  name,
  { route, host = "tools.example.localhost", more = ["--first-party"] },
) {
  const [front, port, out] = [await freePort(), await freePort(), await scratch(t)];
  const [origin, upstream, id] = [`https://${host}:${front}`, `http://127.0.0.1:${port}`, `${name}-${front}`];
  await deployment.kind.admin("POST", "/clients", { clientId: id, secret: SECRET, redirectUris: [`${origin}/*`] });

  async function attach(...args) {
    const { code, stdout, stderr } = await cli([
      "attach",
      "--config",
      deployment.configPath,
      "--client-id",
      id,
      ...args,
    ]);
    assert.equal(code, 0, stderr);
    return stdout;
  }
  const forNginx = ["--out", join(out, name), "--upstream", upstream, ...(route === "static" ? ["--static"] : [])];
  const printed = await attach("--app", name, "--origin", origin, ...more, ...(route === "setting" ? [] : forNginx));
  const pasted = route === "setting" ? linesUnder(printed, "restart") : undefined;
  const output = await APPS[name].start(t, { origin, port, id, endpoints: await endpointsOf(t, deployment), pasted });

  await startNginx(
    t,
    front,
    `add_header Strict-Transport-Security "max-age=0" always;
    proxy_set_header Host $http_host;
    proxy_set_header X-Forwarded-Proto $scheme;
    proxy_set_header X-Forwarded-Host $http_host;
    proxy_buffer_size 16k; proxy_buffers 4 16k;
    ${linesUnder(printed, "server block")}
    location / {
      ${linesUnder(printed, "app's location")}
      allow 127.0.0.1; deny all;
      proxy_pass ${upstream};
    }`,
    `ssl_certificate ${TLS.certFile}; ssl_certificate_key ${TLS.keyFile}; ${linesUnder(printed, "http block")}`,
  );
  const doctor = () => cli(["doctor", "--config", deployment.configPath, "--client-id", id]);
  return { ...APPS[name], id, origin, upstream, attach, doctor, output };
}
