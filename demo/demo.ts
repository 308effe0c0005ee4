import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createProvider } from "./provider/index.js";
import { sitesAt } from "./registration.js";
import { createSite } from "./site/index.js";

export interface Demo {
  provider: string;
  site: string;
  close(): void;
}

async function listen(port: number, host: string): Promise<[Server, string]> {
  const server = createServer().listen(port, "127.0.0.1");
  await once(server, "listening");
  return [server, `http://${host}:${(server.address() as AddressInfo).port}`];
}

/** To a browser, localhost and 127.0.0.1 are two sites. Port 0 picks a free one. */
export async function startDemo(providerPort: number, sitePort: number): Promise<Demo> {
  const [providerServer, provider] = await listen(providerPort, "localhost");
  const [siteServer, site] = await listen(sitePort, "127.0.0.1");
  const registration = { provider, sites: sitesAt(site), clientSecret: randomBytes(32).toString("hex") };

  // A request that comes while the pages are being built waits for them.
  const providerApp = createProvider(registration);
  const siteApp = providerApp.then(({ scriptUrl }) => createSite(registration, scriptUrl));
  providerServer.on("request", async (request, response) => (await providerApp).listener(request, response));
  siteServer.on("request", async (request, response) => (await siteApp)(request, response));
  await siteApp;

  return {
    provider,
    site,
    close: () => [providerServer, siteServer].forEach((server) => server.close().closeAllConnections()),
  };
}
