// Reads the provider's discovery document and checks that the bridge can work with it.
import type { ServerMetadata } from "openid-client";
import { urlProblem } from "../../server/index.js";
import { webUrl } from "../../server/internal.js";
import { Problem, SetUpError } from "../problems.js";
import type { AddressSettings } from "./addresses.js";
import { readJson, type Transport } from "./http.js";

export interface DiscoverySettings extends AddressSettings {
  discoveryUrl?: string | undefined;
  tokenCheck?: "userinfo" | "introspection" | undefined;
}

export const DISCOVERY_PATH = "/.well-known/openid-configuration";

export const standardDiscoveryUrl = (issuer: string): string => issuer.replace(/\/$/, "") + DISCOVERY_PATH;

/** The document as the provider wrote it. Rejects with a Problem if there is none, or a SetUpError if the bridge cannot use it. */
export async function fetchDiscovery(transport: Transport, settings: DiscoverySettings): Promise<ServerMetadata> {
  const url = settings.discoveryUrl ?? standardDiscoveryUrl(settings.issuer);
  const fail = (what: string, status?: number): Problem =>
    new Problem("discovery", `${transport.addresses.internal(url)} ${what}`, status);
  const answer = await transport.ask(url, { endpoint: "discovery", lane: "login" }).catch((problem: Problem) => {
    // A proxy may answer anything for a provider that is down.
    throw problem.status ? fail(`answers ${problem.status}`, problem.status) : problem;
  });
  if (answer.status !== 200) throw fail(`answers ${answer.status}`);
  const metadata = readJson(answer.body) as ServerMetadata | undefined;
  if (!webUrl(metadata?.authorization_endpoint) || !webUrl(metadata?.token_endpoint)) {
    throw fail("is not a discovery document");
  }
  if (metadata!.require_pushed_authorization_requests) {
    throw new SetUpError(
      "The provider demands pushed authorization requests (PAR) of every client, and the bridge makes none. " +
        "Have it demand them of each client that needs them instead.",
    );
  }
  return metadata!;
}

/** Rejects with a SetUpError if the document does not fit the settings. */
export async function readDiscovery(transport: Transport, settings: DiscoverySettings): Promise<ServerMetadata> {
  const { issuer, tokenCheck, internalUrl, discoveryUrl } = settings;
  const metadata = await fetchDiscovery(transport, settings);
  if (metadata.issuer !== issuer) {
    throw new SetUpError(
      `bridge.issuer is "${issuer}", and discovery says ${JSON.stringify(metadata.issuer)}. Make them the same.`,
    );
  }
  if (tokenCheck && !metadata[`${tokenCheck}_endpoint`]) {
    throw new SetUpError(
      `bridge.tokenCheck is "${tokenCheck}", and discovery has no ${tokenCheck}_endpoint. Choose another check.`,
    );
  }

  const checked = { ...metadata, authorization_endpoint: transport.addresses.public(metadata.authorization_endpoint!) };
  const allowsHttp = internalUrl || (discoveryUrl ?? issuer).startsWith("http:");
  const backChannel = ["token", "userinfo", "introspection"] as const;
  for (const name of ["authorization", ...(allowsHttp ? [] : backChannel)]) {
    const url = (checked as ServerMetadata)[`${name}_endpoint`];
    if (typeof url === "string" && urlProblem(url)) {
      throw new SetUpError(
        `Discovery names ${JSON.stringify(url)} as the ${name} endpoint, which is not HTTPS. ` +
          "Tell the provider its public address, or have its proxy send X-Forwarded-Proto.",
      );
    }
  }
  return checked;
}
