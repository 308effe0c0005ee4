import { NoAnswer, readBody, timedOut, type Send } from "./message.js";
import { proxyFor } from "./proxy.js";

const sendByFetch: Send = async (url, { method = "GET", headers = {}, form = null }, bounds) => {
  try {
    const signal = AbortSignal.timeout(bounds.timeoutMs);
    const response = await fetch(url, { method, headers, body: form, redirect: "manual", signal });
    return {
      status: response.status,
      headers: { ...Object.fromEntries(response.headers), "set-cookie": response.headers.getSetCookie() },
      body: await readBody((response.body ?? []) as AsyncIterable<Uint8Array>, bounds.maxBytes),
    };
  } catch (caught) {
    const { name, cause } = caught as Error & { cause?: NodeJS.ErrnoException };
    throw name === "TimeoutError" ? timedOut(bounds) : new NoAnswer(cause?.code ?? cause?.message ?? "a network error");
  }
};

/**
 * For a bridge in someone else's program, which may have set `fetch` up with its own certificates or tracing, or run
 * where Node's HTTP client is missing.
 */
export const sendByDefault: Send = async (url, message, bounds) => {
  const send = proxyFor(url) ? (await import("./send-by-node.js")).sendByNode : sendByFetch;
  return send(url, message, bounds);
};
