// npm run example:bridge
// oidc-provider stands in for any provider here, and is not told of the button.
import { once } from "node:events";
import { createServer } from "node:http";
import { createBridgeHandler } from "fedcm-button/bridge";
import { toNodeHandler } from "fedcm-button/server";
import Provider from "oidc-provider";
import { addLoginPage, SETTINGS, SHOP } from "./login-pages.js";
import { PROVIDER, SITE, startSite } from "./site.js";

const [bridgeSecret, shopSecret, cookieKey] = [1, 2, 3].map(() => crypto.randomUUID());

const provider = new Provider(PROVIDER.origin, {
  ...SETTINGS,
  clients: [
    { client_id: "fedcm-button", client_secret: bridgeSecret, redirect_uris: [`${PROVIDER.origin}/button/callback`] },
    { ...SHOP, client_secret: shopSecret },
  ],
});
addLoginPage(provider);
const toProvider = provider.callback();

// This server stands in for the provider's proxy.
let bridge = (request, response, next) => next();
const proxy = createServer((request, response) => bridge(request, response, () => toProvider(request, response)));
await once(proxy.listen(PROVIDER.port, "127.0.0.1"), "listening");

const config = {
  configURL: `${PROVIDER.origin}/button/fedcm.json`,
  brand: { name: "Example" },
  clients: [{ id: "shop", origins: [SITE.origin], initiateLoginUri: `${SITE.origin}/login` }],
  bridge: { issuer: PROVIDER.origin, clientId: "fedcm-button", tokenCheck: "userinfo" },
};
bridge = toNodeHandler(await createBridgeHandler(config, { clientSecret: bridgeSecret, cookieKeys: [cookieKey] }));

console.log('Log in as "ada" or "bob".');
startSite({ issuer: PROVIDER.origin, clientId: "shop", clientSecret: shopSecret });
