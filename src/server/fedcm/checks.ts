// What a request must pass, for FedCM and the popup alike. Each check throws a Refusal.
import type { Client } from "../config/config.js";
import { BodyUsedError, type Incoming } from "../http/exchange.js";
import { LIMITS } from "../limits.js";
import type { FedcmService } from "./service.js";
import { Refusal } from "./refusal.js";

/** No page can set this header, so it proves that the browser's FedCM made the request. */
export function requireFedcm(incoming: Incoming): void {
  if (incoming.header("sec-fetch-dest") !== "webidentity") {
    throw new Refusal(400, "invalid_request", "Sec-Fetch-Dest must be webidentity.");
  }
}

export async function readForm(incoming: Incoming): Promise<URLSearchParams> {
  const tooLarge = Number(incoming.header("content-length")) > LIMITS.bodyBytes;
  const unreadable = (error: unknown): never => {
    throw error instanceof BodyUsedError ? error : new Refusal(400, "invalid_request", "The body was cut short.");
  };
  const text = tooLarge ? undefined : await incoming.text(LIMITS.bodyBytes).catch(unreadable);
  if (text === undefined) throw new Refusal(413, "invalid_request", `The body is over ${LIMITS.bodyBytes} bytes.`);
  return new URLSearchParams(text);
}

/** The browser does not tie a client id to a site. This does. */
export async function requireClient(
  service: FedcmService,
  incoming: Incoming,
  clientId: string | null,
  origin: string | null | undefined,
): Promise<{ client: Client; origin: string }> {
  const client = await service.findClient(clientId, incoming.context);
  if (client && origin && client.origins.includes(origin)) return { client, origin };
  const reason = `${origin ?? "A request with no origin"} is not registered for client "${clientId ?? ""}".`;
  throw new Refusal(403, "unauthorized_client", reason);
}

const deeperThan = (value: unknown, depth: number): boolean =>
  typeof value === "object" &&
  value !== null &&
  (depth === 0 || Object.values(value).some((inner) => deeperThan(inner, depth - 1)));

export function readParams(text: string | null): Record<string, unknown> {
  if (!text) return {};
  const refuse = (rule: string): Refusal => new Refusal(400, "invalid_request", `params must ${rule}.`);
  if (text.length > LIMITS.paramsLength) throw refuse(`be at most ${LIMITS.paramsLength} characters`);
  let params: unknown;
  try {
    params = JSON.parse(text);
  } catch {
    throw refuse("be JSON");
  }
  if (typeof params !== "object" || params === null || Array.isArray(params)) throw refuse("be an object");
  if (deeperThan(params, LIMITS.paramsDepth)) throw refuse(`nest at most ${LIMITS.paramsDepth} deep`);
  if ("nonce" in params && typeof params.nonce !== "string") throw refuse("have text as its nonce");
  return params as Record<string, unknown>;
}

export const readList = (text: string | null): string[] => text?.split(",").filter(Boolean) ?? [];

/** What browsers disclose when the site names no `fields`. */
export const DEFAULT_FIELDS = "name,email,picture";
