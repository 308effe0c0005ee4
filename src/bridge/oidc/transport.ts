// Every request of the bridge's own goes through here.
import { readText } from "../../server/internal.js";
import { Problem } from "../problems.js";

/** A page view waits for the token check. A visitor who is logging in can wait for a slow provider. */
export const TIMEOUT_MS = { pageView: 3000, login: 10_000 };

const MAX_ANSWER_BYTES = 262_144;

export interface Addresses {
  issuer: string;
  internalUrl?: string | undefined;
}

export type Fetch = (url: string, init?: RequestInit) => Promise<Response>;

/** Where a request for one of the provider's URLs really goes. */
export function internalAddress(url: string, { internalUrl }: Addresses): URL {
  const { pathname, search } = new URL(url);
  return new URL(internalUrl ? internalUrl + pathname + search : url);
}

/** What the provider's proxy would have told it. Some providers build their issuer from this. */
function forwardedHeaders({ issuer, internalUrl }: Addresses): Record<string, string> {
  if (!internalUrl) return {};
  const { host, protocol } = new URL(issuer);
  return { "x-forwarded-host": host, "x-forwarded-proto": protocol.slice(0, -1) };
}

function networkProblem(name: string, error: Error, timeoutMs: number): Problem {
  if (error.name === "TimeoutError") return new Problem("unreachable", `${name} took over ${timeoutMs / 1000} seconds`);
  const code = (error.cause as { code?: string } | undefined)?.code ?? "a network error";
  return /CERT|SIGNATURE|ISSUER/.test(code)
    ? new Problem("certificate", `${name} has a certificate that Node does not trust (${code})`)
    : new Problem("unreachable", `${name} cannot be reached (${code})`);
}

/** Retry-After is a number of seconds or a date. */
function retryAfterMs({ headers }: Response): number | undefined {
  const text = headers.get("retry-after") ?? "";
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return ms > 0 ? ms : undefined;
}

/** OAuth's own refusals are 400, 401 and 403, which the caller reads. */
function statusProblem(name: string, response: Response): Problem | undefined {
  const { status } = response;
  if ([200, 400, 401, 403].includes(status)) return undefined;
  const code = status === 429 ? "rate_limited" : status >= 500 ? "unreachable" : "bad_answer";
  return new Problem(code, `${name} answers ${status}`, { status, retryAfterMs: retryAfterMs(response) });
}

/** A `fetch` that follows no redirect, bounds the answer's time and size, and rejects with a Problem. */
export const createFetch =
  (addresses: Addresses, timeoutMs: number): Fetch =>
  async (url, init) => {
    const target = internalAddress(url, addresses);
    const name = target.origin + target.pathname;
    const fail = (error: Error): never => {
      throw networkProblem(name, error, timeoutMs);
    };
    const response = await fetch(target, {
      ...init,
      headers: { ...Object.fromEntries(new Headers(init?.headers)), ...forwardedHeaders(addresses) },
      redirect: "manual",
      signal: AbortSignal.timeout(timeoutMs),
    }).catch(fail);
    const text = await readText(response.body, MAX_ANSWER_BYTES).catch(fail);
    const problem = statusProblem(name, response);
    if (problem) throw problem;
    if (text === undefined) throw new Problem("bad_answer", `${name} answers with over ${MAX_ANSWER_BYTES} bytes`);
    return new Response(text, response);
  };
