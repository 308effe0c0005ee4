import { fetchClientInfo, type ClientInfo } from "../common/protocol/client-info.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";

// embed.js is the same for every client, so it asks about one only when that matters.
const answers: Record<string, ClientInfo | undefined> = {};

export const knownClient = ({ base }: EmbedSettings, clientId: string): ClientInfo | undefined =>
  answers[base + clientId];

/** The error for an origin, if the provider has said that it is not one of the client's. */
export function refusal(
  settings: EmbedSettings,
  clientId: string,
  origin = location.origin,
): FedcmButtonError | undefined {
  const origins = knownClient(settings, clientId)?.origins;
  if (!origins || origins.includes(origin)) return undefined;
  const client = origins.length ? "client" : "unknown client";
  return new FedcmButtonError("unregistered_origin", `${origin} is not registered for ${client} "${clientId}".`);
}

export async function lookUpClient(settings: EmbedSettings, clientId: string): Promise<void> {
  const info = knownClient(settings, clientId) ?? (await fetchClientInfo(settings.base, clientId));
  // Another look-up may have been answered meanwhile.
  answers[settings.base + clientId] ??= info;
  // The frame shows only if every page around it is the client's.
  for (const origin of [location.origin, ...(location.ancestorOrigins ?? [])]) {
    const error = refusal(settings, clientId, origin);
    if (error) warn(error.message);
  }
}
