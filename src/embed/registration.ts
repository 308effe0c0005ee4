import { fetchClientInfo, type ClientInfo } from "../common/protocol/client-info.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";

type Answer = ClientInfo | undefined;

// embed.js is the same for every client, so it asks about one only when that matters.
const answers: Record<string, Answer> = {};
const pending: Record<string, Promise<Answer> | undefined> = {};

export const knownClient = ({ base }: EmbedSettings, clientId: string): Answer => answers[base + clientId];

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

/** Resolves with nothing if the provider cannot be reached. Buttons that ask at the same time share one request. */
export function askAboutClient(settings: EmbedSettings, clientId: string, cache?: RequestCache): Promise<Answer> {
  const key = settings.base + clientId;
  return (pending[key] ??= fetchClientInfo(settings.base, clientId, cache).then((info) => {
    pending[key] = undefined;
    if (info) answers[key] = info;
    // The frame shows only if every page around it is the client's.
    for (const origin of [location.origin, ...(location.ancestorOrigins ?? [])]) {
      const error = refusal(settings, clientId, origin);
      if (error) warn(error.message);
    }
    return info;
  }));
}

export const lookUpClient = async (settings: EmbedSettings, clientId: string): Promise<Answer> =>
  knownClient(settings, clientId) ?? askAboutClient(settings, clientId);
