// Reads the provider's discovery document and checks that the bridge can work with it.
import type { ServerMetadata } from "openid-client";
import { urlProblem } from "../../server/index.js";
import { webUrl } from "../../server/internal.js";
import { Problem, SetUpError } from "../problems.js";
import type { AddressSettings } from "./addresses.js";
import { asObject } from "./message.js";
import type { Transport } from "./transport.js";

export interface DiscoverySettings extends AddressSettings {
  discoveryUrl?: string | undefined;
  tokenCheck?: "userinfo" | "introspection" | undefined;
}

export const DISCOVERY_PATH = "/.well-known/openid-configuration";

export const standardDiscoveryUrl = (issuer: string): string => issuer.replace(/\/$/, "") + DISCOVERY_PATH;

/** The document as the provider wrote it. Rejects with a Problem if there is none. */
export async function fetchDiscovery(transport: Transport, settings: DiscoverySettings): Promise<ServerMetadata> {
  const url = settings.discoveryUrl ?? standardDiscoveryUrl(settings.issuer);
  const fail = (what: string, answer?: Problem): Problem =>
    new Problem("discovery", `${transport.addresses.internal(url)} ${what}`, answer);
  const answer = await transport.ask(url, { endpoint: "discovery", lane: "login" }).catch((problem: Problem) => {
    // A proxy may answer anything for a provider that is down.
    throw problem.status ? fail(`answers ${problem.status}`, problem) : problem;
  });
  if (answer.status !== 200) throw fail(`answers ${answer.status}`);
  const metadata = asObject(answer.body) as ServerMetadata | undefined;
  if (!webUrl(metadata?.authorization_endpoint) || !webUrl(metadata?.token_endpoint)) {
    throw fail("is not a discovery document");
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
  const backChannel = ["token", "userinfo", ...(tokenCheck ? [tokenCheck] : [])] as const;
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
