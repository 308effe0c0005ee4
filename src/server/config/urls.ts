import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";

/** URL parsers allow quotes, `;` and `$` in a host, which would change the meaning of a header. */
const PLAIN_HOST = /^([a-z\d_-]+(\.[a-z\d_-]+)*\.?|\[[\da-f:]+\])$/;

export const isLoopback = (hostname: string): boolean => /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/** What is wrong with a URL that only servers call, and how to fix it. It may be plain HTTP. */
export function serverUrlProblem(text: string): string | undefined {
  const shown = JSON.stringify(text);
  if (/^[^/]*(\/\/)?[^/]*\*/.test(text)) return `${shown} has a wildcard. Name each origin in full.`;
  if (!/^https?:\/\//i.test(text)) return `${shown} is not an absolute web URL. Start it with https:// and the host.`;
  if (!URL.canParse(text) || /\p{Cc}/u.test(text)) return `${shown} is not a valid URL. Check its host and port.`;
  const url = new URL(text);
  if (!PLAIN_HOST.test(url.hostname)) return `${shown} has a host with a character that no host name has. Remove it.`;
  if (url.username || url.password) return "holds a user name or password. Remove them.";
  return undefined;
}

/** What is wrong with a URL that browsers must treat as secure, and how to fix it. */
export function urlProblem(text: string): string | undefined {
  const problem = serverUrlProblem(text);
  if (problem) return problem;
  const url = new URL(text);
  if (url.protocol === "http:" && !isLoopback(url.hostname)) {
    return `${JSON.stringify(text)} is plain HTTP, which browsers allow for FedCM only on loopback. Use https://${url.host}.`;
  }
  return undefined;
}

export function originProblem(text: string, problemOfUrl = urlProblem): string | undefined {
  const problem = problemOfUrl(text);
  if (problem) return problem;
  const { href, origin } = new URL(text);
  return href === `${origin}/` ? undefined : `${JSON.stringify(text)} has a path or query. Write only ${origin}.`;
}

/** Why a Content-Security-Policy cannot name an origin, if it cannot: https://w3c.github.io/webappsec-csp/#grammardef-host-part */
export function policyProblem(origin: string): string | undefined {
  const cause = origin.includes("[") ? "an IPv6 address" : origin.includes("_") && 'a host with "_"';
  return cause ? `Content-Security-Policy cannot name ${cause}` : undefined;
}

export const serverOriginProblem = (text: string): string | undefined => originProblem(text, serverUrlProblem);

/** The same for an address that paths are added to. */
export const serverAddressProblem = (text: string): string | undefined =>
  serverUrlProblem(text) ??
  (/[?#]/.test(text) ? `${JSON.stringify(text)} has a query or fragment. Remove it.` : undefined);

/** Letters and digits of any script, and the few other characters that no proxy's config gives a meaning. */
const PLAIN_PATH = /^(\/(?![. ])[\p{L}\p{M}\p{N}_ .~-]+)+\/?$/u;

function isPlainPath(path: string): boolean {
  try {
    // A space that is not written as %20 is more likely a slip.
    return !path.includes(" ") && PLAIN_PATH.test(decodeURI(path));
  } catch {
    return false;
  }
}

export const basePathProblem = (path: string): string | undefined =>
  isPlainPath(path)
    ? undefined
    : `${JSON.stringify(path)} is not a plain path. Write one such as "${DEFAULT_BASE_PATH}".`;
