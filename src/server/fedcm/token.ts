import { webUrl } from "../../common/web-url.js";
import type { TokenRequest } from "./adapter.js";
import type { FedcmService } from "./service.js";
import { Refusal } from "./refusal.js";

interface AnyResult {
  token?: unknown;
  continueOn?: unknown;
  error?: string | { code?: unknown; url?: unknown };
}

/** Asks the adapter for a token and checks its answer. The adapter's own refusal is thrown as a Refusal. */
export async function issueToken(
  { adapter, origin }: FedcmService,
  request: TokenRequest,
): Promise<{ token: unknown } | { continueOn: string }> {
  const { token, continueOn, error } = ((await adapter.issueToken(request)) ?? {}) as AnyResult;
  if (error) {
    const { code, url } = typeof error === "string" ? { code: error, url: undefined } : error;
    if (typeof code !== "string") throw new TypeError("adapter.issueToken: error must be a code or {code, url}.");
    throw new Refusal(code === "server_error" ? 500 : 403, code, undefined, webUrl(url, origin)?.href);
  }
  if (token != null && token !== "") return { token };
  if (!continueOn) throw new TypeError("adapter.issueToken must return {token}, {continueOn} or {error}.");
  const url = webUrl(continueOn, origin);
  if (url?.origin !== origin) throw new TypeError(`adapter.issueToken: continueOn must be on ${origin}.`);
  return { continueOn: url.href };
}
