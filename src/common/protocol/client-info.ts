import { queryOf } from "../web-url.js";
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
    /** The client's origins on which a click that opens no dialog should go through the bridge. */
    origins: string[];
  };
}

const TIMEOUT_MS = 5000;

/** An unknown client has no origins. Undefined means that the provider gave no usable answer. */
export async function fetchClientInfo(
  base: string,
  clientId: string,
  cache?: RequestCache,
): Promise<ClientInfo | undefined> {
  try {
    const response = await fetch(`${base}${CLIENT_PATH}${queryOf({ client_id: clientId })}`, {
      cache,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const info = (await response.json()) as ClientInfo;
    return info.origins ? info : undefined;
  } catch {
    return undefined;
  }
}
