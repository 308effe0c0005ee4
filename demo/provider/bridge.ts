// A bridge beside the same provider, which it knows only through OpenID Connect. It serves every site but the playground.
import { randomBytes } from "node:crypto";
import { createBridgeHandler } from "fedcm-button/bridge";
import { toNodeHandler, type NodeHandler } from "fedcm-button/server";
import { BRAND } from "../brand.js";
import { BRIDGE, type Registration } from "../registration.js";
import { SESSION_COOKIE } from "./users.js";

export async function startBridge({ provider, sites, clientSecret }: Registration): Promise<NodeHandler> {
  const { firstView, otherDomain, noClick } = sites;
  const config = {
    basePath: BRIDGE.basePath,
    configURL: `${provider}${BRIDGE.basePath}/fedcm.json`,
    brand: { name: BRAND.name, color: BRAND.color, logo: provider + BRAND.logoPath },
    personalizeWithCookies: true,
    bridge: {
      issuer: provider,
      clientId: BRIDGE.clientId,
      sessionCookie: SESSION_COOKIE,
      sessionCookieSameSite: "None" as const,
      logoutUrl: "/logout",
      logoutReturnParam: "next",
    },
    clients: [
      { id: firstView.clientId, origins: [firstView.origin], firstParty: true },
      { id: otherDomain.clientId, origins: [otherDomain.origin] },
      { id: noClick.clientId, origins: [noClick.origin], firstParty: true, autoSignIn: true },
    ],
  };
  return toNodeHandler(
    await createBridgeHandler(config, { clientSecret, cookieKeys: [randomBytes(32).toString("hex")] }),
  );
}
