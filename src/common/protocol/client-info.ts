import { queryOf } from "../web-url.js";
import { CLIENT_PATH } from "./routes.js";

/** What anyone may know about a client. */
export interface ClientInfo {
  origins: string[];
  /** The client's `initiateLoginUri`, with `iss` added. */
  login?: string | undefined;
  /** Present if the provider is a bridge. */
  bridge?: {
    /** The bridge asks its provider for a new session's name inside a page view. */
    asksOnView: boolean;
    autoSignIn?: boolean | undefined;
    /** Only in a live answer: the provider is down, or nothing can confirm a session there. */
    isProviderDown?: boolean | undefined;
    /** With any other value, a pinned script of 0.5 would send clicks to a redirect that is gone. */
    frameLearnsOn: "any-site";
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
