import { fetchClientInfo, type ClientInfo, type Freshness } from "../common/protocol/client-info.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { webUrl } from "../common/web-url.js";
import { FedcmButtonError } from "./error.js";
import { warn } from "../common/log.js";
import { SUPPORTS_BRIDGE, SUPPORTS_TOKENS } from "./variant.js";

type Answer = ClientInfo | undefined;

// embed.js is the same for every client, so it asks about one only when that matters.
const answers: Record<string, Answer> = {};
const pending: Record<string, Promise<Answer> | undefined> = {};
/** The origins that the page's `connect-src` has blocked. */
const forbidden = new Set<string | undefined>();

export const knownClient = ({ base }: EmbedSettings, clientId: string): Answer => answers[base + clientId];

/** A bundled element may not know this until the provider has answered. */
export const isBridge = (settings: EmbedSettings, clientId: string): boolean =>
  SUPPORTS_BRIDGE && (!SUPPORTS_TOKENS || !!(settings.handOff || knownClient(settings, clientId)?.bridge));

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

/** To `fetch`, a server that is down and one that the page's policy forbids are the same. Only this event tells them apart. */
function noteViolation({ effectiveDirective, blockedURI }: SecurityPolicyViolationEvent): void {
  if (effectiveDirective === "connect-src") forbidden.add(webUrl(blockedURI)?.origin);
}

function explainSilence({ origin }: EmbedSettings): void {
  // The event comes a task after the failure.
  setTimeout(() => warn(forbidden.has(origin) ? `add ${origin} to connect-src.` : `${origin} cannot be reached.`));
}

/** Resolves with nothing if the provider cannot be reached. Buttons that ask at the same time share one request. */
export function askAboutClient(settings: EmbedSettings, clientId: string, freshness?: Freshness): Promise<Answer> {
  const key = settings.base + clientId;
  const request = `${freshness} ${key}`;
  if (freshness) addEventListener("securitypolicyviolation", noteViolation);
  return (pending[request] ??= fetchClientInfo(settings.base, clientId, freshness).then((info) => {
    pending[request] = undefined;
    if (info) answers[key] = info;
    else if (freshness) explainSilence(settings);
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
