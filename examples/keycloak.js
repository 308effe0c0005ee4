// npm run example:keycloak
// Real Keycloak, the bridge and a site, set up by the steps of docs/keycloak.md. It needs Java 17 and Maven.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer, request as httpRequest } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startKeycloak, VERSION } from "./keycloak/server.js";
import { PROVIDER, SITE, startSite } from "./site.js";

const KEYCLOAK_PORT = process.env.KEYCLOAK_PORT ?? 5184;
const BRIDGE_PORT = process.env.BRIDGE_PORT ?? 5185;
const CLI = fileURLToPath(new URL("cli.js", import.meta.resolve("fedcm-button/server")));
const issuer = `${PROVIDER.origin}/realms/acme`;
const [adminPassword, bridgeSecret, shopSecret, cookieKey] = [1, 2, 3, 4].map(() => crypto.randomUUID());
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

// So that Keycloak and the bridge stop with this process.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit());

console.log(`Starting Keycloak ${VERSION}. The first start fetches 180 MB and takes a minute or two.`);
const keycloak = await startKeycloak({ port: KEYCLOAK_PORT, publicOrigin: PROVIDER.origin, adminPassword });
const shop = {
  clientId: "shop",
  secret: shopSecret,
  baseUrl: SITE.href,
  redirectUris: [`${SITE.origin}/callback`],
  attributes: { "post.logout.redirect.uris": SITE.href },
};
const realm = readJson(new URL("keycloak/realm.json", import.meta.url));
await keycloak.admin("POST", "", { ...realm, rememberMe: true, clients: [shop] });

// This server stands in for your proxy, with the two routes that init writes.
const proxy = createServer((request, response) => {
  const isBridge = request.url.startsWith("/realms/acme/button/") || request.url === "/.well-known/web-identity";
  const { method, url: path, headers } = request;
  const upstream = httpRequest({
    host: "127.0.0.1",
    port: isBridge ? BRIDGE_PORT : KEYCLOAK_PORT,
    method,
    path,
    headers,
  });
  upstream.on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
  upstream.on("error", () => (response.headersSent ? response.destroy() : response.writeHead(502).end("Bad gateway")));
  request.pipe(upstream);
});
await once(proxy.listen(PROVIDER.port, "127.0.0.1"), "listening");

const out = mkdtempSync(join(tmpdir(), "fedcm-button-"));
process.once("exit", () => rmSync(out, { recursive: true }));
const init = ["init", "--issuer", issuer, "--client-id", "fedcm-button", "--site", `shop=${SITE.origin}`];
await promisify(execFile)(process.execPath, [CLI, ...init, "--name", "Example", "--out", out]);
await keycloak.admin("POST", "/acme/clients", { ...readJson(join(out, "keycloak-client.json")), secret: bridgeSecret });

const bridge = spawn(process.execPath, [CLI, "serve", "--config", join(out, "bridge.json"), "--port", BRIDGE_PORT], {
  env: { ...process.env, FEDCM_BRIDGE_CLIENT_SECRET: bridgeSecret, FEDCM_BRIDGE_COOKIE_KEYS: cookieKey },
  stdio: ["ignore", "pipe", "inherit"],
});
process.once("exit", () => bridge.kill());
await once(bridge.stdout, "data");

console.log(`The files that init wrote are in ${out}`);
console.log(`Keycloak's console is at ${PROVIDER.origin}/admin/, for "admin" with the password ${adminPassword}`);
console.log('Log in as "ada" with "ada-password", or as "bob" with "bob-password".');
startSite({ issuer, clientId: "shop", clientSecret: shopSecret });
