import { queryOf } from "../web-url.js";
import type { LearningSites } from "./learning.js";
import { CLIENT_PATH } from "./routes.js";

/** What anyone may know about a client. */
export interface ClientInfo {
  origins: string[];
  /** The client's `initiateLoginUri`, with `iss` added. */
  login?: string | undefined;
  /** The way there through a bridge, which learns the visitor's name on it. */
  enter?: string | undefined;
  /** Present if the provider is a bridge. */
  bridge?: {
    firstParty: boolean;
    frameLearnsOn?: LearningSites | undefined;
    /** The client's origins that share the provider's registrable domain. */
    ownSiteOrigins?: string[];
    /** Only in a live answer. */
    isProviderDown?: boolean;
    /** Only for the script of version 0.4: where a click that opens no dialog goes through the bridge. */
    origins: string[];
  };
}

/** A "revalidated" answer shows that the server is up. For a "live" one, a bridge asks its provider too. */
export type Freshness = "revalidated" | "live";

const TIMEOUT_MS = 5000;

/** An unknown client has no origins. Undefined means that the provider gave no usable answer. */
export async function fetchClientInfo(
  base: string,
  clientId: string,
  freshness?: Freshness,
): Promise<ClientInfo | undefined> {
  try {
    const query = queryOf({ client_id: clientId, live: freshness === "live" ? 1 : undefined });
    const response = await fetch(base + CLIENT_PATH + query, {
      cache: freshness && "no-cache",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const info = (await response.json()) as ClientInfo;
    return info.origins ? info : undefined;
  } catch {
    return undefined;
  }
}
