// A bridge beside the same provider, which it knows only through OpenID Connect. It serves the page about the first view.
import { randomBytes } from "node:crypto";
import { createBridgeHandler } from "fedcm-button/bridge";
import { toNodeHandler, type NodeHandler } from "fedcm-button/server";
import { BRAND } from "../brand.js";
import { BRIDGE, type Registration } from "../registration.js";
import { SESSION_COOKIE } from "./users.js";

export async function startBridge({ provider, ownSite, clientId, clientSecret }: Registration): Promise<NodeHandler> {
  const config = {
    basePath: BRIDGE.basePath,
    configURL: `${provider}${BRIDGE.basePath}/fedcm.json`,
    brand: { name: BRAND.name, color: BRAND.color, logo: provider + BRAND.logoPath },
    personalizeWithCookies: true,
    bridge: { issuer: provider, clientId: BRIDGE.clientId, sessionCookie: SESSION_COOKIE },
    clients: [{ id: clientId, origins: [ownSite], firstParty: true }],
  };
  return toNodeHandler(
    await createBridgeHandler(config, { clientSecret, cookieKeys: [randomBytes(32).toString("hex")] }),
  );
}
