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

export const serverOriginProblem = (text: string): string | undefined => originProblem(text, serverUrlProblem);
