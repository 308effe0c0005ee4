import { fetchClientInfo, type ClientInfo } from "../common/protocol/client-info.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";

// embed.js is the same for every client, so it asks about one only when that matters.
const answers = new Map<string, ClientInfo>();

export const knownClient = ({ base }: EmbedSettings, clientId: string): ClientInfo | undefined =>
  answers.get(base + clientId);

/** The error for this page, if the provider has said that it is not one of the client's. */
export function refusal(settings: EmbedSettings, clientId: string): FedcmButtonError | undefined {
  const origins = knownClient(settings, clientId)?.origins;
  if (!origins || origins.includes(location.origin)) return;
  return new FedcmButtonError(
    "unregistered_origin",
    `${location.origin} is not registered for ${origins[0] ? "" : "unknown "}client "${clientId}".`,
  );
}

export async function lookUpClient(settings: EmbedSettings, clientId: string): Promise<void> {
  const info = knownClient(settings, clientId) ?? (await fetchClientInfo(settings.base, clientId));
  if (info) answers.set(settings.base + clientId, info);
  const error = refusal(settings, clientId);
  if (error) warn(error.message);
}
