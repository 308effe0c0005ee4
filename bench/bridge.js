import { SECRET, startBridge } from "../test/support/bridge.js";
import { freePort } from "../test/support/ports.js";
import { bursts, manySites, slowClients } from "./bridge-memory.js";
import { besideOauth2Proxy } from "./bridge-rate.js";
import { cpuOfViews, startKeycloakVisitors, visitorsOf } from "./bridge-visitors.js";

export async function bridge(t) {
  const proxyPort = await freePort();
  const redirect_uris = [`http://127.0.0.1:${proxyPort}/oauth2/callback`];
  const options = {
    bridge: { sessionCookie: "sid" },
    config: { personalizeWithCookies: true },
    clients: [{ client_id: "oauth2-proxy", client_secret: SECRET, redirect_uris }],
  };
  // The provider's advice on its defaults may be printed here.
  const setUp = await startBridge({ ...t, mock: { method() {} } }, options);
  const agent = await setUp.logIn();
  const withLaxCookie = await visitorsOf(setUp.origin, setUp.config, [agent], 500);

  // Keycloak starts late, so that it takes no time from the first row.
  let started;
  const startKeycloak = () => (started ??= startKeycloakVisitors(t));
  await besideOauth2Proxy(t, setUp, proxyPort, withLaxCookie, startKeycloak);
  const keycloak = await startKeycloak();
  if (keycloak) for (const part of [cpuOfViews, bursts, manySites, slowClients]) await part(t, keycloak);
}
