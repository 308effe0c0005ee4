// Reads a Content-Security-Policy as a browser does: https://w3c.github.io/webappsec-csp/#match-url-to-source-expression
import type { Answer } from "./ask.js";

/** Commas separate the policies of one header, and `Headers` joins several with commas. */
export const policiesOf = ({ headers }: Answer): string[] => headers.get("content-security-policy")?.split(",") ?? [];

/** The sources of the first of these directives, in each policy that has one. A browser enforces them all. */
export function sourceLists(policies: string[], ...directives: string[]): string[][] {
  return policies.flatMap((policy) => {
    const entries = policy.split(";").map((entry) => entry.trim().split(/\s+/));
    const found = directives.map((name) => entries.find(([key]) => key!.toLowerCase() === name)).find(Boolean);
    return found ? [found.slice(1)] : [];
  });
}

const HOST_SOURCE = /^(?:([a-z]+:)\/\/)?(\*|(?:\*\.)?[^/:*']+)(?::(\d+|\*))?(\/.*)?$/i;

function matches(source: string, url: URL, self: string): boolean {
  const hasScheme = (scheme: string): boolean => url.protocol === scheme || url.protocol === scheme.replace(":", "s:");
  if (source.toLowerCase() === "'self'") return url.origin === self;
  if (/^[a-z]+:$/i.test(source)) return hasScheme(source.toLowerCase());
  if (source === "*") return url.protocol !== "data:";
  const [, scheme = new URL(self).protocol, host, port = "", path = "/"] = HOST_SOURCE.exec(source) ?? [];
  const name = host?.toLowerCase();
  return (
    !!name &&
    hasScheme(scheme.toLowerCase()) &&
    (name.startsWith("*") ? url.hostname.endsWith(name.slice(1)) : url.hostname === name) &&
    (port === "*" || url.port === port.replace(/^(80|443)$/, "")) &&
    (path.endsWith("/") ? url.pathname.startsWith(path) : url.pathname === path)
  );
}

/** `self` is the origin of the page that has the policies. */
export const allows = (lists: string[][], url: string, self: string): boolean =>
  lists.every((sources) => sources.some((source) => matches(source, new URL(url), self)));
