import { BodyUsedError, jsonReply, type HeaderMap, type Incoming, type Reply } from "../http/exchange.js";
import type { FedcmService } from "./service.js";

/** A request that fails a check. It is thrown, but is no Error: a flood of them needs no stack traces. */
export class Refusal {
  constructor(
    readonly status: number,
    readonly code: string,
    /** For the developer who sent the request. */
    readonly reason?: string,
    readonly url?: string,
  ) {}
}

export const UNKNOWN_CLIENT = new Refusal(404, "unauthorized_client", "Unknown client_id.");

/** Anything else that was thrown is the provider's fault: it goes to the error hook, and no detail goes out. */
export function asRefusal(thrown: unknown, service: Pick<FedcmService, "report">, incoming: Incoming): Refusal {
  if (thrown instanceof Refusal) return thrown;
  service.report(thrown, incoming);
  // This one message is our own, and holds nothing of the provider's.
  return new Refusal(500, "server_error", thrown instanceof BodyUsedError ? thrown.message : undefined);
}

/** Browsers have read the code under both `error` and `code`. */
export const errorReply = ({ status, code, url, reason }: Refusal, headers?: HeaderMap): Reply =>
  jsonReply(status, { error: { error: code, code, url }, error_description: reason }, headers);
