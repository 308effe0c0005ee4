import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { HttpsProxyAgent } from "https-proxy-agent";
import { NoAnswer, readBody, timedOut, type Send } from "./message.js";
import { proxyFor } from "./proxy.js";

/** An idle connection is closed before most servers would close it, so that no request meets one that is closing. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };
const DIRECT = { http: new HttpAgent(KEEP_ALIVE), https: new HttpsAgent(KEEP_ALIVE) };
const tunnels = new Map<string, HttpAgent>();

function agentFor(url: URL): HttpAgent {
  const proxy = proxyFor(url);
  if (!proxy) return url.protocol === "https:" ? DIRECT.https : DIRECT.http;
  if (!tunnels.has(proxy.href)) tunnels.set(proxy.href, new HttpsProxyAgent(proxy, KEEP_ALIVE));
  return tunnels.get(proxy.href)!;
}

/** It costs a fraction of the processor time and memory of `fetch`, which on Node 20 also knows no proxy. */
export const sendByNode: Send = (url, { method, headers, form }, bounds) =>
  new Promise((resolve, reject) => {
    const own = { "user-agent": "fedcm-button", ...(form && { "content-type": "application/x-www-form-urlencoded" }) };
    const options = { method, headers: Object.assign(own, headers), agent: agentFor(url) };
    const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, options);
    const timer = setTimeout(() => fail(timedOut(bounds)), bounds.timeoutMs);
    function fail(error: NodeJS.ErrnoException): void {
      clearTimeout(timer);
      reject(error instanceof NoAnswer ? error : new NoAnswer(error.code ?? "a network error"));
      request.destroy();
    }
    request.on("error", fail);
    // The agent would pass the proxy's refusal off as the provider's answer.
    request.on("proxyConnect", ({ statusCode }: IncomingMessage) => {
      if (statusCode !== 200) fail(new NoAnswer(`the proxy answers ${statusCode}`));
    });
    request.on("response", (response) => {
      readBody(response, bounds.maxBytes).then((body) => {
        clearTimeout(timer);
        resolve({ status: response.statusCode!, headers: response.headers, body });
      }, fail);
    });
    request.end(form?.toString());
  });
